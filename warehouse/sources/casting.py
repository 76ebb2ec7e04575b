"""Text cells to typed values. A cell that cannot be read is reported; it never passes as missing."""

from collections import Counter
from collections.abc import Sequence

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


def without_missing(texts: pa.Array, type: str) -> pa.Array:
    trimmed = pc.utf8_trim_whitespace(texts)
    missing = pc.is_in(trimmed, MISSING_QUANTITY if type in EXPECTED else MISSING)
    return pc.if_else(missing, None, trimmed) if missing.true_count else trimmed


def _identifiers(texts: pa.Array) -> pa.Array:
    """Spreadsheets and pandas write the identifier 123 as 123.0."""
    if pc.ends_with(texts, ".0").true_count or pc.ends_with(texts, ",0").true_count:
        return pc.replace_substring_regex(texts, r"^(-?\d+)[.,]0$", r"\1")
    return texts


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

    def cast(self, field: Field, texts: pa.Array) -> pa.Array:
        """Values for cells that have been through `without_missing`: null where one cannot be read."""
        match field.column.type:
            case "number":
                values, (times, over) = self._numbers[field](texts), field.factor
                return values if times == over else pc.divide(pc.multiply(values, float(times)), float(over))
            case "integer":
                values = self._numbers[field](texts)
                whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**31))
                return pc.if_else(whole, values, None).cast(pa.int32())
            case "year":
                return by_distinct(texts, parse_year, pa.int32())
            case "timestamp":
                return self._dates[field](texts)
            case "code":
                return pc.utf8_upper(texts)
            case "id":
                return _identifiers(texts)
        return texts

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
