"""One column of a sample: what its header says, and what its values could be."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, reduce

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.drafting.vocabulary import MEANINGS, meanings
from warehouse.load.formats.cells import as_text, header_key, typed_numbers
from warehouse.load.values import identifiers
from warehouse.load.values.date_parts import parse_fishing_year
from warehouse.load.values.dates import DateReader
from warehouse.load.values.missing import USUAL_CODES, without_missing
from warehouse.load.values.numbers import NumberReader, leading_mark, parse_number, parse_year

PROBE = 400  # values that are tried before the whole column is
NEARLY_ALL = 0.9


class Column:
    def __init__(self, header: str, cells: pa.Array, mark: str = ".") -> None:
        self.header, self.key, self.cells, self._mark = header, header_key(header), as_text(cells), mark
        self._typed = typed_numbers(cells)
        self.words = meanings(header)
        self.is_unknown = MEANINGS.keys().isdisjoint(set(self.words) - {"name", "code"})  # its header tells us nothing
        self.texts = without_missing(self.cells, "number")
        self.filled = 1 - self.texts.null_count / max(len(self.texts), 1)
        given = self.texts.drop_null()
        self.distinct = given.unique()
        self.levels = len(self.distinct)
        self.is_constant = self.levels == 1 and len(given) > 5
        places = np.linspace(0, len(given) - 1, min(PROBE, len(given))).astype(int)
        self.probe: list[str] = given.take(places).to_pylist()  # some values, from all through the sample
        self.example = next((text for text in self.probe if text.strip("0.")), self.probe[0] if self.probe else "")
        self.some_values = ", ".join(text[:20] for text in list(dict.fromkeys(self.probe))[:4])

    def has(self, words: str) -> bool:
        """Whether the header has any of these meanings."""
        return not set(self.words).isdisjoint(words.split())

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.probe) / max(len(self.probe), 1)

    @cached_property
    def ids(self) -> pd.Series:
        """As the loader matches them."""
        read = identifiers.IdReader()(without_missing(self.cells, "id"))
        return pc.utf8_upper(identifiers.without_padding(read)).to_pandas()

    @property
    def changes(self) -> float:
        """The share of rows that differ from the row before."""
        return float((self.ids != self.ids.shift()).mean())

    @cached_property
    def is_number(self) -> bool:
        """A few words that recur among numbers are codes for 'not known'."""
        others = [text for text in self.probe if parse_number(text, ".") is None and parse_number(text, ",") is None]
        share = 1 - len(others) / len(self.probe) if self.probe else 0
        return share >= NEARLY_ALL or (share >= 0.5 and len(set(others)) <= 2)

    @cached_property
    def number_reader(self) -> NumberReader:
        """One that has seen the column, so holds the evidence of its decimal mark."""
        reader = NumberReader()
        if self.is_number:
            reader(self.texts, self._typed)
        return reader

    @cached_property
    def numbers(self) -> pd.Series:
        if not self.is_number:
            return pd.Series(np.nan, range(len(self.texts)))
        reader = NumberReader(leading_mark(self.number_reader.votes) or self._mark)
        return reader(self.texts, self._typed).to_pandas()

    @cached_property
    def amounts(self) -> pd.Series:
        """Its numbers, without any that may be codes."""
        return self.numbers[self.numbers.notna() & ~self.numbers.isin(USUAL_CODES)]

    @cached_property
    def typical(self) -> float:
        return float(self.amounts[self.amounts != 0].abs().median())

    @cached_property
    def is_whole(self) -> bool:
        return self.is_number and bool((self.amounts % 1 == 0).all())

    def is_within(self, low: float, high: float) -> bool:
        return len(self.amounts) > 0 and self.amounts.between(low, high).mean() >= NEARLY_ALL

    @cached_property
    def date_share(self) -> float:
        """Bare digits could be anything, so are dates only under a header that says so."""
        if not self.probe or (self.is_number and (not self.has("date") or self.has("id code"))):
            return 0
        texts = pa.array(self.probe)
        return max(1 - DateReader(order=order)(texts).null_count / len(texts) for order in ("dmy", "mdy", "ymd"))

    @cached_property
    def year_share(self) -> float:
        if not self.has("year fyear season"):
            return 0
        return self.share(lambda text: 1700 <= (parse_year(text) or parse_fishing_year(text) or 0) <= 2200)

    @cached_property
    def has_clock(self) -> bool:
        return self.share(lambda text: re.search(r"\d:\d\d", text) and not re.search(r"\b00?:00(:00)?$", text)) > 0.5


def keys(columns: Sequence[Column]) -> pd.Series:
    """One value a row for these columns together, which is null if any of them is."""
    return reduce(lambda joined, ids: joined.str.cat(ids, sep="\x1f"), (column.ids for column in columns))
