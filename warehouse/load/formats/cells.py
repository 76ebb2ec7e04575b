"""The one shape that every kind of file is read into: a header, then batches of columns with their lines.

A column holds text, typed numbers or dates, or a mixture. A typed value is loaded as it is. Its text is written only to
match it (`keep`, `skip`, `missing`, a join), to quote it, or to read it as something else, such as an id.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.findings import Finding

NUMBER, TIMESTAMP = pa.float64(), pa.timestamp("us")
OFFSET = pa.int64()  # the seconds by which a clock is ahead of UTC
SPREADSHEET_EPOCH, SAS_EPOCH, R_EPOCH = datetime(1899, 12, 30), datetime(1960, 1, 1), datetime(1970, 1, 1)
DECLARED_MISSING = "<missing>"  # the text of a cell that its file says is not known
UNREAD_TYPE = "<unreadable type: "  # and the start of one in a column of lists or the like
BATCH_ROWS = 100_000
HEADER_LINES = 200  # how far down the header is looked for
UNCALCULATED, MERGED = "<formula>", "<merged>"  # see `why_unknown`


def mask(flags: pa.Array) -> np.ndarray:
    return flags.to_numpy(zero_copy_only=False)


def by_distinct(cells: pa.Array, parse: Callable[[Any], Any], type: pa.DataType) -> pa.Array:
    """Apply `parse` once to each distinct cell."""
    encoded = cells.dictionary_encode()
    return pa.array([parse(cell) for cell in encoded.dictionary.to_pylist()], type).take(encoded.indices)


def header_key(header: str) -> str:
    """What headers are matched on: neither case nor spacing counts."""
    return "".join(header.replace("_", " ").replace("\ufeff", "").casefold().split())


def header_merit(names: Sequence[str], wanted: Collection[str]) -> tuple[int, bool]:
    """How much a row looks like the header: how many of the wanted keys it has, and whether it divides at all."""
    return len({header_key(name) for name in names}.intersection(wanted)), sum(map(bool, names)) > 1


@dataclass(frozen=True)
class BadRow:
    line: int
    text: str
    reason: str
    is_short: bool = False  # it is delimited, and has too few fields


@dataclass(frozen=True)
class Batch:
    lines: np.ndarray
    columns: Sequence[pa.Array]  # one per header: text with no nulls, typed values, or `mixed`
    bad_rows: Sequence[BadRow] = ()

    def only(self, rows: np.ndarray) -> "Batch":
        chosen = pa.array(rows, pa.bool_())
        return Batch(self.lines[rows], [column.filter(chosen) for column in self.columns], self.bad_rows)


@dataclass(frozen=True)
class OtherSheets:
    """The sheets of a workbook, or data frames of an R file, beside the one that was read."""

    noun: str
    chosen: str
    names: Sequence[str]
    alike: Sequence[str]  # those that seem to be more of the same table


@dataclass(frozen=True)
class Cells:
    header: list[str]
    header_line: int
    batches: Callable[[], Iterator[Batch]]  # each call reads the file from its first row
    decimal_hint: str | None = "."  # the mark to assume when no value shows it; None if either is likely
    notes: list[Finding] = field(default_factory=list)
    other_sheets: OtherSheets | None = field(default=None, kw_only=True)
    pads_rows: bool = field(default=False, kw_only=True)  # whether rows that are too short are filled out
    # Every row that might have been the header, with its line. A line of text is here once for each way to divide it.
    top_rows: Sequence[tuple[int, list[str]]] = field(default=(), kw_only=True)
    epoch: datetime | None = SPREADSHEET_EPOCH  # what a date given as a count of days counts from, if that is known
    row_names: Callable[[np.ndarray], pa.Array] | None = None  # by line, where lines would not make lasting ids
    units: Mapping[str, str] = field(default_factory=dict)  # by header, where the file states them


def _text_column(cells: list[str]) -> pa.Array:
    return pa.array(cells, pa.string())


def batched(
    rows: Iterable[tuple[int, Sequence[Any]] | BadRow], width: int, to_column: Callable[[list], pa.Array] = _text_column
) -> Iterator[Batch]:
    """Batches from a reader that works row by row. Each row is its line and `width` cells."""
    good: list[tuple[int, Sequence[Any]]] = []
    bad: list[BadRow] = []

    def batch() -> Batch:
        columns = [to_column([cells[i] for _, cells in good]) for i in range(width)]
        return Batch(np.array([line for line, _ in good], dtype=np.int64), columns, bad)

    for row in rows:
        if len(good) + len(bad) >= BATCH_ROWS and (isinstance(row, BadRow) or not good or row[0] != good[-1][0]):
            yield batch()
            good, bad = [], []
        if isinstance(row, BadRow):
            bad.append(row)
        else:
            good.append(row)
    yield batch()


def sliced(columns: Sequence[pa.Array], count: int) -> Callable[[], Iterator[Batch]]:
    """What gives the batches of a table of `count` rows that is held whole. A line is a row number."""

    def batches() -> Iterator[Batch]:
        for first in range(0, max(count, 1), BATCH_ROWS):
            rows = slice(first, min(first + BATCH_ROWS, count))
            yield Batch(1 + np.arange(rows.start, rows.stop), [column[rows] for column in columns])

    return batches


def mixed(
    texts: pa.Array,
    numbers: pa.Array | None = None,
    moments: pa.Array | None = None,
    offsets: pa.Array | None = None,
    *,
    reasons: pa.Array | None = None,
) -> pa.Array:
    """A column in which every cell has a text, and any may have a number or a date too, as in a spreadsheet.

    `offsets` are those of the dates that state a time zone.
    """
    numbers = pa.nulls(len(texts), NUMBER) if numbers is None else numbers
    moments = pa.nulls(len(texts), TIMESTAMP) if moments is None else moments
    offsets = pa.nulls(len(texts), OFFSET) if offsets is None else offsets
    reasons = pa.nulls(len(texts), pa.string()) if reasons is None else reasons
    parts = {"text": texts, "number": numbers, "moment": moments, "offset": offsets, "reason": reasons}
    return pa.StructArray.from_arrays(list(parts.values()), list(parts))


def of_unread_type(type: object, count: int) -> pa.Array:
    """Stands for a column that cannot be read, which matters only if it is used."""
    return mixed(pa.repeat(f"{UNREAD_TYPE}{type}>", count))


def with_declared_missing(column: pa.Array, is_declared: np.ndarray) -> pa.Array:
    """The column with these cells, which must be empty, marked as not known. An empty catch would pass for none."""
    if not is_declared.any():
        return column
    texts = pc.if_else(is_declared, DECLARED_MISSING, as_text(column))
    return mixed(texts, typed_numbers(column), typed_moments(column), typed_offsets(column))


def _holds_numbers(type: pa.DataType) -> bool:
    return pa.types.is_integer(type) or pa.types.is_floating(type) or pa.types.is_decimal(type)


def _holds_dates(type: pa.DataType) -> bool:
    return pa.types.is_timestamp(type) or pa.types.is_date(type)


def is_typed(column: pa.Array) -> bool:
    """Whether it holds nothing but numbers, or nothing but dates."""
    return _holds_numbers(column.type) or _holds_dates(column.type)


def as_text(column: pa.Array) -> pa.Array:
    """Each cell's text, which is empty for a null."""
    texts = pc.struct_field(column, "text") if pa.types.is_struct(column.type) else column.cast(pa.string())
    return texts.fill_null("")


