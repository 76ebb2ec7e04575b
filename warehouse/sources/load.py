"""Loading one file into `raw`."""

from collections import Counter
from dataclasses import asdict
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from warehouse.console import counted, tick, warn
from warehouse.errors import SourceError
from warehouse.schema import insert_arrow, insert_rows
from warehouse.sources.casting import EXPECTED, Caster
from warehouse.sources.cells import Batch, Cells
from warehouse.sources.files import SourceFile
from warehouse.sources.mapping import Field, map_fields
from warehouse.sources.reader import read_cells
from warehouse.sources.rejects import REJECTED, Reject, Rejects
from warehouse.sources.tables import CATCH, SOURCE_TABLES
from warehouse.sources.units import unit_warnings

# record_id packs the file, the line and a place within the line, so that it needs no sequence.
LINE_BITS, PLACE_BITS = 32, 12
INSERT_BYTES = 400_000_000  # DuckDB writes one large insert on every core, and many small ones on one


def _mask(array: pa.Array) -> np.ndarray:
    return array.to_numpy(zero_copy_only=False)


def remove_file(con: DuckDBPyConnection, file_id: int) -> None:
    for table in (*(source.raw for source in SOURCE_TABLES.values()), REJECTED):
        con.execute(f"delete from {table.sql} where file_id = ?", [file_id])


class _Pass:
    """One reading of a file, from its first row to its last."""

    def __init__(self, con: DuckDBPyConnection, file: SourceFile, file_id: int, fields: list[Field], caster: Caster):
        self.con, self.file, self.file_id, self.fields, self.caster = con, file, file_id, fields, caster
        self.rejects = Rejects()
        self.empty_catches: Counter[str] = Counter()
        self._waiting: dict[str, list[pa.Table]] = {}

    def read(self, cells: Cells) -> None:
        for batch in cells.batches():
            for row in batch.bad_rows:
                self.rejects.add(None, Reject(row.line, row.text, row.reason))
            if len(batch.lines):
                self._load(batch)
                tick(f"{self.rejects.rows_loaded:,} rows")
            if sum(rows.nbytes for waiting in self._waiting.values() for rows in waiting) > INSERT_BYTES:
                self._flush()
        self._flush()

    def _flush(self) -> None:
        while self._waiting:
            table, waiting = self._waiting.popitem()
            insert_arrow(self.con, SOURCE_TABLES[table].raw, pa.concat_tables(waiting))

    def _load(self, batch: Batch) -> None:
        texts, values = {}, {}
        for field in self.fields:
            cells = (
                pa.repeat(field.constant, len(batch.lines)) if field.position is None else batch.columns[field.position]
            )
            texts[field], values[field] = self.caster.read(field, cells)
        keep = self._placeable_rows(batch, texts, values)
        for field, text in texts.items():
            self.rejects.values_seen[field.header] += len(text) - text.null_count
            if values[field].null_count > text.null_count:
                reason = f"this is not {EXPECTED[field.column.type]}"
                unreadable = keep & _mask(pc.and_(values[field].is_null(), text.is_valid()))
                for i in self.rejects.room(field.header, np.flatnonzero(unreadable)):
                    reject = Reject(int(batch.lines[i]), text[i].as_py(), reason, field.column.name, False)
                    self.rejects.add(field.header, reject)
        own = {field.column.name: value for field, value in values.items() if not field.species}
        self._insert(self.file.source.table, own, batch.lines, keep)
        self.rejects.rows_loaded += int(keep.sum())
        self.rejects.last_line_loaded = int(batch.lines[keep].max(initial=self.rejects.last_line_loaded))
        for place, field in enumerate((field for field in self.fields if field.species), 1):
            caught = keep & _mask(pc.not_equal(values[field], 0).fill_null(True))
            if self.file.source.missing_catch == "zero":
                empty = _mask(texts[field].is_null())
                self.empty_catches[field.header] += int((keep & empty).sum())
                caught &= ~empty
            catch = {name: own[name] for name in ("event_id", "version_seqno") if name in own}
            catch |= {"species": pa.repeat(field.species, len(keep)), "catch_kg": values[field]}
            self._insert(CATCH.name, catch, batch.lines, caught, place)

    def _set_aside(self, batch: Batch, which: np.ndarray, header: str | None, reason: str, column: str | None) -> None:
        """Record these rows, but for any that are blank."""
        positions = np.flatnonzero(which)
        cells = [pc.utf8_trim_whitespace(cells.take(positions)) for cells in batch.columns]
        filled = _mask(reduce(pc.or_, [pc.not_equal(cell, "") for cell in cells]))
        rows = pc.binary_join_element_wise(*cells, ",").filter(filled).to_pylist()
        for line, row in zip(batch.lines[positions[filled]], rows, strict=True):
            self.rejects.add(header, Reject(int(line), row, reason, column))

    def _not_data(self, batch: Batch, texts: dict[Field, pa.Array], values: dict[Field, pa.Array]) -> np.ndarray:
        """Totals, footnotes and repeated headers, padded to the full width. All lack a required value."""
        needed = [field for field in self.fields if field.column.required and field.position is not None]
        lacking = reduce(
            np.logical_or, [_mask(values[field].is_null()) for field in needed], np.zeros(len(batch.lines), bool)
        )
        positions = np.flatnonzero(lacking)
        if len(positions):
            first, *rest = (pc.utf8_trim_whitespace(cells.take(positions)) for cells in batch.columns)
            is_total = _mask(pc.match_substring_regex(first, r"(?i)^(#|(grand |sub)?totals?\b|sum\b)"))
            is_alone = reduce(
                np.logical_and, [_mask(pc.equal(cells, "")) for cells in rest], np.full(len(positions), len(needed) > 1)
            )
            is_header = np.all(
                [_mask(pc.equal(texts[f].take(positions), f.header).fill_null(False)) for f in needed], axis=0
            )
            is_note = is_alone & _mask(pc.match_substring_regex(first, r"\pL"))
            lacking[positions] = is_total | is_note | is_header
        return lacking

    def _placeable_rows(self, batch: Batch, texts: dict[Field, pa.Array], values: dict[Field, pa.Array]) -> np.ndarray:
        """Which rows are data and have all their keys. The others are set aside."""
        keep = ~self._not_data(batch, texts, values)
        if not keep.all():
            self._set_aside(batch, ~keep, None, "the row is a note, a total or a repeated header", None)
        for field in self.fields:
            if field.column.name == SOURCE_TABLES[self.file.source.table].skipped_without:
                empty = keep & _mask(texts[field].is_null())
                filled = reduce(pc.or_, [pc.not_equal(column, "") for column in batch.columns])
                self.rejects.rows_skipped += int((_mask(filled) & empty).sum())
                keep &= ~empty
        for field in (field for field in self.fields if field.column.key and values[field].null_count):
            lacking, given = keep & _mask(values[field].is_null()), _mask(texts[field].is_valid())
            for which, fault in (
                (lacking & ~given, "missing"),
                (lacking & given, f"not {EXPECTED.get(field.column.type)}"),
            ):
                self._set_aside(batch, which, field.header, f"{field.column.name} is {fault}", field.column.name)
            keep &= ~lacking
        return keep

    def _insert(
        self, table: str, columns: dict[str, pa.Array], lines: np.ndarray, keep: np.ndarray, place: int = 0
    ) -> None:
        on_same_line = np.arange(len(lines)) - np.searchsorted(lines, lines)  # a Lowestoft line holds every age
        lineage = {
            "record_id": ((self.file_id << LINE_BITS) + lines << PLACE_BITS) + place + on_same_line,
            "file_id": pa.repeat(self.file_id, len(lines)),
            "source_file": pa.DictionaryArray.from_arrays(np.zeros(len(lines), np.int8), [self.file.label]),
            "source_line": lines,
        }
        rows = pa.table(columns | lineage)
        self._waiting.setdefault(table, []).append(rows if keep.all() else rows.filter(keep))


