"""How a table is made to fit the page: smaller type first, and then a page on its side. Lengths are in points."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

UPRIGHT, SIDEWAYS = 481.0, 728.0  # A4, less margins of 2 cm
PADDING = 8.5  # a cell's two margins in styles.xml, and a little to spare
SIZES = {9: "TableText", 8: "TableTextSmall", 7: "TableTextSmallest"}
LONGEST_WORD = 14  # ems. A longer one, such as a checksum, is broken across lines
NARROWEST_PROSE = 15  # ems, for a column of sentences


@dataclass(frozen=True)
class Fit:
    style: str
    widths: list[float]
    is_sideways: bool = False


def _em(character: str) -> float:
    """A little over its width in Arial."""
    if character in " .,:;'!|/()[]fijlrtI-":
        return 0.34
    if character in "mwMW%@—…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.76 if character.isupper() else 0.58


def _ems(text: str) -> float:
    return sum(map(_em, text))


def _needs(heading: str, cells: Sequence[str]) -> tuple[float, float]:
    """The least width in which a column reads well, and that in which no cell wraps. Headings are bold."""
    words = [1.08 * _ems(word) for word in heading.split()]
    words += [_ems(word) for cell in set(cells) for word in re.split(r"\s", cell)]
    whole = max((_ems(line) for cell in set(cells) for line in cell.splitlines()), default=0)
    least = max(min(max(words, default=1), LONGEST_WORD), min(whole / 3, NARROWEST_PROSE))
    return least, max(least, whole, min(1.08 * _ems(heading), 8))


def _shared(least: list[float], most: list[float], room: float) -> list[float]:
    """Spare room goes first to the columns that need little more, so that short cells keep to one line."""
    widths, spare = list(least), room - sum(least)
    order = sorted(range(len(least)), key=lambda column: most[column] - least[column])
    for place, column in enumerate(order):
        extra = min(most[column] - least[column], spare / (len(order) - place))
        widths[column] += extra
        spare -= extra
    return widths


def fit(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Fit:
    needs = [_needs(heading, [row[column] for row in rows]) for column, heading in enumerate(header)]
    for room in (UPRIGHT, SIDEWAYS):
        for size, style in SIZES.items():
            least, most = ([size * need[end] + PADDING for need in needs] for end in (0, 1))
            if sum(least) <= room:
                widths = _shared(least, most, room)
                stretch = max(1, min(1.5, 0.7 * room / sum(widths)))  # a narrow table is easier read with some air
                return Fit(style, [stretch * width for width in widths], room == SIDEWAYS)
    return Fit(style, [width * room / sum(least) for width in least], is_sideways=True)
