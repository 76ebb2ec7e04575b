"""`[model.NAME]`."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar, Literal, Self

from duckdb import DuckDBPyConnection
from pydantic import Field, model_validator

from analysis.options import Frames, Options
from analysis.standardisation import tables
from analysis.standardisation.terms import YEAR, Term, check_columns, parse_term
from warehouse.errors import SettingsError, suggestion
from warehouse.results import Slice
from warehouse.schema import Table
from warehouse.settings import Analysis, Settings
from warehouse.settings.section import Names
from warehouse.variables import FISHERY_COLUMNS

if TYPE_CHECKING:
    from analysis.drawing import Chart
    from warehouse.connection import Fit, Warehouse

DEFAULT_THRESHOLDS = {"deviance": 0.01, "relative": 0.05, "aic": 0.0}
NUMBER_TYPES = ("number", "integer", "count", "timestamp")


class Model(Options):
    tables: ClassVar[tuple[Table, ...]] = tables.ALL

    fishery: str | None = Field(None, description="The fishery whose core fleet is modelled. Required in cpue.toml.")
    family: Literal["lognormal"] = Field("lognormal", description="The distribution of the catch.")
    per: str | None = Field(None, description="The measure of effort. Catch per record if absent.")
    terms: Names = Field([], description="Terms that are always in, after fishing_year.")
    candidates: Names = Field([], description="Terms offered to forward selection.")
    criterion: Literal["deviance", "relative", "aic"] = Field("deviance", description="What selection goes by.")
    threshold: float | None = Field(
        None, ge=0, description="The gain that a term must exceed: 0.01 for deviance, 0.05 for relative, 0 for aic."
    )
    interactions: bool = Field(False, description="Offer each pair of main terms once both are in.")
    force_year: bool = Field(True, description="False: year competes like the rest, and is added last if not chosen.")
    base_year: int | None = Field(None, description="The year of relative_value. The first year if absent.")

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        seen: set[Term] = set()
        for term in map(parse_term, [*self.terms, *self.candidates]):
            if term in seen:
                raise ValueError(f"'{term}' is listed twice among terms and candidates.")
            seen.add(term)
        if self.criterion == "deviance" and self.least_gain >= 1:
            raise ValueError(f"threshold is a share, so {self.threshold:g}% is written {self.least_gain / 100:g}.")
        return self

    @property
    def least_gain(self) -> float:
        return DEFAULT_THRESHOLDS[self.criterion] if self.threshold is None else self.threshold

    @property
    def forced(self) -> list[Term]:
        terms = [parse_term(text) for text in self.terms]
        return [YEAR, *(term for term in terms if term != YEAR)] if self.force_year else terms

    @property
    def offered(self) -> list[Term]:
        terms = dict.fromkeys([*map(parse_term, self.candidates), YEAR])
        return [term for term in terms if term not in self.forced]

    @property
    def all_terms(self) -> list[Term]:
        return self.forced + self.offered

    @property
    def columns(self) -> list[str]:
        """The columns in which a record must have a value."""
        names = [factor.column for term in self.all_terms for factor in term.factors]
        return list(dict.fromkeys([YEAR.text, "catch_kg", *filter(None, [self.per]), *names]))

    def check_columns(self, is_number: Mapping[str, bool]) -> None:
        check_columns(self.all_terms, is_number)
        numbers = [name for name in is_number if is_number[name] and name != "catch_kg"]
        if self.per and self.per not in numbers:
            raise SettingsError(f"per = '{self.per}' is not a column of numbers. {suggestion(self.per, numbers)}")

    def check(self, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
        if self.fishery not in settings.fishery:
            problem = f"there is no [fishery.{self.fishery}]" if self.fishery else "the key fishery is required"
            raise SettingsError(f"{problem}. {suggestion(self.fishery or '', settings.fishery)}")
        self.check_columns(
            {name: type in NUMBER_TYPES for name, type in (FISHERY_COLUMNS | settings.covariates).items()}
        )

    def check_marts(self, con: DuckDBPyConnection) -> None:
        rows = con.execute("select fishery, fishing_year from marts.fishery_summary where core_records > 0").fetchall()
        years = [year for fishery, year in rows if fishery == self.fishery]
        if len(years) == 1:
            raise SettingsError(
                f"the core fleet of [fishery.{self.fishery}] has records in only one fishing year, {years[0]}, and an "
                "index needs at least two. Widen the fishery's years."
            )

    def inputs(self) -> list[Slice]:
        columns = sorted({*self.columns, "event_id", "vessel_id", "is_core"})
        return [Slice("marts.fishery_effort", "fishery", [str(self.fishery)], columns)]

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        from analysis.standardisation.model import fit_model

        return fit_model(warehouse.table("marts.fishery_effort"), self)

    @staticmethod
    def headline(frames: Frames) -> str:
        from analysis.standardisation.fit import headline

        return headline(frames)

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        from analysis.standardisation.charts import charts

        return charts(frames)
