"""Writing one file's rows to `raw`, each with its file and line."""

from collections.abc import Iterable
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.checks.stored import FILE_WARNING
from warehouse.load.files import SourceFile
from warehouse.load.mapping import Field
from warehouse.load.rejects import REJECTED
from warehouse.load.tables import CATCH, LINE_BITS, PLACE_BITS, SOURCE_TABLES
from warehouse.load.unmatched_values import UNMATCHED
from warehouse.store.inserting import ROW_GROUP, insert_arrow, insert_rows
from warehouse.store.schema import Table, declare

SKIPPED = declare(
    "raw.skipped",
    "One row per row of a source file that `keep` or `skip` left out, or that held no value.",
    file_id=("integer", "The row of raw.source_file."),
    source_table=("text", "The table being loaded."),
    source_file=("text", "The file, relative to the project."),
    source_line=("count", "The line, counting from 1."),
    reason=("text", "The setting that left it out, as in keep.Valid, or the value that it lacks."),
)
HEADER = declare(
    "meta.header",
    "One row per header of a source file that one of cpue's columns was read from.",
    file_id=("integer", "The row of raw.source_file."),
    column_name=("text", "The column that it gave."),
    species=("text", "The species, for a catch in an effort file's own rows."),
    header=("text", "As the settings would name it."),
    public_header=("text", "The same, without the name of any joined file before it."),
)
FILE_TABLES = (*(source.raw for source in SOURCE_TABLES.values()), REJECTED, SKIPPED, UNMATCHED, FILE_WARNING, HEADER)
INSERT_BYTES = 300_000_000  # DuckDB writes one large insert on every core, and many small ones on one


def remove_file(con: DuckDBPyConnection, file_id: int) -> None:
    for table in FILE_TABLES:
        con.execute(f"delete from {table.sql} where file_id = ?", [file_id])


def record_headers(con: DuckDBPyConnection, file: SourceFile, file_id: int, fields: Iterable[Field]) -> None:
    """Keep the headers that a file's columns were read from, for the report."""
    prefixes = [f"{PurePosixPath(files[0].label).stem}." for files in file.joined]
    rows = (
        {
            "file_id": file_id,
            "column_name": field.column.name,
            "species": field.species,
            "header": header,
            "public_header": min([header, *map(header.removeprefix, prefixes)], key=len),
        }
        for field in fields
        if field.positions
        for header in field.headers
    )
    insert_rows(con, HEADER, rows)


def _same_text(text: str, count: int) -> pa.Array:
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int8), [text])


class RawRows:
    def __init__(self, con: DuckDBPyConnection, file: SourceFile, file_id: int) -> None:
        self._con, self._file, self._file_id = con, file, file_id
        self._waiting: dict[Table, list[pa.Table]] = {}

    def _origin(self, lines: np.ndarray) -> dict[str, pa.Array]:
        return {
            "file_id": pa.repeat(self._file_id, len(lines)),
            "source_file": _same_text(self._file.label, len(lines)),
            "source_line": lines,
        }

    def _record_ids(self, lines: np.ndarray) -> np.ndarray:
        record_ids = (self._file_id << LINE_BITS) + lines << PLACE_BITS
        if (lines[1:] == lines[:-1]).any():  # a Lowestoft line holds every age
            record_ids += np.arange(len(lines)) - np.searchsorted(lines, lines)
        return record_ids

    def add(self, table: str, columns: dict[str, pa.Array], lines: np.ndarray, keep: np.ndarray) -> None:
        rows = pa.table(columns | {"record_id": self._record_ids(lines)} | self._origin(lines))
        self._waiting.setdefault(SOURCE_TABLES[table].raw, []).append(rows if keep.all() else rows.filter(keep))

    def add_wide_catches(self, caught: pa.Table, events: dict[str, pa.Array], lines: np.ndarray) -> None:
        """`caught` is from `WideCatches.of`. `events` and `lines` have one entry for each row of the batch."""
        rows = caught["row"].to_numpy()
        columns = {name: events[name].take(rows) for name in ("event_id", "version_seqno") if name in events}
        columns |= {name: caught[name] for name in caught.column_names if name in CATCH.raw.names}
        columns["record_id"] = self._record_ids(lines)[rows] + caught["place"].to_numpy()
        self._waiting.setdefault(CATCH.raw, []).append(pa.table(columns | self._origin(lines[rows])))

    def add_skipped(self, lines: np.ndarray, reason: str) -> None:
        if len(lines):
            texts = {"source_table": self._file.source.table, "reason": reason}
            columns = {name: _same_text(text, len(lines)) for name, text in texts.items()}
            self._waiting.setdefault(SKIPPED, []).append(pa.table(columns | self._origin(lines)))

    def write(self, only_if_many: bool = False) -> None:
        """While more rows may come, only whole row groups are written: DuckDB would rewrite part ones to join them."""
        if only_if_many and sum(rows.nbytes for waiting in self._waiting.values() for rows in waiting) <= INSERT_BYTES:
            return
        for table in list(self._waiting):
            rows = pa.concat_tables(self._waiting.pop(table), promote_options="default")  # some may lack offsets
            groups = [rows.slice(start, ROW_GROUP).combine_chunks() for start in range(0, len(rows), ROW_GROUP)]
            if only_if_many and groups and len(groups[-1]) < ROW_GROUP:
                self._waiting[table] = [groups.pop()]
            if groups:
                insert_arrow(self._con, table, pa.concat_tables(groups))
