"""A fit's stored sentences, with their years and terms written as the rest of the report writes them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from analysis.calendars import PLAIN, Calendar

# An id, or something to be typed into cpue.toml. Each pattern that follows steps over these.
QUOTED = r"“[^”]*”|\"[^\"]*\"|`[^`]*`"
YEAR = r"(?<![\d.])\d{4}(?![\w%/-]|[.,]\w| km)"
NOTED_YEAR = rf"{YEAR}(?: \([^()]*\))?"
YEARS = re.compile(rf"{QUOTED}|(?P<years>(?:\b(?:in|of|for|before) |\[){NOTED_YEAR}(?:, {NOTED_YEAR})*)")
NOT_FISHING_YEARS = re.compile(r"calendar|\bsurvey .+: ")


@dataclass(frozen=True)
class Wording:
    calendar: Calendar = PLAIN
    years: range = range(0)  # a number outside these is not a year
    names: Mapping[str, str] = field(default_factory=dict)  # terms and columns, each with its words

    def _year(self, found: re.Match[str]) -> str:
        return self.calendar.year(int(found[0])) if int(found[0]) in self.years else found[0]

    def dated(self, text: str) -> str:
        """A year that is not recognised stays the year in which it ends, which the report's first page explains."""
        if not self.calendar.is_split or NOT_FISHING_YEARS.search(text):
            return text
        return YEARS.sub(lambda found: re.sub(YEAR, self._year, found[0]) if found["years"] else found[0], text)

    def in_words(self, text: str) -> str:
        """With its terms in words too, but for one that the reader is told to move to a setting."""
        if self.names:
            names = "|".join(map(re.escape, sorted(self.names, key=len, reverse=True)))
            pattern = rf"{QUOTED}|(?<![\w./])(?P<name>{names})(?![\w/]|\.\w| to `)"
            text = re.sub(pattern, lambda found: self.names[found[0]] if found["name"] else found[0], text)
        return self.dated(text)
