"""`[comparison.NAME]`, `[meta_analysis.NAME]` and `[simulation.NAME]`."""

from math import inf
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, model_validator

from warehouse.errors import suggestion
from warehouse.settings.section import Code, Names, OneOrMore, Section
from warehouse.settings.survey import EVERY, Pairing

DEFAULT_CVS = {"cpue_cv": 0.25, "reference_cv": 0.2}  # those of Dunn et al. (2000)
LARGEST_ASSUMED_CV = 5
MOST_DRAWS = 2_000_000_000
Grouping = Literal["species", "gear", "age", "stock", "species_group"]


class Comparison(Pairing):
    method: Literal["orthogonal", "structural"] = Field(
        "orthogonal",
        description="How the shape is estimated: by the orthogonal regression of Dunn et al. (2000), or the "
        "structural model of Harley et al. (2001).",
    )
    cpue_cv: float | None = Field(
        None,
        gt=0,
        le=LARGEST_ASSUMED_CV,
        description="The c.v. that the orthogonal method assumes for CPUE. If absent, it is 0.25, and there is a "
        "warning if that choice decides whether the shape's interval includes 1.",
    )
    reference_cv: float | None = Field(
        None,
        gt=0,
        le=LARGEST_ASSUMED_CV,
        description="The c.v. that the orthogonal method assumes for the reference. If absent, it is 0.2, with the "
        "same warning.",
    )
    min_phi: float = Field(
        0.06,
        ge=0,
        description="Phi is the estimated variance of log abundance. A structural fit with a smaller phi than this "
        "has too little contrast, and is marked as not admissible.",
    )
    min_years: int = Field(9, ge=4, description="The fewest years that a structural fit needs.")
    gear: dict[str, str] = Field(
        {}, description='The gear of each CPUE series that was loaded without one, as in `{ inshore = "trawl" }`.'
    )
    seed: int = Field(
        1, ge=0, description="The random seed for the simulations that measure power and bias for these series."
    )

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        names = self.series
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"'{repeated[0]}' is listed twice among cpue and reference.")
        for key in ("shift_years", "gear"):
            for name in getattr(self, key):
                if self.has_star and key == "gear":
                    continue
                if (names or self.has_star) and name not in (*names, EVERY):
                    hint = 'List it beside "*".' if self.has_star else suggestion(name, names)
                    raise ValueError(f"{key} names '{name}', which is not one of the series. {hint}")
        return self

    @property
    def series(self) -> list[str]:
        """Those that are named."""
        return [name for name in (*self.cpue, *self.reference) if name != EVERY]

    @property
    def has_star(self) -> bool:
        """Whether it takes series by their kind, as well as any that it names."""
        return EVERY in (*self.cpue, *self.reference)

    @property
    def cvs(self) -> dict[str, float]:
        """`cpue_cv` and `reference_cv`, with the default for either that is not set."""
        return {key: getattr(self, key) or default for key, default in DEFAULT_CVS.items()}

    @property
    def unset_cvs(self) -> list[str]:
        """Those of `cpue_cv` and `reference_cv` that were left to their defaults."""
        return [key for key in DEFAULT_CVS if getattr(self, key) is None]


class PublishedShape(Section):
    series: str = Field(description="A name for the CPUE series that the estimate is of.")
    shape: float = Field(description="The estimate.")
    lower_95: float | None = Field(None, description="Its lower 95% bound.")
    upper_95: Annotated[float | None, BeforeValidator(lambda bound: None if bound == inf else bound)] = Field(
        None, description="Its upper 95% bound. If there is none, write `inf` or leave this out."
    )
    se: float | None = Field(None, gt=0, description="Its standard error. If absent, it is found from the bounds.")
    pairs: int | None = Field(
        None, ge=2, description="The number of years that were paired. Without it, an orthogonal s.e. is too large."
    )
    method: Literal["orthogonal", "structural"] = Field("orthogonal", description="How it was estimated.")
    cpue_cv: float | None = Field(
        None, gt=0, le=LARGEST_ASSUMED_CV, description="The c.v. that was assumed for CPUE. If absent, it is 0.25."
    )
    reference_cv: float | None = Field(
        None, gt=0, le=LARGEST_ASSUMED_CV, description="That assumed for the reference. If absent, it is 0.2."
    )
    species: Code | None = Field(None, description="Its species, for `by`.")
    stock: Code | None = Field(None, description="Its stock, for `by`.")
    species_group: str | None = Field(None, description="Its group of species, for `by`.")
    gear: str | None = Field(None, description="Its gear, for `by`.")
    age: int | None = Field(None, ge=0, description="Its age, for `by`.")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.se is None and self.lower_95 is None:
            raise ValueError("give se, or lower_95 and upper_95.")
        lower, upper = (self.shape if bound is None else bound for bound in (self.lower_95, self.upper_95))
        if not lower <= self.shape <= upper:
            raise ValueError(f"the shape of {self.shape:g} is outside its interval.")
        if self.method == "orthogonal" and self.shape < 0:
            raise ValueError("an orthogonal estimate is never negative.")
        return self