def load_file(con: DuckDBPyConnection, file: SourceFile, file_id: int) -> int:
    """Load a file's rows and record what could not be read. Returns the number of rows loaded."""
    source = file.source
    try:
        cells = read_cells(file.path, source)
        fields = map_fields(source, cells)
        caster = Caster(source, fields, cells.decimal_hint)
        reading = _Pass(con, file, file_id, fields, caster)
        reading.read(cells)
        if caster.reconsider():
            remove_file(con, file_id)
            reading = _Pass(con, file, file_id, fields, caster)
            reading.read(cells)
        reading.rejects.check()
    except (SourceError, OSError, pa.ArrowException) as error:
        raise SourceError(f"{file.label}: {error}") from None
    rejects = reading.rejects.all
    origin = {"file_id": file_id, "source_table": source.table, "source_file": file.label}
    insert_rows(con, REJECTED, (origin | asdict(reject) for reject in rejects))
    notes = [*cells.notes, *unit_warnings(con, file_id, {source.table, *[CATCH.name] * bool(source.catch_columns)})]
    if rejects:
        rows, first = sum(reject.is_row_set_aside for reject in rejects), rejects[0]
        amounts = (counted(n, kind) for n, kind in ((rows, "row"), (len(rejects) - rows, "value")) if n)
        notes.append(
            f"{' and '.join(amounts)} could not be read: see raw.rejected. "
            f"The first is line {first.source_line}, '{first.value[:60]}': {first.reason}."
        )
    notes += [
        f"{counted(count, 'empty cell')} in column '{header}' taken as no catch. "
        'If they mean that the catch is not known, set missing_catch = "unknown".'
        for header, count in reading.empty_catches.items()
        if count
    ]
    for note in notes:
        warn(f"{file.label}: {note}")
    return reading.rejects.rows_loaded
