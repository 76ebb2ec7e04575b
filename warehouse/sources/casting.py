"""Text cells to typed values. A cell that cannot be read is reported; it never passes as missing."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from unicodedata import normalize

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.settings.source import Source
from warehouse.sources.dates import DateReader
from warehouse.sources.mapping import Field
from warehouse.sources.numbers import NumberReader, by_distinct, leading_mark, parse_year

MISSING = pa.array(["", "NA", "NULL", "[NULL]", "null", "Null", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "\\N"])
# These could be somebody's code, so mean missing only where a number or a date is expected.
MISSING_QUANTITY = pa.concat_arrays([MISSING, pa.array(["-", "--", "–", "—", ".", "?", "na", "None", "none", "NAN"])])
EXPECTED = {"number": "a number", "integer": "a whole number", "year": "a year", "timestamp": "a date"}
EXPECTED["id"] = "a whole identifier: a spreadsheet has rounded it"


def without_missing(texts: pa.Array, type: str) -> pa.Array:
    trimmed = pc.utf8_trim_whitespace(texts)
    missing = pc.is_in(trimmed, MISSING_QUANTITY if type in EXPECTED and type != "id" else MISSING)
    return pc.if_else(missing, None, trimmed) if missing.true_count else trimmed


def _identifier(text: str) -> str | None:
    """An id that has been through a spreadsheet, pandas or R as a number: 123.0, 12,345, 1e+05 or ="007"."""
    if match := re.fullmatch(r'(-?\d+)[.,]0+|="(.*)"', text):
        return match[1] or match[2]
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
        return text.replace(",", "")
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d\d", text):
        # A spreadsheet's capital E comes with the last digits rounded away, so the id is lost.
        return str(int(Decimal(text.replace(",", ".")))) if "e" in text else None
    return text


def _composed(texts: pa.Array) -> pa.Array:
    """A macron may be saved as part of its letter or after it. Either way it is one name."""
    return (
        texts
        if texts.buffers()[2].to_pybytes().isascii()
        else by_distinct(texts, partial(normalize, "NFC"), pa.string())
    )


def _identifiers(texts: pa.Array) -> pa.Array:
    data = texts.buffers()[2].to_pybytes()
    return by_distinct(texts, _identifier, pa.string()) if any(sign in data for sign in b".,+=") else texts


class Caster:
    """Types a file's fields. It reads as if by the usual conventions until `reconsider` finds otherwise."""

    def __init__(self, source: Source, fields: Sequence[Field], decimal_hint: str | None) -> None:
        self._source, self._decimal_hint = source, decimal_hint
        self._numbers = {
            field: NumberReader(source.decimal or "." if field.position is not None else ".")
            for field in fields
            if field.column.type in ("number", "integer")
        }
        self._dates = {field: DateReader(source.date_format) for field in fields if field.column.type == "timestamp"}

    def read(self, field: Field, cells: pa.Array) -> tuple[pa.Array, pa.Array]:
        """The cells with missing ones null, and their values: null also where one cannot be read."""
        if field.column.type == "number" and (values := self._numbers[field].plain(cells)) is not None:
            return cells, self._converted(field, values)
        texts = without_missing(cells, field.column.type)
        return texts, self._cast(field, texts)

    @staticmethod
    def _converted(field: Field, values: pa.Array) -> pa.Array:
        times, over = field.factor
        return values if times == over else pc.divide(pc.multiply(values, float(times)), float(over))

    def _cast(self, field: Field, texts: pa.Array) -> pa.Array:
        match field.column.type:
            case "number":
                return self._converted(field, self._numbers[field](texts))
            case "integer":
                values = self._numbers[field](texts)
                whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**31))
                return pc.if_else(whole, values, None).cast(pa.int32())
            case "year":
                return by_distinct(texts, parse_year, pa.int32())
            case "timestamp":
                return self._dates[field](texts)
            case "code":
                return pc.utf8_upper(_composed(texts))
            case "id":
                return _identifiers(_composed(texts))
        return _composed(texts)

    def reconsider(self) -> bool:
        """Having seen every value, settle the conventions. True if the file must be read again."""
        return any([self._settle_decimal_marks(), self._settle_date_orders()])

    def _settle_decimal_marks(self) -> bool:
        if self._source.decimal:
            return False
        readers = {field: reader for field, reader in self._numbers.items() if field.position is not None}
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

    def _settle_date_orders(self) -> bool:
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
