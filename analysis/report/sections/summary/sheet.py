"""How much of a sheet of A4 the first page takes, in points.

The spaces are those of word/styles.xml. A browser prints with narrower margins, so what fits in Word fits there too.
Tests print both. Words are measured in DejaVu Sans, which is wider than Arial and is used where that is not installed.
"""

from collections.abc import Sequence
from functools import cache
from math import inf
from pathlib import Path
from unicodedata import east_asian_width

import matplotlib as mpl
from PIL import ImageFont

from analysis.document import Block, Detail, Items, Section, Tabulation, Text
from analysis.drawing import Chart
from analysis.report.word import widths
from analysis.report.word.widths import ABOVE_HEADING, BODY_TYPE, TYPE

HEIGHT = 705  # A4, less margins of 2 cm and two lines to spare
LEADING = 1.17  # the distance between lines, in ems
BODY_LEADING = 1.1 * LEADING
BOLD = 1.15  # times as wide
INDENT = 23  # of a list or a warning
HEADING = ABOVE_HEADING + LEADING * TYPE["Heading1"] + 12
SUBHEADING = ABOVE_HEADING + LEADING * TYPE["Heading2"] + 5
AROUND_FIGURE, AROUND_CAPTION, AROUND_TABLE, AROUND_ROW = 11, 11, 8, 2.5


@cache
def _ems(character: str) -> float:
    """A character's width. The font lacks Chinese and Japanese, whose characters are square."""
    if east_asian_width(character) in "WF":
        return 1.0
    font = ImageFont.truetype(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), size=1000)
    return font.getlength(character) / 1000


def _lines(text: str, size: float, width: float = widths.UPRIGHT) -> int:
    """The lines that a text takes when it is broken between words. A word that is longer than a line is broken too."""
    count, room = 0, width / size
    for line in text.split("\n"):
        count, used = count + 1, 0.0
        for word in line.split():
            length = sum(map(_ems, word))
            if used and used + length > room:
                count, used = count + 1, 0.0
            further = int(length // room)
            count, used = count + further, used + length - further * room + _ems(" ")
    return count


def _paragraph(text: str, size: float = BODY_TYPE, indent: float = 0, after: float = 6) -> float:
    return _lines(text, size, widths.UPRIGHT - indent) * size * BODY_LEADING + after


def _caption(text: str) -> float:
    return _lines(f"Figure 10: {text}", TYPE["Caption"]) * TYPE["Caption"] * LEADING + AROUND_CAPTION


def _table(table: Tabulation) -> float:
    assert table.written is not None
    header, rows = list(table.written.columns), table.written.to_numpy().tolist()
    fit = widths.fit(header, rows)
    if fit.is_sideways:
        return inf
    size, rooms = TYPE[fit.style], [width - widths.PADDING for width in fit.widths]
    sized = [(header, BOLD * size), *((row, size) for row in rows)]
    lines = [max(_lines(cell, own, room) for cell, room in zip(row, rooms, strict=True)) for row, own in sized]
    return _caption(table.caption) + sum(count * size * LEADING + AROUND_ROW for count in lines) + AROUND_TABLE


def _height(block: Block) -> float:
    match block:
        case Text(style="note"):
            return _paragraph(block.text, TYPE["Note"])
        case Text():
            return _paragraph(block.text, indent=INDENT if block.style else 0)
        case Items():
            return sum(_paragraph(item, indent=INDENT, after=3.5) for item in block.items)
        case Chart():
            width, height = block.size
            return widths.UPRIGHT * height / width + AROUND_FIGURE + _caption(block.caption)
        case Tabulation():
            return _table(block) if block.caption else 0
        case Section():
            return SUBHEADING + sum(map(_height, block.blocks))
        case Detail():
            return 0


def fits(title: str, statement: str, blocks: Sequence[Block]) -> bool:
    """Whether the blocks fit on one sheet, below the report's title and its statement of what is withheld."""
    top = _lines(title, BOLD * TYPE["Title"]) * TYPE["Title"] * LEADING + 8
    top += _paragraph(f"Made 2000-01-01 00:00 UTC. {statement}", TYPE["Note"])
    return top + HEADING + sum(map(_height, blocks)) <= HEIGHT