class MetaAnalysis(Section):
    comparisons: Names = Field(
        [], description="The comparisons whose estimates of shape are combined. cpue.toml needs this or `estimates`."
    )
    estimates: OneOrMore[PublishedShape] = Field(
        [], description="Estimates that were made elsewhere, each with its 95% interval or its standard error."
    )
    method: Literal["two-stage", "hierarchical"] = Field(
        "two-stage",
        description="`two-stage` pools the comparisons' admissible estimates. `hierarchical` fits all their series at "
        "once, rejects no fit, and does not use the cut-offs below.",
    )
    by: OneOrMore[Grouping] = Field(
        [], description="Gives a prior for each value of these columns, as well as the overall prior."
    )
    phi_cutoffs: OneOrMore[float] = Field(
        [0, 0.06, 0.1],
        description="As a sensitivity test, the overall prior is worked out again with each of these in place of "
        "`min_phi`.",
    )
    error_variance_cutoffs: OneOrMore[NonNegativeFloat] = Field(
        [0, 0.06, 0.1],
        description="As a second test, the prior is worked out again from only the fits whose CPUE error variance "
        "is at least each of these.",
    )

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.estimates and self.method != "two-stage":
            raise ValueError("estimates need the two-stage method, since the hierarchical one fits the series.")
        return self


class Simulation(Section):
    true_shapes: OneOrMore[Annotated[float, Field(gt=0, le=100)]] = Field(
        [0.25, 0.5, 1, 2, 4], min_length=1, description="The true shapes to simulate."
    )
    pairs: OneOrMore[Annotated[int, Field(ge=2, le=1000)]] = Field(
        [4, 8, 12, 16, 20], min_length=1, description="The lengths of series to simulate, in years."
    )
    reductions_pct: OneOrMore[Annotated[float, Field(ge=0, lt=100)]] = Field(
        [12.5, 25, 50, 75], min_length=1, description="The falls in true biomass to simulate, in per cent."
    )
    cvs: OneOrMore[Annotated[float, Field(gt=0, le=5)]] = Field(
        [0.1, 0.2, 0.3],
        min_length=1,
        description="The c.v.s to simulate. Each applies to both the CPUE and the reference.",
    )
    replicates: int = Field(
        10_000,
        ge=10,
        le=1_000_000,
        description="The number of data sets that are simulated for each combination of the values above.",
    )
    seed: int = Field(1, ge=0, description="The random seed. The same seed gives the same results.")
    fished_ages: int | None = Field(
        None,
        ge=2,
        le=50,
        description="If it is set, a stock with this many fished ages is simulated too, and shapes from indices at "
        "age are compared with those from their sums.",
    )
    unfished_ages: int = Field(1, ge=0, le=20, description="That stock's younger ages, which only the survey catches.")
    recruitment_sd: float = Field(0.6, ge=0, le=3, description="The s.d. of the log of that stock's recruitment.")
    total_mortality: float = Field(0.5, ge=0, le=3, description="That stock's yearly total mortality, Z, at every age.")

    @model_validator(mode="after")
    def _affordable(self) -> Self:
        series = self.replicates * (self.fished_ages + self.unfished_ages if self.fished_ages else 1)
        draws = len(self.true_shapes) * len(self.reductions_pct) * len(self.cvs) * sum(self.pairs) * series
        if draws > MOST_DRAWS or max(self.pairs) * series > MOST_DRAWS / 50:
            raise ValueError(
                f"this would simulate {draws:,} pairs. The limits are {MOST_DRAWS:,} in all and {MOST_DRAWS // 50:,} "
                "for one scenario. Use fewer replicates or scenarios."
            )
        return self
