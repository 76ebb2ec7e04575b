"""The report as an audience: how it writes the years, terms and vessels in an analysis's sentences."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from analysis.calendars import PLAIN, Calendar
from warehouse.findings import Audience, Text, written


@dataclass(frozen=True)
class Wording(Audience):
    """Writes years by one analysis's calendar, and its terms or parameters in words."""

    calendar: Calendar = PLAIN
    column_words: Callable[[str], str] = str
    pieces: Mapping[str, Text] = field(default_factory=dict)  # of each sentence in the analysis's tables

    def year(self, year: int) -> str:
        return self.calendar.year(year)

    def column(self, name: str) -> str:
        return self.column_words(name)

    def rewritten(self, sentence: str) -> str:
        """A sentence of a table, written again from its pieces. One that was stored without them stays as it is."""
        return written(self.pieces.get(sentence, (sentence,)), self)
