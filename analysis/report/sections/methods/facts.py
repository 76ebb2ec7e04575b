"""What the methods are written from: each stored fit, and the `config` tables of the last refresh. Never cpue.toml."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd
from duckdb import DuckDBPyConnection

from analysis.calendars import PLAIN, Calendar
from analysis.pipeline.kinds import KINDS
from analysis.report.sections.analyses import Stored
from warehouse.errors import SettingsError
from warehouse.settings.section import Section, validated
from warehouse.store.schema import Table, existing_columns

S = TypeVar("S", bound=Section)
Row = dict[str, Any]


@dataclass(frozen=True)
class Fitted(Generic[S]):
    name: str
    options: S
    frames: Mapping[Table, pd.DataFrame]  # as the report may show them
    warnings: Sequence[str] = ()
    calendar: Calendar = PLAIN
    is_from_python: bool = False  # and so perhaps not of the warehouse's records as they stand


def fitted(analysis: Stored) -> Fitted[Any] | None:
    """None if another release stored settings that this one does not understand."""
    try:
        options = validated(KINDS[analysis.standing.kind].settings, analysis.settings)
    except SettingsError:
        return None
    is_from_python = analysis.standing.recipe is None
    return Fitted(analysis.name, options, analysis.frames, analysis.warnings, analysis.wording.calendar, is_from_python)


def config(con: DuckDBPyConnection, table: Table) -> list[Row]:
    """Its rows, in order. An older warehouse may lack the table, or some columns, which are then None."""
    if not (present := existing_columns(con, table.schema, table.name)):
        return []
    rows = con.execute(f"from {table.sql} order by {'position' if 'position' in present else 'rowid'}").fetchall()
    return [dict.fromkeys(table.names) | dict(zip(present, row, strict=True)) for row in rows]
