"""`[production.NAME]`."""

from collections.abc import Iterator, Mapping
from math import e, isnan
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from analysis.options import Frames, Options, Shown, require_analyses
from analysis.production import tables
from warehouse.errors import SettingsError, suggestion
from warehouse.results import Slice
from warehouse.schema import Table
from warehouse.settings import Analysis, Settings
from warehouse.settings.section import Code, Names, Span, as_list

if TYPE_CHECKING:
    from analysis.drawing import Chart
    from warehouse.connection import Fit, Warehouse

Shape = Annotated[float, Field(gt=0, le=20)]


class Production(Options):
    title: ClassVar[str] = "Surplus production"
    shown: ClassVar[Shown] = {
        tables.INTERVAL: ("Estimates, with 95% profile-likelihood intervals.", ()),
        tables.SHAPE: (
            "The model refitted with CPUE proportional to biomass raised to each shape.",
            ("current_production_t",),
        ),
    }
    tables: ClassVar[tuple[Table, ...]] = tables.ALL

    stock: Code | None = Field(None, description="The stock of the annual_catch source. Required in cpue.toml.")
    index: Names = Field([], description="The series to fit, each with its own q. Required in cpue.toml.")
    species: Code | None = Field(None, description="The species to take from a series that holds several.")
    years: Span | None = Field(None, description="First and last year of the indices to use.")
    curve: Literal["parabola", "pella-tomlinson", "fox"] = Field("parabola", description="The production curve.")
    peak: float | None = Field(
        None, ge=0.05, le=0.95, description="Biomass at MSY over B0: 0.4 if absent, 1/e for fox."
    )
    productivity: Any = Field("estimate", description='MSY over the biomass that gives it: a number, or "estimate".')
    errors: Literal["normal", "lognormal"] = Field("lognormal", description="The distribution of the indices.")
    initial_depletion: float = Field(1, gt=0, le=1, description="Biomass over B0 in the first catch year.")
    use_cvs: Names = Field([], description="The indices to weight by their own c.v.s. The rest share an estimated one.")
    process_cv: float = Field(0, ge=0, description="Added as squares to those c.v.s.")
    shape: Shape = Field(1, description="CPUE is proportional to biomass to this power in the main fit.")
    shapes: Annotated[list[Shape], BeforeValidator(as_list)] = Field([0.5, 1, 2], description="Shapes to refit with.")
    comparison: str | None = Field(None, description="A comparison whose estimate of shape is refitted with too.")
    projection_catches_t: Annotated[list[Annotated[float, Field(ge=0)]], BeforeValidator(as_list)] = Field(
        [], description="Constant catches to project. None, the last catch and MSY if absent."
    )
    projection_years: int = Field(10, ge=1, le=200, description="How far to project.")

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
        for name in self.use_cvs:
            if self.index and name not in self.index:
                raise ValueError(f"use_cvs names '{name}', which is not an index. {suggestion(name, self.index)}")
        if self.process_cv and not self.use_cvs:
            raise ValueError("process_cv is added to the indices' own c.v.s, so needs use_cvs.")
        return self

    @property
    def peak_share(self) -> float:
        return 1 / e if self.curve == "fox" else self.peak or 0.4

    def check(self, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
        if not (self.stock and self.index):
            raise SettingsError("the keys stock and index are required.")
        require_analyses(filter(None, [self.comparison]), "comparison", analyses)

    def needs(self) -> list[str]:
        return [*self.index, *filter(None, [self.comparison])]

    def inputs(self) -> list[Slice]:
        return [
            Slice("marts.annual_catch", "stock", [str(self.stock)]),
            Slice("marts.abundance_index", "series", self.index),
            *(Slice("results.shape_estimate", "analysis", [name]) for name in filter(None, [self.comparison])),
        ]

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.production.model import fit_in_warehouse

        return fit_in_warehouse(warehouse, self)

    @staticmethod
    def headline(frames: Frames) -> str:
        fit = frames(tables.ESTIMATE).iloc[0]
        if isnan(fit.b0_t):
            return str(fit.note)
        upper = f"to {fit.b0_upper_95_t:,.0f}" if fit.is_bounded else "upwards, with no bound"
        return (
            f"B0 {fit.b0_t:,.0f} t (95% interval {fit.b0_lower_95_t:,.0f} {upper}); biomass in {fit.current_year} is "
            f"{fit.depletion:.0%} of it; MSY {fit.msy_t:,.0f} t."
        )

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.production.charts import charts

        return charts(frames)
