"""`[production.NAME]`."""

from math import e
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, field_validator, model_validator

from warehouse.errors import suggestion
from warehouse.settings.fishery import Years
from warehouse.settings.section import Code, Names, OneOrMore, Section, Span, TypeInWords

Shape = Annotated[float, Field(gt=0, le=20)]


class Prior(Section):
    median: float = Field(gt=0, description="The prior's median.")
    log_sd: float = Field(gt=0, le=10, description="The prior's standard deviation on the log scale.")


class ShapePrior(Section):
    median: Shape | None = Field(None, description="The prior's median. It needs `log_sd` too.")
    log_sd: float | None = Field(None, gt=0, le=10, description="The prior's standard deviation on the log scale.")
    comparison: str | None = Field(
        None,
        description="A `[comparison]`. Its estimate of shape for each series, with its uncertainty, is that series' "
        "prior.",
    )
    meta_analysis: str | None = Field(
        None, description="A `[meta_analysis]`, whose prior is used for every CPUE series."
    )
    harley: Literal["cod", "flatfish", "gadiformes"] | None = Field(
        None, description="One of the priors published by Harley et al. (2001)."
    )
    group: str = Field(
        "all",
        description="With `meta_analysis`, the group whose prior is used. If two groupings have a group of that name, "
        "put the grouping first, as in `stock COD`.",
    )
    widen: float = Field(
        1,
        ge=1,
        le=100,
        description="The prior's variance is multiplied by this. Harley et al. advise widening their priors.",
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.median, self.comparison, self.meta_analysis, self.harley))) != 1:
            raise ValueError("give one of median, comparison, meta_analysis and harley.")
        if bool(self.median) != bool(self.log_sd):
            raise ValueError("median and log_sd go together.")
        if self.group != "all" and not self.meta_analysis:
            raise ValueError("group is for a meta_analysis.")
        return self

    @property
    def analysis(self) -> str | None:
        """That it comes from."""
        return self.comparison or self.meta_analysis


class Priors(Section):
    b0_t: Prior | None = Field(
        None,
        description="Unfished biomass, in tonnes. If absent, the median is 8 times the largest catch, and `log_sd` "
        "is 1.",
    )
    productivity: Prior | None = Field(
        None, description="MSY divided by the biomass at MSY. If absent, the median is 0.15, and `log_sd` is 0.75."
    )
    initial_depletion: Prior | None = Field(
        None,
        description="Biomass in the first catch year, as a share of B0. If absent, it is not estimated, and the "
        "model's own `initial_depletion` is used.",
    )
    process_sd: Prior | None = Field(
        None, description="The standard deviation of process error. If absent, the median is 0.1, and `log_sd` is 0.25."
    )
    observation_sd: Prior | None = Field(
        None,
        description="The standard deviation of each index that is not in `use_cvs`. If absent, the median is 0.2, "
        "and `log_sd` is 0.7.",
    )
    shape: ShapePrior | None = Field(
        None,
        description="With this prior, the model estimates the shape of each CPUE series that is not in "
        "`series_shapes`. Give exactly one of `median`, `comparison`, `meta_analysis` and `harley`.",
    )


