"""Years, months, columns and their levels as people write them.

A year is stored as that in which it ends, and a month as 1 for January. A column that cpue does not know is a user's,
and only loses its underscores.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from warehouse.column_words import UNITS
from warehouse.column_words import named as named
from warehouse.findings import Audience, Text, written

# Not the standard library's, which follow the machine's language.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MONTH_NUMBERS = {str(number): number for number in range(1, 13)}


@dataclass(frozen=True)
class Calendar:
    start_month: int = 1
    is_split: bool = False  # whether 1990 is written 1989–90

    def year(self, year: float) -> str:
        end = round(year)
        return f"{end - 1}–{end % 100:02d}" if self.is_split else str(end)

    def span(self, first: float, last: float) -> str:
        return f"{self.year(first)} to {self.year(last)}"

    def place(self, month: int) -> int:
        """In the year, from 0."""
        return (month - self.start_month) % 12

    @property
    def months(self) -> str:
        return f"{MONTHS[self.start_month - 1]} to {MONTHS[self.start_month - 2]}"


PLAIN = Calendar()


@dataclass(frozen=True, kw_only=True)
class Wording(Audience):
    """The report as an audience: it writes years by one analysis's calendar, and its terms or parameters in words."""

    calendar: Calendar = PLAIN
    column_words: Callable[[str], str] = named
    pieces: Mapping[str, Text] = field(default_factory=dict)  # of each sentence in the analysis's tables
    is_plain: bool = True

    def year(self, year: int) -> str:
        return self.calendar.year(year)

    def rewritten(self, sentence: str) -> str:
        """A sentence of a table, written again from its pieces. One that was stored without them stays as it is."""
        return written(self.pieces.get(sentence, (sentence,)), self)


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def unit_of(column: str) -> str:
    stem, _, last = column.rpartition("_")
    if last in ("latitude", "longitude"):
        return "°N" if last == "latitude" else "°E"
    return UNITS.get(last, "") if stem else ""


def labelled(column: str) -> str:
    """With its unit: bottom_depth_m is `bottom depth (m)`."""
    return f"{named(column)} ({unit})" if (unit := unit_of(column)) else named(column)


def one_unit(per: object) -> str:
    """What a catch rate is per, for a model's `per`."""
    if not isinstance(per, str):
        return "record"
    singular = {
        "hooks": "hook",
        "pot_lifts": "pot lift",
        "effort": "unit of effort",
        "effort_count": "tow or set",
        "duration_h": "hour",
        "distance_nm": "n. mile",
        "net_length_m": "metre of net",
        "swept_area_km2": "km² swept",
    }
    return singular.get(per, labelled(per))


def are_months(column: str, levels: Sequence[str]) -> bool:
    """Bins of months are not."""
    return column == "month" and set(levels) <= MONTH_NUMBERS.keys()


def shown_levels(column: str, levels: Sequence[str], calendar: Calendar) -> dict[str, str]:
    """Each level with its label, in the order in which to show them."""
    if are_months(column, levels):
        in_order = sorted(levels, key=lambda level: calendar.place(MONTH_NUMBERS[level]))
        return {level: MONTHS[MONTH_NUMBERS[level] - 1][:3] for level in in_order}
    if column == "fishing_year":
        return {level: calendar.year(int(level)) if level.isdecimal() else level for level in levels}
    if set(levels) <= {"False", "True"}:
        return {level: "yes" if level == "True" else "no" for level in levels}
    return {level: level for level in levels}
