"""What the pipeline asks of each kind of analysis."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar

from duckdb import DuckDBPyConnection

from warehouse.errors import SettingsError, suggestion
from warehouse.results import Slice
from warehouse.schema import Table
from warehouse.settings import Analysis, Settings
from warehouse.settings.section import Section

if TYPE_CHECKING:
    import pandas as pd

    from analysis.drawing import Chart
    from warehouse.connection import Fit, Warehouse

Frames = Callable[[Table], "pd.DataFrame"]  # one analysis's rows of a result table
Shown = dict[Table, tuple[str, tuple[str, ...]]]  # a caption, and columns to leave out


class Options(Section):
    """The settings of one analysis, and the way to its code. Heavy imports stay inside the methods."""

    title: ClassVar[str]  # of its section of the report
    tables: ClassVar[tuple[Table, ...]]
    shown: ClassVar[Shown]  # the tables that the report and a printed result show

    def check(self, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
        """Raise for a mistake that the rest of cpue.toml shows. Called before anything is changed."""

    def check_marts(self, con: DuckDBPyConnection) -> None:
        """Raise for a mistake in cpue.toml that only the marts show. Called before anything is kept."""

    def needs(self) -> list[str]:
        """Names that it reads. Those that are analyses are fitted first."""
        return []

    def inputs(self) -> list[Slice]:
        """The data that it reads. It is fitted again when they change."""
        return []

    def run(self, warehouse: "Warehouse", name: str) -> "Fit":
        raise NotImplementedError

    @staticmethod
    def headline(frames: Frames) -> str:
        """A line or two for the end of a run."""
        raise NotImplementedError

    @staticmethod
    def charts(frames: Frames) -> Iterator["Chart"]:
        raise NotImplementedError


def require_analyses(names: Iterable[str], kind: str, analyses: Mapping[str, Analysis]) -> None:
    known = [name for name, analysis in analyses.items() if analysis.kind == kind]
    for name in names:
        if name not in known:
            raise SettingsError(f"there is no [{kind}.{name}]. {suggestion(name, known)}")
