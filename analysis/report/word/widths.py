"""How a table is made to fit the page: smaller type first, and then a page on its side. Lengths are in points."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

UPRIGHT, SIDEWAYS = 481.0, 728.0  # A4, less margins of 2 cm
PADDING = 8.5  # a cell's two margins in styles.xml, and a little to spare
SIZES = {9: "TableText", 8: "TableTextSmall", 7: "TableTextSmallest"}
LONGEST_WORD = 14  # ems. A longer one, such as a checksum, is broken across lines
NARROWEST_PROSE = 15  # ems, for a column of long sentences
LONGEST_SET_LINE = 11  # ems. Cells that were broken into such short lines are not wrapped further
BOLD = 1.08  # times as wide
OTHER_FONT = 1.2  # times as wide, at most, for the font that a machine with no Arial uses in its place
LINES = [0.01 * 1.05**step for step in range(240)]  # those tried, from no wrapping to all that the words allow
MOST_LINES_IN_LARGE_TYPE = 1.5

# The first page's smaller type, by style. sections/summary/sheet.py works out the page's height from these.
TYPE = {
    "Title": 16,
    "Heading1": 12,
    "Heading2": 10,
    "Note": 7,
    "Caption": 7.5,
    "TableText": 7.5,
    "TableTextSmall": 7,
    "TableTextSmallest": 7,
    "TableNote": 2,
}
BODY_TYPE = 8.5
ABOVE_HEADING = 6


@dataclass(frozen=True)
class Fit:
    style: str
    widths: list[float]
    is_sideways: bool = False


def _em(character: str) -> float:
    """A little over a character's width in Arial, in ems."""
    if character in " .,:;'!|/()[]fijlrtI-":
        return 0.34
    if character in "mwMW%@—…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.76 if character.isupper() else 0.58


def _ems(text: str) -> float:
    return sum(map(_em, text))


@dataclass(frozen=True)
class Need:
    """A column's widths, in ems."""

    least: float  # in which it reads well
    usual: float  # of its text, over the rows
    most: float  # in which no cell wraps
    is_single_words: bool  # as numbers are

    @classmethod
    def of(cls, heading: str, cells: Sequence[str]) -> "Need":
        words = [BOLD * _ems(word) for word in heading.split()]
        words += [_ems(word) for cell in set(cells) for word in cell.split()]
        longest = max((_ems(line) for cell in set(cells) for line in cell.splitlines()), default=0)
        least = max(min(max(words, default=1), LONGEST_WORD), min(longest / 4, NARROWEST_PROSE))
        if longest <= LONGEST_SET_LINE and any("\n" in cell for cell in cells):
            least = max(least, longest)
        usual = max(least, sum(map(_ems, cells)) / len(cells))
        is_single_words = all(len(cell.split()) <= 1 for cell in cells)
        return cls(least, usual, max(least, longest, min(BOLD * _ems(heading), 8)), is_single_words)

    def in_any_font(self) -> "Need":
        """These widths with room to spare for numbers, so that a wider font cannot break one across lines."""
        least = OTHER_FONT * self.least if self.is_single_words else self.least
        return replace(self, least=least, most=max(self.most, least))

    def wrapped(self, lines: float) -> float:
        """The width at which a usual cell takes so many lines."""
        return min(max(self.usual / lines, self.least), self.most)


def _widths(needs: list[Need], size: int, lines: float) -> list[float]:
    return [size * need.wrapped(lines) + PADDING for need in needs]


def _lines(needs: list[Need], size: int, room: float) -> float | None:
    """The fewest lines to which every column must wrap for the table to fit, or None if it cannot."""
    return next((lines for lines in LINES if sum(_widths(needs, size, lines)) <= room), None)


def fit(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Fit:
    """The type, column widths and orientation at which a table fits the page."""
    in_arial = [Need.of(heading, [row[column] for row in rows]) for column, heading in enumerate(header)]
    in_any_font = [need.in_any_font() for need in in_arial]
    for room, (size, style), needs in product((UPRIGHT, SIDEWAYS), SIZES.items(), (in_any_font, in_arial)):
        lines = _lines(needs, size, room)
        if lines and (lines <= MOST_LINES_IN_LARGE_TYPE or size < max(SIZES)):
            widths = _widths(needs, size, lines)
            fill = room / sum(widths)
            stretch = fill if fill < 1.15 else max(1, min(1.5, 0.7 * fill))  # a narrow table reads better with air
            return Fit(style, [stretch * width for width in widths], room == SIDEWAYS)
    widths = _widths(in_arial, size, LINES[-1])
    return Fit(style, [width * room / sum(widths) for width in widths], is_sideways=True)
