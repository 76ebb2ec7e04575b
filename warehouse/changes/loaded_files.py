"""The files that a warehouse holds, as far as they bear on which records it has."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from warehouse.load.source_order import replaced_span
from warehouse.store.schema import existing_columns


@dataclass(frozen=True)
class LoadedFile:
    """Neither its name nor the release that read it is here, since neither changes the data."""

    file_id: int
    table: str
    checksums: tuple[str, ...]  # its own, and those of the files that are joined to it
    filters: str  # its source's `keep` and `skip`
    part: str  # the sheet or the query that is read
    replaces: tuple[str | int, ...]

    @property
    def contents(self) -> tuple[str, ...]:
        return self.table, *self.checksums

    @property
    def selection(self) -> tuple[str, ...]:
        """Its contents, and the settings that choose among their rows."""
        return *self.contents, self.filters, self.part, str(self.replaces)


def loaded_files(con: DuckDBPyConnection) -> list[LoadedFile]:
    """There are none before the first refresh."""
    if not (columns := existing_columns(con, "raw", "source_file")):
        return []
    joined = "joined_files" if "joined_files" in columns else "null"
    rows = con.execute(f"select file_id, source_table, sha256, {joined}, settings from raw.source_file").fetchall()
    files = []
    for file_id, table, sha256, joined_files, stored in rows:
        source = json.loads(stored)
        checksums = (sha256, *sorted(json.loads(joined_files or "{}").values()))
        filters = json.dumps([source.get("keep"), source.get("skip")], sort_keys=True)
        part = json.dumps([source.get("sheet"), source.get("query")])
        files.append(LoadedFile(file_id, table, checksums, filters, part, tuple(source.get("replaces") or ())))
    return files


@dataclass(frozen=True)
class FileChange:
    """The files before a refresh, and after it."""

    before: list[LoadedFile]
    after: list[LoadedFile]

    @property
    def selections(self) -> list[list[tuple[str, ...]]]:
        return [sorted(file.selection for file in files) for files in (self.before, self.after)]

    def touches(self, *tables: str) -> bool:
        """Whether any of these tables may have other records than it had."""
        before, after = ([each for each in side if each[0] in tables] for side in self.selections)
        return before != after

    @property
    def has_new_contents(self) -> bool:
        """Whether files changed, and not only their settings."""
        return {file.contents for file in self.before} != {file.contents for file in self.after}

    @property
    def still_loaded(self) -> list[int]:
        """The earlier ids of the files whose bytes are the same. Only settings can have taken their records."""
        contents = {file.contents for file in self.after}
        return [file.file_id for file in self.before if file.contents in contents]

    @property
    def refiltered(self) -> set[str]:
        """The tables for which a `keep` or a `skip` was changed."""
        filters = {(file.table, file.filters) for file in self.after}
        return {file.table for file in self.before if (file.table, file.filters) not in filters}

    def new_spans(self, start_month: int) -> Iterable[tuple[str, date, date]]:
        """The table, first day and last day of each new `replaces`. An old one has already dropped what it would."""
        before, after = ({(file.table, file.replaces) for file in side} for side in (self.before, self.after))
        for table, ends in after - before:
            if ends:
                days = [date.fromisoformat(end) if isinstance(end, str) else end for end in ends]
                span = replaced_span(days, start_month)
                yield table, span["replaces_from"], span["replaces_to"]
