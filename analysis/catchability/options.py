"""`[catchability.NAME]` and `[extreme_years.NAME]`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from analysis.catchability import tables
from analysis.options import Frames, Options, Shown
from warehouse.errors import SettingsError, listing
from warehouse.results import Slice
from warehouse.schema import Table
from warehouse.settings import Analysis, Settings
from warehouse.settings.fishery import Months
from warehouse.settings.section import Codes, Names, Span, as_list

if TYPE_CHECKING:
    from analysis.drawing import Chart
    from warehouse.connection import Fit, Warehouse

Listed = BeforeValidator(as_list)


def _fit_inputs(names: list[str] | None) -> list[Slice]:
    return [Slice("marts.assessment_fit", "series", names), Slice("results.production_fit", "analysis", names or [])]


class Catchability(Options):
    title: ClassVar[str] = "Catchability"
    shown: ClassVar[Shown] = {
        tables.CV_CHECK: ("Whether each series' c.v.s are the right size.", ()),
        tables.SIGN_TEST: ("Tests of signs, pooled over series.", ()),
        tables.Q_CHECK: ("Whether each survey's q is plausible.", ()),
    }
    tables: ClassVar[tuple[Table, ...]] = tables.CATCHABILITY

    series: Names = Field(
        [], description="Series of the assessment_fit source, or production models. Every loaded series if absent."
    )
    error_distribution: Literal["norm", "lnorm", "lognorm"] = Field(
        "lnorm", description="For series that do not state their own."
    )
    default_cvs: Annotated[list[Annotated[float, Field(gt=0)]], Listed] = Field(
        [0.1, 0.15, 0.2, 0.25, 0.3, 0.35], description="C.v.s to try in place of each series' own."
    )
    added_cvs: Annotated[list[Annotated[float, Field(ge=0)]], Listed] = Field(
        [0, 0.1, 0.15, 0.2, 0.25, 0.3], description="C.v.s to try adding to them."
    )
    use_mean_cv: bool = Field(False, description="Replace a survey's yearly c.v.s with their mean before recommending.")
    min_q: float = Field(0.01, ge=0, description="A survey q below this is flagged.")
    max_q: float = Field(2, gt=0, description="And one above this.")
    max_q_ratio: float = Field(10, ge=1, description="And a wider spread than this within a species.")
    replicates: int = Field(100_000, ge=1000, le=2_000_000, description="Samples for the null distribution of kappa.")
    seed: int = Field(1, ge=0, description="The simulation repeats exactly for the same seed.")

    def needs(self) -> list[str]:
        return self.series

    def inputs(self) -> list[Slice]:
        return _fit_inputs(self.series or None)

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.catchability.cv_check import check
        from analysis.catchability.fits import fits_in_warehouse

        return check(fits_in_warehouse(warehouse, self.series), self)

    @staticmethod
    def headline(frames: Frames) -> str:
        groups = frames(tables.CV_CHECK).groupby("verdict").series
        return " ".join(f"C.v.s are {verdict} for {listing(names, 4)}." for verdict, names in groups)

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.catchability.charts import catchability_charts

        return catchability_charts(frames)


class ExtremeYears(Options):
    title: ClassVar[str] = "Extreme years"
    shown: ClassVar[Shown] = {
        tables.EXTREME_YEAR: ("Mean ranks.", ("series",)),
        tables.RATIO: ("Changes in biomass beside the extreme years.", ()),
        tables.AGREEMENT: ("Agreement with outside evidence.", ()),
    }
    tables: ClassVar[tuple[Table, ...]] = tables.EXTREME_YEARS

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
    replicates: int = Field(100_000, ge=1000, le=2_000_000, description="Sets of random ranks.")
    seed: int = Field(1, ge=0, description="The simulation repeats exactly for the same seed.")

    def check(self, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
        if not self.series:
            raise SettingsError("the key series is required.")

    def needs(self) -> list[str]:
        return self.cpue

    def inputs(self) -> list[Slice]:
        variables = Slice("staging.stg_environment", "variable", [name.lower() for name in self.environment])
        return [Slice("marts.abundance_index", "series", [str(self.series)]), variables, *_fit_inputs(self.cpue)]

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.catchability.extreme_years import search
        from analysis.catchability.fits import fits_in_warehouse

        fits = fits_in_warehouse(warehouse, self.cpue) if self.cpue else None
        variables = warehouse.table("staging.stg_environment") if self.environment else None
        return search(warehouse.table("marts.abundance_index"), self, fits, variables)

    @staticmethod
    def headline(frames: Frames) -> str:
        years = frames(tables.EXTREME_YEAR)
        found = [f"{row.year} ({row.direction})" for row in years.itertuples() if row.direction != "average"]
        return f"Extreme years among {len(years)}, from {years.species.max()} species: {listing(found) or 'none'}."

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.catchability.charts import extreme_year_charts

        return extreme_year_charts(frames)
