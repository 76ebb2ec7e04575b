"""A file's cells as the types of our columns. A cell that cannot be read is reported; it never passes as missing."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial, reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.findings import Finding, caution
from warehouse.load.formats.cells import (
    SPREADSHEET_EPOCH,
    Batch,
    as_text,
    by_distinct,
    mask,
    typed_moments,
    typed_numbers,
)
from warehouse.load.mapping import Field
from warehouse.load.rejects import Rejects
from warehouse.load.tables import is_position
from warehouse.load.values import identifiers, measures
from warehouse.load.values.date_parts import Dates, parse_fishing_year, read_parts
from warehouse.load.values.dates import DateReader, parse_month
from warehouse.load.values.missing import CodeWatch, matches, without_missing
from warehouse.load.values.numbers import NumberReader, leading_mark, parse_year
from warehouse.load.values.times import parse_time
from warehouse.settings.source import Source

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


class Caster:
    """Types a file's fields. It reads as if by the usual conventions until `reconsider` finds otherwise."""

    def __init__(
        self,
        source: Source,
        fields: Sequence[Field],
        decimal_hint: str | None,
        epoch: datetime | None = SPREADSHEET_EPOCH,
    ) -> None:
        self._source, self._decimal_hint = source, decimal_hint
        self._numbers = {
            field: NumberReader(
                source.decimal or "." if field.positions else ".", _other_forms(field), bool(source.query)
            )
            for field in fields
            if field.column.type in ("number", "integer")
        }
        self._dates = {
            field: DateReader(source.date_format, epoch=epoch) for field in fields if field.column.type == "timestamp"
        }
        self._ids = {field: [identifiers.IdReader() for _ in field.headers] for field in fields}
        self._watches = self._new_watches()

    def _new_watches(self) -> dict[Field, CodeWatch]:
        return {field: CodeWatch(field) for field in self._numbers if len(field.positions) == 1}

    def read(self, field: Field, batch: Batch) -> Typed:
        columns = [batch.columns[i] for i in field.positions] or [pa.repeat(field.constant, len(batch.lines))]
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
            codes = [matches(part, field.missing) for part in parts]
            parts = [pc.if_else(is_code, "", part) for is_code, part in zip(codes, parts, strict=True)]
            is_declared = reduce(np.logical_or, codes)
        parts = [without_missing(part, field.column.type) for part in parts]
        if typed is not None:
            typed = pc.if_else(parts[0].is_valid(), typed, None)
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
        """Doubts about what was read: numbers that seem to mean 'not known', and bare times taken as hours."""
        for watch in self._watches.values():
            yield from watch.findings()
        for field, reader in self._dates.items():
            if reader.times.digits == 2:
                yield caution(
                    "whole_hours", f"no time in column '{field.header}' is above 24, so they were read as whole hours."
                )

    def reconsider(self, rejects: Rejects) -> bool:
        """Having seen every value, settle the conventions. True if the file must be read again."""
        changes = [
            self._settle_decimal_marks(),
            self._settle_date_orders(rejects),
            *(reader.times.reconsider() for reader in self._dates.values()),
            *(reader.reconsider() for readers in self._ids.values() for reader in readers),
        ]
        if any(changes):
            self._watches = self._new_watches()
        return any(changes)

    def _settle_decimal_marks(self) -> bool:
        if self._source.decimal or self._source.query:
            return False
        readers = {field: reader for field, reader in self._numbers.items() if field.positions}
        of_file = leading_mark(sum((reader.votes for reader in readers.values()), Counter()))
        changed = False
        for field, reader in readers.items():
            mark = leading_mark(reader.votes) or of_file
            if mark is None and reader.undecided and ("," in reader.undecided or self._decimal_hint is None):
                raise SourceError(
                    f"in column '{field.header}', '{reader.undecided}' could hold a decimal mark or a thousands "
                    'separator. Set decimal = "." or decimal = "," in its [[source]].'
                )
            if mark == "," and (reader.undecided or reader.votes.total()):
                reader.mark, changed = ",", True
        return changed

    def _settle_date_orders(self, rejects: Rejects) -> bool:
        for field, reader in self._dates.items():
            _refuse_mixed_orders(field, reader, rejects)
        possible = {field: reader.possible_orders() for field, reader in self._dates.items() if reader.open_to_order}
        shown = {orders[0] for orders in possible.values() if len(orders) == 1}
        changed = False
        for field, orders in possible.items():
            reader = self._dates[field]
            if len(orders) > 1 and len(orders := [order for order in orders if order in shown]) != 1:
                raise SourceError(
                    f"in column '{field.header}', dates such as '{min(reader.open_to_order)}' do not show which part "
                    'is the day. Set date_format in its [[source]], for example date_format = "%d/%m/%Y".'
                )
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