class Production(Section):
    stock: Code | None = Field(
        None,
        description="The stock whose catches are taken from the `annual_catch` source. It is required in cpue.toml.",
    )
    index: Names = Field(
        [], description="The series to fit. Each has its own catchability. It is required in cpue.toml."
    )
    species: Code | None = Field(None, description="The species to take from a series that holds several.")
    years: Span | None = Field(None, description="The years of the indices to use.")
    exclude_years: Years = Field(
        [], description="Years to leave out of every index. The catches of those years still count."
    )
    method: Literal["deterministic", "state-space"] = Field(
        "deterministic",
        description="`deterministic` is the model of Vignaux & Gilbert (1993). `state-space` adds process error.",
    )
    curve: Literal["parabola", "pella-tomlinson", "fox"] = Field(
        "parabola",
        description="The production curve. Prefer `pella-tomlinson`, since the parabola can give production even at "
        "zero biomass.",
    )
    peak: float | None = Field(
        None,
        ge=0.05,
        le=0.95,
        description="The biomass at MSY, as a share of unfished biomass (B0). If absent, it is 0.4, or 1/e for `fox`.",
    )
    productivity: Annotated[Any, TypeInWords('number from 0 to 2, or `"estimate"`')] = Field(
        "estimate", description="MSY divided by the biomass at MSY. Give a number to fix it."
    )
    errors: Literal["normal", "lognormal"] = Field("lognormal", description="The distribution of the indices' errors.")
    initial_depletion: float = Field(1, gt=0, le=1, description="Biomass in the first catch year, as a share of B0.")
    use_cvs: Names = Field(
        [],
        description="The indices that are weighted by their own yearly c.v.s. The error of the other indices is "
        "estimated.",
    )
    process_cv: float = Field(
        0, ge=0, description="A further c.v. for the indices in `use_cvs`. It is added to their own c.v.s as squares."
    )
    shape: Shape = Field(
        1,
        description="The shape of every CPUE series in the main fit. See [Which shape setting to "
        "use](#which-shape-setting-to-use).",
    )
    series_shapes: dict[str, Shape] = Field(
        {},
        description="The shapes of particular CPUE series in the main fit, in place of `shape`, as in `{ inshore = "
        "0.7 }`.",
    )
    shapes: OneOrMore[Shape] = Field(
        [0.5, 1, 2], description="As a sensitivity test, the model is fitted again with each of these shapes."
    )
    comparison: str | None = Field(
        None,
        description="As a further test, the model is fitted again with the shapes that this `[comparison]` estimated.",
    )
    projection_catches_t: OneOrMore[NonNegativeFloat] = Field(
        [],
        description="The constant yearly catches, in tonnes, under which the stock is projected. If absent, they "
        "are zero, the last catch and MSY.",
    )
    projection_years: int = Field(10, ge=1, le=200, description="The number of years to project.")
    priors: Priors = Field(
        Priors(),
        description="Priors are for the state-space method only. Each is lognormal, and is written as in "
        "`productivity = { median = 0.15, log_sd = 0.5 }`. `log_sd` is the standard deviation on the log scale, and "
        "is at most 10.",
    )
    time_of_year: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        {},
        description="For the state-space method, when each index is measured, from 0 at the start of the year to 1 "
        "at its end. If absent, it is the middle of the index's season, or 0 if that is not known.",
    )
    limits: OneOrMore[Annotated[float, Field(gt=0, lt=1)]] = Field(
        [0.1, 0.2],
        description="For the state-space method, limits on biomass, as shares of B0. Projections give the chance of "
        "being below each.",
    )
    seed: int = Field(1, ge=0, description="The random seed for the state-space projections.")

    @field_validator("productivity")
    @classmethod
    def _number_or_estimate(cls, value: Any) -> Any:
        if value != "estimate" and not (isinstance(value, int | float) and 0 <= value <= 2):
            raise ValueError(f'should be a number from 0 to 2, or "estimate", not {value!r}.')
        return value

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.curve == "fox" and abs(self.peak_share - (self.peak or self.peak_share)) > 0.005:
            raise ValueError('the fox curve peaks at 1/e. Remove peak, or use curve = "pella-tomlinson".')
        if len(set(self.index)) < len(self.index):
            raise ValueError("an index is listed twice.")
        for key in ("use_cvs", "series_shapes", "time_of_year"):
            for name in getattr(self, key):
                if self.index and name not in self.index:
                    raise ValueError(f"{key} names '{name}', which is not an index. {suggestion(name, self.index)}")
        if self.process_cv and not self.use_cvs:
            raise ValueError("process_cv is added to the indices' own c.v.s, so needs use_cvs.")
        return self

    @model_validator(mode="after")
    def _suits_method(self) -> Self:
        if self.method == "deterministic":
            for key in ("priors", "time_of_year", "limits"):
                if getattr(self, key) != Production.model_fields[key].default:
                    raise ValueError(f'{key} needs method = "state-space".')
            return self
        if self.errors == "normal":
            raise ValueError("the state-space model has lognormal errors. Remove `errors`.")
        if self.productivity == 0:
            raise ValueError("the state-space model needs a productivity above 0.")
        for key in ("productivity", "initial_depletion", "shape"):
            if getattr(self.priors, key) and getattr(self, key) != Production.model_fields[key].default:
                raise ValueError(f"{key} is set, and has a prior too. Remove one.")
        return self

    @property
    def peak_share(self) -> float:
        return 1 / e if self.curve == "fox" else self.peak or 0.4
