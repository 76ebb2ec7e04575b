"""`[production.NAME]`."""

from math import e
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, field_validator, model_validator

from warehouse.errors import suggestion
from warehouse.settings.fishery import Years
from warehouse.settings.section import Code, Names, OneOrMore, Section, Span

Shape = Annotated[float, Field(gt=0, le=20)]


class Prior(Section):
    median: float = Field(gt=0, description="Its median.")
    log_sd: float = Field(gt=0, le=10, description="The s.d. of its logarithm.")


class ShapePrior(Section):
    median: Shape | None = Field(None, description="The prior's median, with `log_sd`. Or name one of the next three.")
    log_sd: float | None = Field(None, gt=0, le=10, description="The s.d. of its logarithm.")
    comparison: str | None = Field(None, description="A comparison, whose estimate for each series is its prior.")
    meta_analysis: str | None = Field(None, description="A meta-analysis, whose prior serves every CPUE series.")
    harley: Literal["cod", "flatfish", "gadiformes"] | None = Field(
        None, description="One of the priors of Harley et al. (2001)."
    )
    group: str = Field("all", description="The species, gear or age whose prior is taken from the meta-analysis.")
    widen: float = Field(1, ge=1, le=100, description="Multiplies the variance, as Harley et al. advise.")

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
    b0_t: Prior | None = Field(None, description="If absent, 8 times the largest catch, with a log s.d. of 1.")
    productivity: Prior | None = Field(None, description="If absent, 0.15 with a log s.d. of 0.75.")
    initial_depletion: Prior | None = Field(None, description="If absent, it is fixed at `initial_depletion`.")
    process_sd: Prior | None = Field(None, description="If absent, 0.1 with a log s.d. of 0.25.")
    observation_sd: Prior | None = Field(
        None, description="For each series not in `use_cvs`. If absent, 0.2 with a log s.d. of 0.7."
    )
    shape: ShapePrior | None = Field(None, description="For each CPUE series. If absent, shapes are fixed.")


class Production(Section):
    stock: Code | None = Field(None, description="The stock of the annual_catch source. Required in cpue.toml.")
    index: Names = Field([], description="The series to fit, each with its own q. Required in cpue.toml.")
    species: Code | None = Field(None, description="The species to take from a series that holds several.")
    years: Span | None = Field(None, description="First and last year of the indices to use.")
    exclude_years: Years = Field([], description="Years to leave out of every index. Their catches are still taken.")
    method: Literal["deterministic", "state-space"] = Field(
        "deterministic", description="Vignaux & Gilbert's model, or one with process error."
    )
    curve: Literal["parabola", "pella-tomlinson", "fox"] = Field(
        "parabola", description="The production curve. Prefer pella-tomlinson, which produces nothing at zero biomass."
    )
    peak: float | None = Field(
        None, ge=0.05, le=0.95, description="Biomass at MSY over B0: 0.4 if absent, 1/e for fox."
    )
    productivity: Any = Field("estimate", description='MSY over the biomass that gives it: a number, or "estimate".')
    errors: Literal["normal", "lognormal"] = Field("lognormal", description="The distribution of the indices.")
    initial_depletion: float = Field(1, gt=0, le=1, description="Biomass over B0 in the first catch year.")
    use_cvs: Names = Field([], description="The indices to weight by their own c.v.s. That of the rest is estimated.")
    process_cv: float = Field(0, ge=0, description="Added as squares to those c.v.s.")
    shape: Shape = Field(1, description="CPUE is proportional to biomass to this power in the main fit.")
    series_shapes: dict[str, Shape] = Field({}, description="CPUE series = its own fixed shape, in place of `shape`.")
    shapes: OneOrMore[Shape] = Field([0.5, 1, 2], description="Shapes to refit with.")
    comparison: str | None = Field(None, description="A comparison whose estimate of shape is refitted with too.")
    projection_catches_t: OneOrMore[NonNegativeFloat] = Field(
        [], description="Constant catches to project. None, the last catch and MSY if absent."
    )
    projection_years: int = Field(10, ge=1, le=200, description="How far to project.")
    priors: Priors = Field(Priors(), description="State-space only. Each is lognormal.")
    time_of_year: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        {}, description="State-space only. Series = the share of the year gone. Else its season's middle, or 0."
    )
    limits: OneOrMore[Annotated[float, Field(gt=0, lt=1)]] = Field(
        [0.1, 0.2], description="State-space only. Shares of B0. Projections give the chance of being below each."
    )
    seed: int = Field(1, ge=0, description="For the state-space projections.")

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
