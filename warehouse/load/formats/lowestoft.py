"""ICES tuning fleets in the Lowestoft layout, read as rows of series, year, age, catch over effort and season."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from warehouse.errors import SourceError
from warehouse.findings import Finding, Private, caution
from warehouse.load.formats.cells import Cells, batched
from warehouse.load.formats.text_file import text_file

HEADER = ["series", "year", "age", "value", "season_start", "season_end"]
MOST_AGES = 200


@dataclass(frozen=True)
class Line:
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()

    def span(self, pattern: str) -> tuple[int, int] | None:
        """Its first two words, if they are a first and a last of this pattern."""
        words = self.words[:2]
        if len(words) == 2 and all(re.fullmatch(pattern, word, re.ASCII) for word in words):
            return int(words[0]), int(words[1])
        return None

    @property
    def is_data(self) -> bool:
        return _is_value(self.words[0])


def _is_value(word: str) -> bool:
    return bool(re.fullmatch(r"NA|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", word, re.ASCII | re.IGNORECASE))


def _starts_fleet(lines: list[Line], at: int) -> bool:
    """A name, the years, the codes and season, and the ages. Rows of data can look like years, so test them all."""
    if at + 3 >= len(lines):
        return False
    name, years, season, ages = lines[at : at + 4]
    named = not all(map(_is_value, name.words)) or len(name.words) == 1
    return named and bool(years.span(r"[12]\d{3}") and season.is_data and ages.span(r"-?\d{1,3}"))


def _value(word: str, line: Line) -> float | None:
    if not _is_value(word) or (word.upper() != "NA" and math.isinf(float(word))):
        raise SourceError(f"line {line.number} has '{word}' where a number should be.")
    return None if word.upper() == "NA" or float(word) < 0 else float(word)


def _season(name: str, line: Line, notes: list[Finding]) -> list[str]:
    """The shares of the year at which fishing began and ended. They follow two codes."""
    words = line.words[2:4]
    if len(words) == 2 and all(map(_is_value, words)):
        start, end = (math.nan if word.upper() == "NA" else float(word) for word in words)
        if 0 <= start <= end <= 1:
            return [repr(start), repr(end)]
    text = f"line {line.number} does not give {name} a season within 0 to 1, so its time of year is not known."
    notes.append(caution("tuning_season", text))
    return ["", ""]


def _fleet(lines: list[Line], notes: list[Finding]) -> Iterator[tuple[int, list[str]]]:
    """`lines` runs from the fleet's name to the next fleet's."""
    name = " ".join(lines[0].words)
    (first_year, last_year), (first_age, last_age) = (map(int, lines[i].words[:2]) for i in (1, 3))
    if first_year > last_year or not 0 <= last_age - first_age < MOST_AGES:
        raise SourceError(
            f"lines {lines[1].number} to {lines[3].number}: the years or ages of {name} are out of order."
        )
    ages = [""] if last_age < 0 else [str(age) for age in range(first_age, last_age + 1)]
    rows, years = [line for line in lines[4:] if line.is_data], range(first_year, last_year + 1)
    if len(rows) < len(years):
        raise SourceError(
            f"{name}, from line {lines[0].number}, has {len(rows)} rows for the {len(years)} years {first_year} to "
            f"{last_year}. Rows carry no year, so cannot be placed: correct the years or restore the rows."
        )
    notes += [
        caution("tuning_layout", f"line {line.number}", Private(f", '{line.text[:40]}',"), " was passed over.")
        for line in lines[4:]
        if not line.is_data
    ]
    if len(rows) > len(years):
        text = f"{name} has rows past its last year from line {rows[len(years)].number}. They were not loaded."
        notes.append(caution("tuning_layout", text))
    season = _season(name, lines[2], notes)
    for year, line in zip(years, rows, strict=False):
        if len(line.words) <= len(ages):
            raise SourceError(f"line {line.number} should have the effort and {len(ages)} catch(es) of {name}.")
        effort, *catches = (_value(word, line) for word in line.words[: len(ages) + 1])
        for age, catch in zip(ages, catches, strict=True):
            if effort and catch is not None:
                yield line.number, [name, str(year), age, repr(catch / effort), *season]


def read_lowestoft(path: Path, encoding: str | None) -> Cells:
    with text_file(path, encoding).open() as file:
        stripped = (
            Line(number, text.partition("#")[0].strip(" \t\r\n\x1a").strip()) for number, text in enumerate(file, 1)
        )
        lines = [line for line in stripped if line.text]
    starts = [at for at in range(len(lines)) if _starts_fleet(lines, at)]
    if not starts:
        raise SourceError("no fleet was found. Each needs a name, then lines for its years, its season and its ages.")
    if len(preamble := [line for line in lines[: starts[0]] if line.is_data]) > 2:
        raise SourceError(f"the fleet near line {preamble[1].number} has a faulty name, years, season or ages.")
    notes: list[Finding] = []
    stated = next(
        (int(line.words[0]) - 100 for line in preamble if re.fullmatch(r"[1-9][0-9]{2}", line.words[0])), None
    )
    if stated != len(starts):
        text = f"its header counts {stated or 'no'} fleet(s), but it holds {len(starts)}. All were loaded."
        notes.append(caution("tuning_layout", text))
    rows = [row for at, end in zip(starts, [*starts[1:], None], strict=True) for row in _fleet(lines[at:end], notes)]
    return Cells(HEADER, 1, lambda: batched(rows, len(HEADER)), notes=notes)
