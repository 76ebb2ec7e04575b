"""`join`: the columns of another file, such as one of trips, set beside each row of a source."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import PurePosixPath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.console import counted
from warehouse.errors import SourceError
from warehouse.findings import Finding, Private, caution
from warehouse.load.files import FoundFile
from warehouse.load.formats.cells import (
    TIMESTAMP,
    Batch,
    Cells,
    as_mixed,
    as_text,
    by_distinct,
    header_key,
    mask,
    mixed,
    typed_moments,
    typed_numbers,
    typed_offsets,
    why_unknown,
)
from warehouse.load.formats.reader import read_cells
from warehouse.load.mapping import named_position
from warehouse.load.stray_rows import StrayRows
from warehouse.load.values import identifiers
from warehouse.load.values.conventions import Origin
from warehouse.load.values.day_counts import DayCounts
from warehouse.load.values.missing import without_missing
from warehouse.settings.source import Join


def _keys(columns: Sequence[pa.Array]) -> pa.Array:
    """As ids are matched elsewhere: neither case nor leading zeros count."""
    ids = [identifiers.IdReader()(without_missing(as_text(column), "id")) for column in columns]
    return pc.utf8_upper(identifiers.joined(ids))


@dataclass(frozen=True)
class Lookup:
    """One join, with one row for each key."""

    origin: Origin
    own_positions: list[int]  # of the key, in the source's rows
    keys: pa.Array

    def extend(self, batch: Batch) -> tuple[Batch, np.ndarray]:
        """The batch with this file's columns after its own, and which rows found no match. Theirs are empty."""
        places = pc.index_in(_keys([batch.columns[i] for i in self.own_positions]), self.keys, skip_nulls=True)
        added = [column.take(places) for column in self.origin.columns.values()]
        return replace(batch, columns=[*batch.columns, *added]), mask(places.is_null())


def _data_batches(cells: Cells, key_positions: list[int], wanted: Collection[str]) -> Iterator[Batch]:
    """Without repeated headers. One that moves a column is refused, as it is in the source's own file."""
    used = [i for i, header in enumerate(cells.header) if header_key(header) in wanted]
    strays = StrayRows(cells, [], also_used=[*key_positions, *used])
    for batch in cells.batches():
        for row in batch.bad_rows:
            strays.check_misfit(row)
        yield batch.only(~strays.headers(batch, np.ones(len(batch.lines), bool)))


def _read(
    file: FoundFile, join: Join, table: str, wanted: Collection[str], notes: list[Finding]
) -> tuple[Cells, pa.Table]:
    """The file, and its cells by header, after the columns " key" and " place", whose names no header can have."""
    try:
        cells = read_cells(file, join, table, {*wanted, *map(header_key, join.on.values())})
        key_positions = [named_position(cells, header, "join.on") for header in join.on.values()]
        batches = list(_data_batches(cells, key_positions, wanted))
    except (SourceError, OSError, pa.ArrowException) as error:
        raise SourceError(f"in {file.label}, which it joins, {error}") from None
    name = Private(file.label, "a joined file")
    notes += [note.prefixed("in ", name, ", ") for note in cells.notes]
    if bad := [row for batch in batches for row in batch.bad_rows]:
        notes.append(
            caution(
                "unreadable_rows",
                f"{counted(len(bad), 'row')} of ",
                name,
                f" could not be joined. The first is line {bad[0].line}",
                Private(f", '{bad[0].text[:60]}'"),
                f": {bad[0].reason}.",
            )
        )
    columns = [pa.concat_arrays([batch.columns[i] for batch in batches]) for i in range(len(cells.header))]
    places = [f"{file.label} line {line}" for batch in batches for line in batch.lines]
    named = {" key": _keys([columns[i] for i in key_positions]), " place": pa.array(places, pa.string())}
    for position, header in enumerate(cells.header):
        if header and position not in key_positions:
            position = named_position(cells, header, "join") if header_key(header) in wanted else position
            named[header] = as_mixed(columns[position])  # another of the join's files may give it another type
    return cells, pa.table(named)


