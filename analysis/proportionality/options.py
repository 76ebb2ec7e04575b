"""`[comparison.NAME]`, `[meta_analysis.NAME]` and `[simulation.NAME]`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from analysis.options import Frames, Options, Shown, require_analyses
from analysis.proportionality import tables
from warehouse.errors import SettingsError, suggestion
from warehouse.results import Slice
from warehouse.schema import Table
from warehouse.settings import Analysis, Settings
from warehouse.settings.section import Names, as_list
from warehouse.settings.survey import EVERY, Pairing

if TYPE_CHECKING:
    from analysis.drawing import Chart
    from warehouse.connection import Fit, Warehouse

MOST_DRAWS = 2_000_000_000
Listed = BeforeValidator(as_list)


class Comparison(Options, Pairing):
    title: ClassVar[str] = "Comparisons with abundance"
    shown: ClassVar[Shown] = {
        tables.ESTIMATE: (
            "Estimates of shape.",
            ("method", "log_sigma_se", "is_proper", "power", "gear", "se", "species", "is_admissible"),
        )
    }
    tables: ClassVar[tuple[Table, ...]] = (tables.ESTIMATE, tables.POINT, tables.POWER)

    method: Literal["orthogonal", "structural"] = Field("orthogonal", description="Dunn's estimator, or Harley's.")
    cpue_cv: float = Field(0.25, gt=0, le=5, description="The c.v. assumed for CPUE by the orthogonal method.")
    reference_cv: float = Field(0.2, gt=0, le=5, description="The c.v. assumed for the reference.")
    min_phi: float = Field(0.06, ge=0, description="A structural fit with a smaller phi is not admissible.")
    min_years: int = Field(9, ge=4, description="The fewest years for a structural fit.")
    gear: dict[str, str] = Field({}, description="CPUE series = gear, for series that were loaded without one.")
    seed: int = Field(1, ge=0, description="For the simulation at the series' own length and decline.")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        names = self.needs()
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"'{repeated[0]}' is listed twice among cpue and reference.")
        for key in ("shift_years", "gear"):
            for name in getattr(self, key):
                if names and name not in (*names, EVERY):
                    raise ValueError(f"{key} names '{name}', which is not one of the series. {suggestion(name, names)}")
        return self

    def check(self, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
        if not (self.cpue and self.reference):
            raise SettingsError("the keys cpue and reference are required, each with at least one series.")

    def needs(self) -> list[str]:
        return [*self.cpue, *self.reference]

    def inputs(self) -> list[Slice]:
        return [Slice("marts.abundance_index", "series", self.needs())]

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.proportionality.comparison import compare_in_warehouse

        return compare_in_warehouse(warehouse, name, self)

    @staticmethod
    def headline(frames: Frames) -> str:
        fits = frames(tables.ESTIMATE)
        good = fits[fits.is_admissible]
        if len(fits) > 1:
            median = f", with a median shape of {good['shape'].median():.2f}" if len(good) else ""
            return f"{len(good)} of {len(fits)} fits are admissible{median}."
        fit = fits.iloc[0]
        if not fit.is_admissible:
            return f"Not admissible. {fit.reason}"
        bounds = f"{fit.lower_95:.2f} to {fit.upper_95:.2f}"
        return f"Shape {fit['shape']:.2f} (95% interval {bounds}) from {fit.pairs} years.\n{fit.power}"

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.proportionality.charts import comparison_charts

        return comparison_charts(frames)


class MetaAnalysis(Options):
    title: ClassVar[str] = "Meta-analysis"
    shown: ClassVar[Shown] = {
        tables.PRIOR: ("The priors.", ()),
        tables.SENSITIVITY: ("The overall prior under other cut-offs on phi.", ()),
        tables.PUBLISHED: ("Harley et al.'s priors. They are for indices at age, not aggregated ones.", ()),
    }
    tables: ClassVar[tuple[Table, ...]] = (
        tables.PRIOR,
        tables.REGION,
        tables.SENSITIVITY,
        tables.PUBLISHED,
        tables.MEMBER,
    )

    comparisons: Names = Field([], description="The comparisons whose estimates are combined. Required in cpue.toml.")
    by: Annotated[list[Literal["species", "gear", "age"]], Listed] = Field(
        [], description="Groupings that get priors of their own, beside the overall one."
    )
    phi_cutoffs: Annotated[list[float], Listed] = Field([0, 0.06, 0.1], description="For the sensitivity table.")

    def check(self, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
        if not self.comparisons:
            raise SettingsError("the key comparisons is required.")
        require_analyses(self.comparisons, "comparison", analyses)

    def needs(self) -> list[str]:
        return self.comparisons

    def inputs(self) -> list[Slice]:
        return [Slice("results.shape_estimate", "analysis", self.comparisons)]

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.proportionality.meta_analysis import combine

        return combine(warehouse.table("results.shape_estimate"), self)

    @staticmethod
    def headline(frames: Frames) -> str:
        prior = frames(tables.PRIOR).iloc[0]
        return (
            f"Over {prior.fits} fits, shape has mean {prior['mean']:.2f} and variance {prior.variance:.3f}, with "
            f"{prior.mass_below_1:.0%} of the prior below 1."
        )

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.proportionality.charts import prior_charts

        return prior_charts(frames)


class Simulation(Options):
    title: ClassVar[str] = "Simulations"
    shown: ClassVar[Shown] = {tables.SIMULATION: ("Estimates of shape from simulated data.", ("p025", "p975"))}
    tables: ClassVar[tuple[Table, ...]] = (tables.SIMULATION,)

    true_shapes: Annotated[list[Annotated[float, Field(gt=0, le=100)]], Listed] = Field(
        [0.25, 0.5, 1, 2, 4], min_length=1, description="The shapes to simulate."
    )
    pairs: Annotated[list[Annotated[int, Field(ge=2, le=1000)]], Listed] = Field(
        [4, 8, 12, 16, 20], min_length=1, description="Numbers of years."
    )
    reductions_pct: Annotated[list[Annotated[float, Field(ge=0, lt=100)]], Listed] = Field(
        [12.5, 25, 50, 75], min_length=1, description="Falls in true biomass."
    )
    cvs: Annotated[list[Annotated[float, Field(gt=0, le=5)]], Listed] = Field(
        [0.1, 0.2, 0.3], min_length=1, description="C.v.s of both series."
    )
    replicates: int = Field(10_000, ge=10, le=1_000_000, description="Data sets simulated for each scenario.")
    seed: int = Field(1, ge=0, description="The simulation repeats exactly for the same seed.")

    @model_validator(mode="after")
    def _affordable(self) -> Self:
        draws = len(self.true_shapes) * len(self.reductions_pct) * len(self.cvs) * sum(self.pairs) * self.replicates
        if draws > MOST_DRAWS or max(self.pairs) * self.replicates > MOST_DRAWS / 50:
            raise ValueError(
                f"this would simulate {draws:,} pairs. The limits are {MOST_DRAWS:,} in all and {MOST_DRAWS // 50:,} "
                "for one scenario. Use fewer replicates or scenarios."
            )
        return self

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.proportionality.simulation import run_study

        return run_study(self)

    @staticmethod
    def headline(frames: Frames) -> str:
        return f"{len(frames(tables.SIMULATION))} scenarios were simulated."

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.proportionality.charts import simulation_charts

        return simulation_charts(frames)
