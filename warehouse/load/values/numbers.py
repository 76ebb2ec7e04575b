"""Numbers from text, with the decimal mark decided from all of a column's values."""

import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.load.formats.cells import by_distinct, untyped

# With a point: a number that could not be whole thousands set off by a point, as 1.234 could.
PROVES_POINT = r"^[+-]?(\d*\.(\d{0,2}|\d{4,})|(0\d*|\d{4,})?\.\d*)([eE].*)?$"
YEAR_2000 = r"2[eE]\+?0?3"  # as R's write_csv has saved it
ENOUGH_VOTES = 1000
ONLY_A_NUMBER = re.compile(r"[-+−]?[\d.,]+")


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{separator} '\u00a0\u202f\u2019]\d{{3}})+|\d*"
    return re.compile(rf"([+-]?)({whole})(?:[{mark}](\d*))?([eE][+-]?\d+)?", re.ASCII)


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(text: str, mark: str) -> float | None:
    match = PATTERNS[mark].fullmatch(text.replace("\u2212", "-"))
    if not match or not (match[2] or match[3]):
        return None
    value = float(f"{match[1]}{re.sub(r'[^0-9]', '', match[2]) or 0}.{match[3] or 0}{match[4] or ''}")
    return value if math.isfinite(value) else None


def parse_year(text: str) -> int | None:
    """A year. A fishing year written 1989-90 or 1999–2000 is named for its end."""
    if match := re.fullmatch(r"([12])[,. \u00a0\u202f']?(\d{3})(?:[.,]0+)?", text):
        return int(match[1] + match[2])
    if re.fullmatch(YEAR_2000, text):
        return 2000
    if match := re.fullmatch(r"(\d{4}) ?[-–—/] ?(\d\d|\d{4})", text):
        end = int(match[1]) + 1
        return end if str(end).endswith(match[2]) else None
    return int(text) if re.fullmatch(r"\d{1,4}", text, re.ASCII) else None


class NumberReader:
    """Reads one column batch by batch, and gathers evidence of its decimal mark as it goes."""

    def __init__(
        self, mark: str = ".", other_forms: Callable[[str], float | None] | None = None, no_commas: bool = False
    ) -> None:
        self.mark = mark
        self._no_commas = no_commas  # a database's own numbers have points, which say nothing of what 1,250 means
        self._other_forms = other_forms  # reads what is not written as a number, such as 4:10 or 43°30′S
        self.votes: Counter[str] = Counter()  # values that only one mark can explain
        self.undecided: str | None = None  # a value that the two marks read differently

    def __call__(self, texts: pa.Array, typed: pa.Array | None = None) -> pa.Array:
        """The values of the texts, but where `typed` already has a cell's number."""
        if typed is not None:
            return pc.coalesce(self.accept(typed), self(untyped(texts, typed)))
        values = self._plain(texts)
        return by_distinct(texts, self._parse, pa.float64()) if values is None else values

    def accept(self, numbers: pa.Array) -> pa.Array:
        """Numbers that came typed, unchanged. Their fractions speak for a point in any text that is beside them."""
        if self.votes["."] < ENOUGH_VOTES:
            self.votes["."] += pc.count_distinct(numbers.filter(pc.not_equal(pc.floor(numbers), numbers))).as_py()
        return numbers

    def _plain(self, texts: pa.Array) -> pa.Array | None:
        """The values, if every text is a plain number with a decimal point."""
        if self.mark == ".":
            with suppress(pa.ArrowInvalid):
                texts[:100].cast(pa.float64())  # failing is slow, so fail early
                values = texts.cast(pa.float64())
                if pc.all(pc.is_finite(values), min_count=0).as_py():
                    self._note_plain(texts)
                    return values
        return None

    def _note_plain(self, texts: pa.Array) -> None:
        if self.votes["."] < ENOUGH_VOTES and b"." in texts.buffers()[2].to_pybytes():
            dotted = texts.filter(pc.match_substring(texts, "."))
            proofs = pc.sum(pc.match_substring_regex(dotted, PROVES_POINT), min_count=0).as_py()
            self.votes["."] += proofs
            if len(dotted) and not proofs:
                self.undecided = self.undecided or dotted[0].as_py()

    def _parse(self, text: str) -> float | None:
        if self._other_forms and not ONLY_A_NUMBER.fullmatch(text) and (value := self._other_forms(text)) is not None:
            return value
        if self._no_commas and "," in text:
            return None
        readings = {mark: parse_number(text, mark) for mark in PATTERNS}
        possible = [mark for mark, value in readings.items() if value is not None]
        if len(possible) == 1:
            self.votes[possible[0]] += 1
        elif readings["."] != readings[","] and (self.undecided is None or "," in text):
            self.undecided = text
        return readings[self.mark]


def leading_mark(votes: Counter[str]) -> str | None:
    return None if votes["."] == votes[","] else max(".,", key=votes.__getitem__)
