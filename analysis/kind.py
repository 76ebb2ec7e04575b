"""What the pipeline, the report and a result need to know about a kind of analysis."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Generic, TypeVar

from warehouse.errors import SettingsError, suggestion
from warehouse.findings import Audience
from warehouse.settings import Analysis, Settings
from warehouse.settings.section import Section
from warehouse.store.results import Slice
from warehouse.store.schema import Table

if TYPE_CHECKING:
    import pandas as pd

    from analysis.document import Block
    from analysis.drawing import Chart
    from analysis.prose import Fitted
    from analysis.stored import Reader

Frames = Callable[[Table], "pd.DataFrame"]  # one analysis's rows of a result table
Shown = Mapping[Table, tuple[str, tuple[str, ...]]]  # a caption, and columns to leave out

S = TypeVar("S", bound=Section)


@dataclass(frozen=True)
class Kind(Generic[S]):
    """A kind of analysis. Every command reads these declarations, so they import no numerics and nothing that draws."""

    name: str  # of its section of cpue.toml
    settings: type[S]
    result: str  # the name of its subclass of Result, as `analysis` gives it
    title: str  # of its section of the report
    tables: tuple[Table, ...]
    shown: Shown  # the tables that the report and a printed result show
    headline: Callable[[Frames, Audience], str]  # a line or two for the end of a run
    drawn_by: str  # "module:function". Named and not imported, because matplotlib is slow to load
    described_by: str  # "module:function" of its methods text. Named and not imported, so editing it refits nothing
    methods_title: str  # of its part of the report's methods. Kinds with the same title share that part

    # Raises for a mistake that the rest of cpue.toml shows. Called before anything is changed.
    check: Callable[[S, Settings, Mapping[str, Analysis]], None] = lambda options, settings, analyses: None
    # Raises for a mistake in cpue.toml that only the marts show. Called before anything is kept.
    check_marts: Callable[[S, "Reader"], None] = lambda options, reader: None
    # The names that it reads. Those that are analyses are fitted first.
    needs: Callable[[S], list[str]] = lambda options: []
    # The data that it reads. It is fitted again when they change.
    inputs: Callable[[S], list[Slice]] = lambda options: []
    # Files of the project that it reads itself, which are no source of the warehouse.
    files: Callable[[S], list[str]] = lambda options: []
    # "module:function" that puts the terms or parameters of its findings into words.
    worded_by: str = "warehouse.column_words:named"

    def column_words(self, name: str) -> str:
        return resolve_name(self.worded_by)(name)

    def charts(self, frames: Frames) -> Iterator["Chart"]:
        return resolve_name(self.drawn_by)(frames)

    def methods(self, fits: "list[Fitted[S]]") -> Iterable["Block"]:
        """The methods text for one or more stored analyses of this kind."""
        return resolve_name(self.described_by)(fits)


def require_analyses(names: Iterable[str], kind: str, analyses: Mapping[str, Analysis]) -> None:
    """Raise unless cpue.toml has an analysis of this kind for each name."""
    known = [name for name, analysis in analyses.items() if analysis.kind == kind]
    for name in names:
        if name not in known:
            raise SettingsError(f"there is no [{kind}.{name}]. {suggestion(name, known)}")
