"""`[catchability.NAME]` and `[extreme_years.NAME]`."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from warehouse.errors import suggestion
from warehouse.settings.fishery import Months
from warehouse.settings.section import Codes, Names, OneOrMore, Section, Span


class Catchability(Section):
    series: Names = Field(
        [], description="Series of the assessment_fit source, or production models. Every loaded series if absent."
    )
    error_distribution: Literal["norm", "lnorm", "lognorm"] = Field(
        "lnorm", description="For series that do not state their own."
    )
    default_cvs: OneOrMore[PositiveFloat] = Field(
        [0.1, 0.15, 0.2, 0.25, 0.3, 0.35], description="C.v.s to try in place of each series' own."
    )
    added_cvs: OneOrMore[NonNegativeFloat] = Field(
        [0, 0.1, 0.15, 0.2, 0.25, 0.3], description="C.v.s to try adding to them."
    )
    use_mean_cv: bool = Field(False, description="Replace a survey's yearly c.v.s with their mean before recommending.")
    min_q: float = Field(0.01, ge=0, description="A survey q below this is flagged.")
    max_q: float = Field(2, gt=0, description="And one above this.")
    max_q_ratio: float = Field(10, ge=1, description="And a wider spread than this within a species.")
    comparable_cpue: dict[str, Names] | None = Field(
        None, description='Lists of CPUE series whose q can be compared, by type: `{ trawl = ["east", "west"] }`.'
    )
    q_factors: dict[str, PositiveFloat] | None = Field(
        None, description="For any of those series, what to multiply its q by to put it in the others' unit of effort."
    )
    replicates: int = Field(100_000, ge=1000, le=2_000_000, description="Samples for the null distribution of kappa.")
    seed: int = Field(1, ge=0, description="The simulation repeats exactly for the same seed.")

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
        None, description="A survey, or a loaded series with several species. Required in cpue.toml."
    )
    species: Codes = Field([], description="The species that the survey suits. All if absent.")
    years: Span | None = Field(None, description="First and last year.")
    max_cv: float = Field(
        0.4, gt=0, description="The precise_species variant leaves out species with a higher mean c.v."
    )
    cpue: Names = Field([], description="Series of the assessment_fit source, or production models, to check against.")
    environment: Names = Field([], description="Variables of the environment source to check against.")
    environment_months: Months = Field(
        [], description="The months of the survey's calendar year to average. All if absent."
    )
    other_series: Names = Field([], description="Surveys whose extreme years and species' trends are set beside its.")
    other_species: dict[str, Codes] | None = Field(
        None, description="The species that each of those suits, by series. Any of `species` if absent."
    )
    replicates: int = Field(100_000, ge=1000, le=2_000_000, description="Sets of random ranks.")
    seed: int = Field(1, ge=0, description="The simulation repeats exactly for the same seed.")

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
