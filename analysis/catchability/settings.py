"""`[catchability.NAME]` and `[extreme_years.NAME]`."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from warehouse.errors import suggestion
from warehouse.settings.fishery import Months
from warehouse.settings.section import Codes, Names, OneOrMore, Section, Span


class Catchability(Section):
    series: Names = Field(
        [],
        description="What to check: series of the `assessment_fit` source, or production models. If absent, every "
        "series of that source is checked.",
    )
    error_distribution: Literal["norm", "lnorm", "lognorm"] = Field(
        "lnorm",
        description="The [error distribution](../methods/catchability.md#are-the-cvs-the-right-size) of any series "
        "that does not state one. `norm` is normal. `lnorm` is lognormal with the fitted value as its mean, and "
        "`lognorm` with the fitted value as its median.",
    )
    default_cvs: OneOrMore[PositiveFloat] = Field(
        [0.1, 0.15, 0.2, 0.25, 0.3, 0.35], description="The c.v.s to try in place of each series' own."
    )
    added_cvs: OneOrMore[NonNegativeFloat] = Field(
        [0, 0.1, 0.15, 0.2, 0.25, 0.3],
        description="The c.v.s to try adding to each series' own. C.v.s are added as squares.",
    )
    use_mean_cv: bool = Field(
        False, description="Replace a survey's yearly c.v.s with their mean before working out the recommended c.v."
    )
    min_q: float = Field(0.01, ge=0, description="A survey's catchability, q, is flagged if it is below this.")
    max_q: float = Field(2, gt=0, description="A survey's q is flagged if it is above this.")
    max_q_ratio: float = Field(
        10,
        ge=1,
        description="A species' surveys are flagged if their largest q is more than this many times their smallest.",
    )
    comparable_cpue: dict[str, Names] | None = Field(
        None,
        description="Groups of CPUE series whose q can be compared, each under a name for its type of fishing, as in "
        '`{ trawl = ["east", "west"] }`.',
    )
    q_factors: dict[str, PositiveFloat] | None = Field(
        None,
        description="For a series in `comparable_cpue`, the number by which its q is multiplied to put it in the same "
        "unit of effort as the rest of its group.",
    )
    replicates: int = Field(
        100_000,
        ge=1000,
        le=2_000_000,
        description="The number of samples simulated to find how large the residuals should be if the c.v.s are right.",
    )
    seed: int = Field(1, ge=0, description="The random seed. The same seed gives the same results.")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        listed = [name for names in (self.comparable_cpue or {}).values() for name in names]
        for label, names in (self.comparable_cpue or {}).items():
            if len(names) < 2:
                raise ValueError(f"comparable_cpue needs two or more series to compare for '{label}'.")
        if len(set(listed)) < len(listed):
            raise ValueError("a series is listed twice in comparable_cpue.")
        for name in self.q_factors or {}:
            if name not in listed:
                hint = suggestion(name, listed)
                raise ValueError(f"q_factors names '{name}', which is not in comparable_cpue. {hint}")
        return self


class ExtremeYears(Section):
    series: str | None = Field(
        None, description="A survey, or a loaded series with several species. It is required in cpue.toml."
    )
    species: Codes = Field([], description="The species that the survey samples well. If absent, all are used.")
    years: Span | None = Field(None, description="The years to use.")
    max_cv: float = Field(
        0.4,
        gt=0,
        description="As a sensitivity test (`precise_species`), the search is repeated without the species whose "
        "mean c.v. is above this.",
    )
    cpue: Names = Field(
        [],
        description="CPUE whose residuals are compared with the extreme years: series of the `assessment_fit` "
        "source, or production models.",
    )
    environment: Names = Field(
        [], description="Variables of the `environment` source to compare with the extreme years."
    )
    environment_months: Months = Field(
        [],
        description="The months of the survey's calendar year over which those variables are averaged. If absent, "
        "all are used.",
    )
    other_series: Names = Field(
        [], description="Other surveys, whose extreme years and species' trends are compared with this one's."
    )
    other_species: dict[str, Codes] | None = Field(
        None, description="The species to use for each of `other_series`. If absent, `species` applies to them too."
    )
    replicates: int = Field(
        100_000,
        ge=1000,
        le=2_000_000,
        description="The number of sets of random ranks that are simulated for the test.",
    )
    seed: int = Field(1, ge=0, description="The random seed. The same seed gives the same results.")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.other_series and not self.series:
            raise ValueError("other_series are set beside `series`, so name that too.")
        if len({self.series, *self.other_series}) <= len(self.other_series):
            raise ValueError("a series is listed twice, in series and other_series.")
        for name in self.other_species or {}:
            if name not in self.other_series:
                hint = suggestion(name, self.other_series)
                raise ValueError(f"other_species names '{name}', which is not in other_series. {hint}")
        return self
