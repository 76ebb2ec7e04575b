"""A file's cells as the types of our columns. A cell that cannot be read is reported; it never passes as missing."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial, reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.findings import Finding, caution, note
from warehouse.load.formats.cells import (
    DECLARED_MISSING,
    SPREADSHEET_EPOCH,
    UNREAD_TYPE,
    Batch,
    as_text,
    by_distinct,
    mask,
    typed_moments,
    typed_numbers,
    typed_offsets,
)
from warehouse.load.mapping import Field
from warehouse.load.rejects import Rejects
from warehouse.load.tables import is_position
from warehouse.load.values import identifiers, measures
from warehouse.load.values.conventions import DecimalMarks, Origin, borrowed
from warehouse.load.values.date_parts import PERIODS, QUARTERS, Dates, parse_fishing_year, read_parts, read_periods
from warehouse.load.values.dates import DateReader, parse_month
from warehouse.load.values.missing import CodeWatch, matches, without_missing
from warehouse.load.values.numbers import NumberReader, parse_year
from warehouse.load.values.times import parse_time
from warehouse.load.values.zones import Zones, unused_zone_letters, written_offsets
from warehouse.settings.source import IGNORED_ZONE, Source

EXPECTED = {
    "number": "a number",
    "integer": "a whole number",
    "year": "a year",
    "month": "a month",
    "timestamp": "a date",
    "id": "a whole identifier: a spreadsheet has rounded it",
}


@dataclass(frozen=True)
class Typed:
    """One field's cells in one batch."""

    given: pa.Array  # the cells, as text unless all came typed; null where missing
    values: pa.Array  # null also where unreadable
    is_declared_missing: np.ndarray | bool = False
    dates: Dates | None = None  # for a date in parts
    offsets_h: pa.Array | None = None  # hours ahead of UTC, for times that state a zone

    def quoted(self, rows: np.ndarray) -> list[str]:
        """The text of the cells at these positions."""
        return as_text(self.given.take(rows)).to_pylist()

    @property
    def unreadable(self) -> np.ndarray:
        if self.dates:
            return self.dates.is_unreadable
        return mask(pc.and_(self.values.is_null(), self.given.is_valid()))

    @property
    def lacking(self) -> np.ndarray:
        """Where nothing at all is known. A date in parts may still have its year."""
        return mask(pc.and_(self.values.is_null(), self.dates.years.is_null() if self.dates else True))


def why_unreadable(field: Field, text: str) -> str:
    """With the setting that would help, where the text shows that the mapping is at fault."""
    name, type = field.column.name, field.column.type
    if type == "timestamp" and len(field.headers) > 1:
        return "these parts are not [date, time], nor [year, month, day, time] as far as they go"
    if type == "timestamp" and parse_year(text) and len(text) >= 4 and name == "start_time":
        return "this is a year and not a date, so map it to fishing_year, or list it with its month"
    if type == "timestamp" and parse_time(text) is not None:
        return f"this is a time with no date, so map {name} to a list of the date's header and this one"
    if name.endswith("_h") and re.match(r"190[04]-", text):
        return "this is a date. If it stands for a day or more, give the column the format [h]:mm in the spreadsheet"
    return "this is not a position" if is_position(name) else f"this is not {EXPECTED[type]}"


def _in_file_units(text: str, factor: tuple[float, float]) -> float | None:
    """4:10 is hours and minutes, whatever the unit of the column's plain numbers."""
    hours = measures.parse_hours(text)
    return None if hours is None else hours * factor[1] / factor[0]


def _position(text: str, field: Field) -> float | None:
    """A hemisphere's letter settles the sign, so the -1 that signs the column's plain numbers must not turn it."""
    value = measures.parse_position(text, field.column.name.endswith("longitude"), field.is_packed)
    return -value if value and field.factor[0] < 0 and measures.HEMISPHERE.search(text) else value


def _other_forms(field: Field) -> Callable[[str], float | None] | None:
    name = field.column.name
    if is_position(name):
        return partial(_position, field=field)
    if name == "month":
        return parse_month
    return partial(_in_file_units, factor=field.factor) if name.endswith("_h") else None


