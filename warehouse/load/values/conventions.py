"""How each of a row's files writes its numbers and dates. A joined file need not do so as its source does."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa

from warehouse.errors import SourceError
from warehouse.findings import Finding, Private, caution
from warehouse.load.formats.cells import as_text, typed_moments, typed_numbers, untyped
from warehouse.load.mapping import Field
from warehouse.load.values.dates import DateReader
from warehouse.load.values.missing import matches, without_missing
from warehouse.load.values.numbers import NumberReader, leading_mark
from warehouse.settings.source import Source


@dataclass(frozen=True, eq=False)
class Origin:
    """The source's own file or one of its joins, with what its settings and its kind say of its values."""

    decimal: str | None
    date_format: str | None
    decimal_hint: str | None
    epoch: datetime | None
    columns: Mapping[int, pa.Array]  # all of a join's cells, by their place in a row; none for the source's own file
    label: str = ""  # of a join
    is_saved_alike: bool = True  # false for a join of several files, only some of which use semicolons

    @property
    def settings(self) -> str:
        """Where in cpue.toml its settings go."""
        return "its join" if self.label else "its [[source]]"

    def _texts(self, field: Field) -> pa.Array:
        """The distinct texts of a joined field that need reading, whether or not their rows are matched."""
        column = self.columns[field.positions[0]]
        texts = untyped(untyped(as_text(column), typed_numbers(column)), typed_moments(column)).unique()
        return without_missing(texts.filter(~matches(texts, field.missing)), "number").drop_null()

    def decimal_votes(self, fields: Iterable[Field]) -> Counter[str]:
        """How many texts of these joined fields only a point, or only a comma, can explain."""
        reader = NumberReader()
        for each in fields:
            reader(self._texts(each))
        return reader.votes

    def date_order(self, field: Field) -> str | None:
        """The order of day and month that a joined field shows, if it leaves no doubt."""
        reader = DateReader(epoch=self.epoch)
        reader(self._texts(field))
        orders = reader.possible_orders()
        return orders[0] if len(orders) == 1 and reader.open_to_order else None

    def contradicts(self, field: Field, pattern: str) -> bool:
        """Whether a joined field has dates that do not fit the source's pattern, and can all be read without it."""
        texts, order = self._texts(field), self.date_order(field)
        reader = DateReader(order=order or "dmy", epoch=self.epoch)
        if reader(texts).null_count or (reader.open_to_order and not order):
            return False
        misfits = DateReader(pattern)(texts).null_count
        return misfits > 0 if order else misfits == len(texts)


def borrowed(field: Field, origin: Origin, text: str, convention: str, setting: str) -> Finding:
    """The finding that a value which can be read in two ways was read as another file writes its own."""
    return caution(
        "borrowed_convention",
        f"column '{field.header}'",
        *((" of ", Private(origin.label, "a joined file")) if origin.label else ()),
        f" does not show its {convention}, so was read like another of the joined files",
        Private(f". It has values such as '{text}'"),
        ".",
        remedy=f"Check them, and set {setting} in {origin.settings}.",
    )


class DecimalMarks:
    """Decides each column's decimal mark: from the settings, its own values, its own file's, or at last another's."""

    def __init__(self, source: Source, origins: Mapping[Field, Origin]) -> None:
        self._source, self._origins = source, origins
        self._votes = {
            origin: origin.decimal_votes(field for field in origins if origins[field] is origin)
            if origin.label and not origin.decimal
            else Counter[str]()
            for origin in set(origins.values())
        }

    def stated(self, origin: Origin) -> str | None:
        """The source's `decimal` serves a join that has none, unless the joined file shows only the other mark."""
        mark, votes = self._source.decimal, +self._votes.get(origin, Counter())
        return origin.decimal or (mark if mark in votes or not votes else None)

    def settle(self, readers: Mapping[Field, NumberReader], findings: list[Finding]) -> bool:
        """Set the mark of each reader, now that it has seen its column. True if the file must be read again."""
        votes = {origin: joined.copy() for origin, joined in self._votes.items()}
        for field, origin in self._origins.items():
            votes[origin] += readers[field].votes
        changed = False
        for field, origin in self._origins.items():
            reader = readers[field]
            if origin.decimal or (self._source.query and not origin.label):
                continue
            shown = leading_mark(reader.votes) or leading_mark(votes[origin])
            mark = self.stated(origin) or shown
            if reader.undecided:
                mark = mark or self._of_other_files(field, reader.undecided, votes)
                is_unusual = mark != (origin.decimal_hint or ",") and not shown
                if is_unusual or not origin.is_saved_alike:
                    findings.append(borrowed(field, origin, reader.undecided, "decimal mark", "decimal"))
            if mark and mark != reader.mark and (reader.undecided or reader.votes.total() or field.missing):
                reader.mark, changed = mark, True
        return changed

    def _of_other_files(self, field: Field, text: str, votes: Mapping[Origin, Counter[str]]) -> str:
        """The mark for a file that does not show its own. 1.250 between commas owes nothing to a file of semicolons."""
        origin = self._origins[field]
        is_in_doubt = "," in text or origin.decimal_hint is None
        others = (each for other, each in votes.items() if is_in_doubt or other.decimal_hint == origin.decimal_hint)
        mark = leading_mark(sum(others, Counter()))
        if mark is None and is_in_doubt:
            raise SourceError(
                f"in column '{field.header}', '{text}' could hold a decimal mark or a thousands separator. "
                f'Set decimal = "." or decimal = "," in {origin.settings}.'
            )
        return mark or "."
