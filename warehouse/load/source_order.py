"""Which file is the later of two, and which dates a new extract replaces."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import write_config
from warehouse.load.files import SourceFile
from warehouse.settings import Settings
from warehouse.store.schema import declare

SOURCE_ORDER = declare(
    "config.source_order",
    "One row per loaded file. Where two disagree about an event, the one with the higher file_place stands.",
    file_id=("integer", "The row of raw.source_file."),
    source_table=("text", "The table that it was loaded into."),
    source_place=("integer", "The place of its [[source]] in cpue.toml."),
    file_place=("integer", "Its place among all files: by source, and then by name."),
    replaces_from=("timestamp", "The first day on which it takes the place of earlier sources; null if it does not."),
    replaces_to=("timestamp", "The last such day."),
)


def _by_name(label: str) -> list[object]:
    """Numbers in a name count as numbers, so that extract_10 follows extract_9."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", label.casefold()))]


def _first_day(fishing_year: int, start_month: int) -> date:
    return date(fishing_year - (start_month > 1), start_month, 1)


def replaced_span(ends: Sequence[date | int] | None, start_month: int) -> dict[str, date]:
    """The first and last days of a source's `replaces`, as columns of config.source_order."""
    if ends is None:
        return {}
    first, last = ends
    return {
        "replaces_from": _first_day(first, start_month) if isinstance(first, int) else first,
        "replaces_to": _first_day(last + 1, start_month) - timedelta(days=1) if isinstance(last, int) else last,
    }


def write_source_order(con: DuckDBPyConnection, settings: Settings, files: Sequence[SourceFile]) -> None:
    file_ids = dict(con.execute("select fingerprint, file_id from raw.source_file").fetchall())
    ordered = sorted(files, key=lambda file: (settings.source.index(file.source), _by_name(file.label)))
    rows = [
        {
            "file_id": file_ids[file.fingerprint],
            "source_table": file.source.table,
            "source_place": settings.source.index(file.source) + 1,
            "file_place": place,
            **replaced_span(file.source.replaces, settings.fishing_year_start_month),
        }
        for place, file in enumerate(ordered, 1)
    ]
    write_config(con, {SOURCE_ORDER: rows})