def _with_days_counted(rows: pa.Table, epoch: datetime | None, date_format: str | None) -> pa.Table:
    """With a date beside each number that could be a count of days, for a join whose files differ in their epochs."""
    for place in range(2, rows.num_columns):
        column, counts = rows.column(place).combine_chunks(), DayCounts(epoch, date_format)
        days = by_distinct(as_text(column), counts, TIMESTAMP)
        if counts.reconsider():
            days = by_distinct(as_text(column), counts, TIMESTAMP)
        moments = pc.coalesce(typed_moments(column), days)
        dated = mixed(
            as_text(column), typed_numbers(column), moments, typed_offsets(column), reasons=why_unknown(column)
        )
        rows = rows.set_column(place, rows.field(place), dated)
    return rows


def _one_row_a_key(rows: pa.Table, join: Join) -> pa.Table:
    """A row that is merely repeated does no harm. Two that differ would multiply the source's rows."""
    rows = rows.filter(rows[" key"].is_valid())
    first = rows.take(pc.index_in(rows[" key"], rows[" key"].combine_chunks()))
    for name in rows.column_names[2:]:
        if (row := pc.index(pc.equal(as_text(rows[name]), as_text(first[name])), False).as_py()) >= 0:
            raise SourceError(
                f"the join would multiply its rows: {first[' place'][row]} and {rows[' place'][row]} both have "
                f"{' + '.join(join.on.values())} '{rows[' key'][row]}', and differ in '{name}'. List more headers in "
                "join.on, so that each row has one match."
            )
    return rows


def _aligned(tables: list[pa.Table]) -> pa.Table:
    """Several files as one, under the first spelling of each header."""
    spellings: dict[str, str] = {}
    for table in tables:
        for name in table.column_names[2:]:
            spellings.setdefault(header_key(name), name)
    if len(tables) > 1:
        tables = [
            table.rename_columns({name: spellings[header_key(name)] for name in table.column_names[2:]})
            for table in tables
        ]
    return pa.concat_tables(tables, promote_options="default")


def _stated_unit(name: str, files: Sequence[Cells], label: str) -> str | None:
    """The unit that a join's files state for a column, if any. They are read as one, so must agree."""
    units = {each.units.get(h) for each in files for h in each.header if header_key(h) == header_key(name)}
    if len(units) > 1:
        raise SourceError(f"the files of {label}, which it joins, do not all state the same unit for '{name}'.")
    return units.pop()


def look_up(
    cells: Cells, join: Join, files: Sequence[FoundFile], table: str, wanted: Collection[str]
) -> tuple[Cells, Lookup]:
    """The source's cells with a longer header, and what fills the new columns.

    A header that both files have means the source's own. The other is then known as `trips.Date`, after its file.
    """
    own_positions, notes = [named_position(cells, header, "join.on") for header in join.on], list(cells.notes)
    read = [_read(file, join, table, wanted, notes) for file in files]
    epochs, hints = {each.epoch for each, _ in read}, {each.decimal_hint for each, _ in read}
    tables = [
        rows if len(epochs) == 1 else _with_days_counted(rows, each.epoch, join.date_format) for each, rows in read
    ]
    rows = _one_row_a_key(_aligned(tables), join)
    label = files[0].label if len(files) == 1 else join.path
    stem, taken, added = PurePosixPath(files[0].label).stem, set(map(header_key, cells.header)), []
    units = dict(cells.units)
    for name in rows.column_names[2:]:
        added.append(f"{stem}.{name}" if header_key(name) in taken else name)
        if header_key(added[-1]) in wanted and (unit := _stated_unit(name, [each for each, _ in read], label)):
            units[added[-1]] = unit
        if header_key(name) in taken and header_key(name) in wanted and header_key(added[-1]) not in wanted:
            notes.append(
                caution(
                    "header_in_both_files",
                    f"its own column '{name}' was used, not that of ",
                    Private(label, "a joined file"),
                    ".",
                    remedy=f"For the other, map '{added[-1]}'.",
                )
            )
    keys, _, *columns = (column.combine_chunks() for column in rows.columns)
    origin = Origin(
        join.decimal,
        join.date_format,
        None if None in hints else read[0][0].decimal_hint,
        read[0][0].epoch,
        dict(enumerate(columns, len(cells.header))),
        label,
        is_saved_alike=len(hints) == 1,
    )
    return replace(cells, header=[*cells.header, *added], notes=notes, units=units), Lookup(origin, own_positions, keys)