def _shown(parts: Sequence[pa.Array]) -> pa.Array:
    """Several cells as one text, which is null only if they all are."""
    text = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*(part.fill_null("") for part in parts), " "))
    return pc.if_else(pc.equal(text, ""), None, text)


def _typed_values(field: Field, columns: Sequence[pa.Array]) -> pa.Array | None:
    """The cells of the field's first column that came with the type that it needs, if any can have."""
    if field.column.type == "timestamp":
        return typed_moments(columns[0])
    return typed_numbers(columns[0]) if field.column.type in ("number", "integer") and len(columns) == 1 else None


def _refuse_unread_type(field: Field, columns: Sequence[pa.Array]) -> None:
    """Every cell of such a column has the same text, which would pass for one id."""
    for header, column in zip(field.headers, columns, strict=True):
        if pa.types.is_struct(column.type) and not field.is_unasked:
            texts = as_text(column)
            if len(unread := texts.filter(pc.starts_with(texts, UNREAD_TYPE))):
                raise SourceError(
                    f"column '{header}' is of a type that cannot be read: {unread[0].as_py()[len(UNREAD_TYPE) : -1]}. "
                    "Save it with one plain value in each row, or map another. With [], a header is ignored."
                )


class Caster:
    """Types a file's fields. It reads as if by the usual conventions until `reconsider` finds otherwise."""

    def __init__(
        self,
        source: Source,
        fields: Sequence[Field],
        decimal_hint: str | None,
        epoch: datetime | None = SPREADSHEET_EPOCH,
        joins: Sequence[Origin] = (),
    ) -> None:
        self._source, self._joins = source, joins
        self._own = Origin(source.decimal, source.date_format, decimal_hint, epoch, {})
        numbers = [field for field in fields if field.column.type in ("number", "integer")]
        self._marks = DecimalMarks(
            source, {field: self._origin(field.positions) for field in numbers if field.positions}
        )
        self._numbers = {
            field: NumberReader(
                self._marks.stated(self._origin(field.positions)) or "." if field.positions else ".",
                _other_forms(field),
                bool(source.query) and self._origin(field.positions) is self._own,
            )
            for field in numbers
        }
        self._dates = {field: self._date_reader(field) for field in fields if field.column.type == "timestamp"}
        self._periods = {
            field: reader.pattern
            for field, reader in self._dates.items()
            if reader.pattern in PERIODS and field.column.name in ("start_time", "date")
        }
        self._borrowed: list[Finding] = []
        self.codes_found: set[str] = set()  # the texts that `missing` matched
        self.zones = Zones(source.time_zone)
        self._ids = {field: [identifiers.IdReader() for _ in field.headers] for field in fields}
        self._watches = self._new_watches()

    def _origin(self, positions: Sequence[int]) -> Origin:
        """The file that holds the first of these columns. A constant has none, and is the source's own."""
        return next((join for join in self._joins if positions and positions[0] in join.columns), self._own)

    def _date_reader(self, field: Field) -> DateReader:
        origin, pattern = self._origin(field.positions), self._source.date_format
        if origin.label and pattern and origin.contradicts(field, pattern):
            pattern = None
        return DateReader(origin.date_format or pattern, epoch=origin.epoch)

    def mark_at(self, position: int) -> str | None:
        """The decimal mark of the file that holds a column, as far as is known before its rows are read."""
        origin = self._origin([position])
        return self._marks.stated(origin) or origin.decimal_hint

    def _new_watches(self) -> dict[Field, CodeWatch]:
        return {field: CodeWatch(field) for field in self._numbers if len(field.positions) == 1}

    def read(self, field: Field, batch: Batch) -> Typed:
        columns = [batch.columns[i] for i in field.positions] or [pa.repeat(field.constant, len(batch.lines))]
        _refuse_unread_type(field, columns)
        cells = self._read(field, columns, batch)
        return self._localised(field, cells, columns) if field in self._dates else cells

    def _localised(self, field: Field, cells: Typed, columns: Sequence[pa.Array]) -> Typed:
        """Times that state a zone, as local clock times with their offsets."""
        offsets = typed_offsets(columns[0]) if len(columns) == 1 else None
        if self._dates[field].times.has_zones:
            written = written_offsets(as_text(columns[-1]))  # a zone on a separate date says nothing of the time
            offsets = written if offsets is None else pc.coalesce(offsets, written)
        if offsets is None:
            return cells
        moments, offsets = self.zones.localise(field.header, cells.values, offsets)
        return replace(cells, values=moments, offsets_h=None if offsets is None else pc.divide(offsets, 3600.0))

    def _read(self, field: Field, columns: Sequence[pa.Array], batch: Batch) -> Typed:
        typed = _typed_values(field, columns)
        is_whole_column = len(columns) == 1 and not field.missing
        if is_whole_column and typed is not None and typed.null_count == columns[0].null_count:
            values = (
                typed if field in self._dates else self._converted(field, self._numbers[field].accept(typed), batch)
            )
            return Typed(columns[0], values)
        parts = list(map(as_text, columns))
        is_declared: np.ndarray | bool = False
        if field.missing:
            mark = self._numbers[field].mark if field in self._numbers else self.mark_at(field.positions[0])
            codes = [matches(column, field.missing, mark=mark) for column in columns]
            for is_code, part in zip(codes, parts, strict=True):
                self.codes_found.update(part.filter(is_code).unique().to_pylist() if is_code.any() else ())
            parts = [pc.if_else(is_code, "", part) for is_code, part in zip(codes, parts, strict=True)]
            is_declared = reduce(np.logical_or, codes)
        if pa.types.is_struct(columns[0].type):
            is_declared = is_declared | mask(pc.equal(parts[0], DECLARED_MISSING))
        parts = [without_missing(part, field.column.type) for part in parts]
        if typed is not None:
            typed = pc.if_else(parts[0].is_valid(), typed, None)
        if date_format := self._periods.get(field):
            dates = read_periods(_shown(parts), date_format)
            return Typed(_shown(parts), dates.moments, dates=dates)
        if len(parts) > 1:
            return self._from_parts(field, parts, typed, batch)
        return Typed(parts[0], self._cast(field, parts[0], typed, batch), is_declared)

    def _from_parts(self, field: Field, parts: list[pa.Array], typed: pa.Array | None, batch: Batch) -> Typed:
        if field.column.type == "timestamp":
            dates = read_parts(parts, self._dates[field], typed)
            return Typed(_shown(parts), dates.moments, dates=dates)
        whole = pc.binary_join_element_wise(*parts, " ")  # null if any part is
        if field.column.type == "number":
            return Typed(_shown(parts), self._cast(field, whole, None, batch))
        if self._source.allow_blank_parts:
            whole = _shown(parts)
            parts = [pc.if_else(whole.is_valid(), part.fill_null(""), None) for part in parts]
        ids = identifiers.joined([read(part) for read, part in zip(self._ids[field], parts, strict=True)])
        return Typed(whole, pc.utf8_upper(ids) if field.column.type == "code" else ids)

    def _converted(self, field: Field, values: pa.Array, batch: Batch) -> pa.Array:
        """The file's numbers in our column's unit and type."""
        if field in self._watches:
            self._watches[field].see(values, batch.lines)
        times, over = field.factor
        if field.column.type == "integer":
            whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**31))
            return pc.if_else(whole, values, None).cast(pa.int32())
        if field.is_packed:
            return measures.unpacked(values)
        return values if times == over else pc.divide(pc.multiply(values, float(times)), float(over))

    def _cast(self, field: Field, texts: pa.Array, typed: pa.Array | None, batch: Batch) -> pa.Array:
        match field.column.type:
            case "number" | "integer":
                return self._converted(field, self._numbers[field](texts, typed), batch)
            case "year" if self._source.table == "effort":
                return by_distinct(texts, parse_fishing_year, pa.int32())
            case "year":
                return by_distinct(texts, parse_year, pa.int32())
            case "month":
                return by_distinct(texts, parse_month, pa.int32())
            case "timestamp":
                return self._dates[field](texts, typed)
            case "code":
                return pc.utf8_upper(identifiers.composed(texts))
            case "id":
                return self._ids[field][0](texts)
        return identifiers.composed(texts)

    def findings(self) -> Iterator[Finding]:
        """Doubts about what was read: borrowed conventions, likely codes for 'not known', and times taken as hours."""
        yield from self._borrowed
        for watch in self._watches.values():
            yield from watch.findings()
        yield from self.zones.findings()
        for field, reader in self._dates.items():
            yield from reader.counts.findings(field.header)
            if self._periods.get(field) == QUARTERS:
                yield note("quarters_as_months", f"each quarter in column '{field.header}' was given its middle month.")
            if reader.times.zone_letters and self._source.time_zone != IGNORED_ZONE:
                yield unused_zone_letters(field.header, reader.times.zone_letters)
            if reader.times.digits == 2:
                yield caution(
                    "whole_hours", f"no time in column '{field.header}' is above 24, so they were read as whole hours."
                )

    def reconsider(self, rejects: Rejects) -> bool:
        """Having seen every value, settle the conventions. True if the file must be read again."""
        changes = [
            self._marks.settle(self._numbers, self._borrowed),
            self._settle_date_orders(rejects),
            self.zones.reconsider(),
            *(reader.counts.reconsider() for reader in self._dates.values()),
            *(reader.times.reconsider() for reader in self._dates.values()),
            *(reader.reconsider() for readers in self._ids.values() for reader in readers),
        ]
        if any(changes):
            self._watches = self._new_watches()
        return any(changes)

    def _settle_date_orders(self, rejects: Rejects) -> bool:
        for field, reader in self._dates.items():
            _refuse_mixed_orders(field, reader, rejects)
        possible = {field: reader.possible_orders() for field, reader in self._dates.items() if reader.open_to_order}
        origins = {field: self._origin(field.positions) for field in possible}
        for field, origin in origins.items():
            if origin.label and len(possible[field]) > 1 and (order := origin.date_order(field)) in possible[field]:
                possible[field] = [order]
        shown = {field: orders[0] for field, orders in possible.items() if len(orders) == 1}
        changed = False
        for field, orders in possible.items():
            reader, origin = self._dates[field], origins[field]
            in_own_file = {order for other, order in shown.items() if origins[other] is origin}
            if len(orders) > 1:
                example = min(reader.open_to_order)
                orders = [order for order in orders if order in (in_own_file or shown.values())]
                if len(orders) != 1:
                    raise SourceError(
                        f"in column '{field.header}', dates such as '{example}' do not show which part is the day. "
                        f'Set date_format in {origin.settings}, for example date_format = "%d/%m/%Y".'
                    )
                if not in_own_file:
                    self._borrowed.append(borrowed(field, origin, example, "order of day and month", "date_format"))
            changed |= orders[0] != reader.order
            reader.order = orders[0]
        return changed


def _refuse_mixed_orders(field: Field, reader: DateReader, rejects: Rejects) -> None:
    """The first reading is day first, so the dates that can only be month first are among its rejects."""
    day_first, month_first = reader.only_in_order("dmy"), reader.only_in_order("mdy")
    if day_first and month_first and reader.possible_orders() != ["ymd"]:
        dates = ((r.source_line, re.split(r"[ T,]", r.value)[0]) for r in rejects.found.get(field.header, ()))
        example = next((f"line {n}, '{text}'," for n, text in dates if text in month_first), f"'{min(month_first)}'")
        raise SourceError(
            f"column '{field.header}' has dates in both orders: '{min(day_first)}' is day first, and {example} is "
            "month first. A date such as 02/04 could then be either. Have the dates saved in one order. If only a few "
            "are slips, set date_format, and those that do not fit it will be reported."
        )
    if example_text := reader.half_converted():
        raise SourceError(
            f"in column '{field.header}', every date such as '{example_text}' has a day above 12, and no other date "
            "has. A spreadsheet has probably swapped day and month wherever it could. Get the original file, or set "
            "date_format if the dates are right."
        )