def why_unknown(column: pa.Array) -> pa.Array | None:
    """For each of a workbook's cells that has no value of its own: its error, UNCALCULATED or MERGED. Others are null.

    A MERGED cell has the value of the cell above it, and the rest are empty. None if the column can hold no such cell.
    """
    return pc.struct_field(column, "reason") if pa.types.is_struct(column.type) else None


def trimmed_text(column: pa.Array) -> pa.Array:
    """Each cell's text, without the spaces round it."""
    return pc.utf8_trim_whitespace(as_text(column))


def typed_numbers(column: pa.Array) -> pa.Array | None:
    """The cells that came as finite numbers, and nulls for the others. None if the column can hold no number."""
    if pa.types.is_struct(column.type):
        column = pc.struct_field(column, "number")
    if not _holds_numbers(column.type):
        return None
    if column.type != NUMBER and not pa.types.is_integer(column.type):
        column = column.cast(pa.string())  # a direct cast would widen a short float's 0.1 to 0.10000000149
    numbers = column.cast(NUMBER, safe=False)
    return pc.if_else(pc.is_finite(numbers), numbers, None)


def typed_moments(column: pa.Array) -> pa.Array | None:
    """The cells that came as dates, as their own zone's clocks showed them. None if the column can hold no date."""
    if pa.types.is_struct(column.type):
        column = pc.struct_field(column, "moment")
    if not _holds_dates(column.type):
        return None
    if pa.types.is_timestamp(column.type) and column.type.tz:
        column = pc.local_timestamp(column)
    if column.type == pa.timestamp("ns"):
        column = pc.round_temporal(column, unit="microsecond")
    # Databases write 'infinity' as the greatest value of the type, which would overflow.
    first, last = (pa.scalar(limit, TIMESTAMP) for limit in (datetime.min, datetime.max))
    if column.type != pa.timestamp("ns"):
        first, last = (limit.cast(column.type, safe=False) for limit in (first, last))
        column = pc.if_else(pc.and_(pc.greater_equal(column, first), pc.less_equal(column, last)), column, None)
    return column.cast(TIMESTAMP)


def typed_offsets(column: pa.Array) -> pa.Array | None:
    """The offsets of the cells that came as times in a zone, and nulls for the others. None if it can hold none."""
    if pa.types.is_struct(column.type):
        return pc.struct_field(column, "offset")
    if not (pa.types.is_timestamp(column.type) and column.type.tz):
        return None
    return pc.seconds_between(column.cast(pa.timestamp(column.type.unit)), pc.local_timestamp(column))


def as_mixed(column: pa.Array) -> pa.Array:
    """Any column in the mixed form, with its text trimmed, so that it can be set beside one of another type."""
    return mixed(
        trimmed_text(column),
        typed_numbers(column),
        typed_moments(column),
        typed_offsets(column),
        reasons=why_unknown(column),
    )


def concatenated(columns: Sequence[pa.Array]) -> pa.Array:
    """The columns end to end. The result is mixed if their types differ."""
    are_alike = len({column.type for column in columns}) == 1
    return pa.concat_arrays(columns if are_alike else list(map(as_mixed, columns)))


def untyped(texts: pa.Array, typed: pa.Array) -> pa.Array:
    """The texts that still need reading: null wherever there is a typed value."""
    return pc.if_else(typed.is_valid(), None, texts)


def with_decimal_comma(column: pa.Array) -> pa.Array:
    """The column with its typed numbers' text written as 27,5, which is how its keeper's codes and keys have them."""
    if (numbers := typed_numbers(column)) is None:
        return column
    texts = as_text(column)
    texts = pc.if_else(numbers.is_valid(), pc.replace_substring(texts, ".", ","), texts)
    return mixed(texts, numbers, typed_moments(column), typed_offsets(column), reasons=why_unknown(column))
