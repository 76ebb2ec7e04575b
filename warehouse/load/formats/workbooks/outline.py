"""What must be known of a workbook beside its values: how large each sheet is, and which cells only seem empty."""

import posixpath
import re
import zipfile
from dataclasses import dataclass, field

from lxml import etree

from warehouse.load.formats.cells import UNCALCULATED

Place = tuple[int, int]  # a row and a column, each from 0
Block = tuple[Place, Place]  # the first and last cells of a rectangle

# As forgiving as calamine, which is left to say whether a file is damaged.
XML_OPTIONS = {"recover": True, "huge_tree": True, "resolve_entities": False}
CLOCK_FORMATS = {18, 19, 20, 21}  # those built in, such as h:mm


@dataclass
class SheetOutline:
    name: str
    rows: int = 0  # as far as the last cell that holds something
    columns: int = 0
    unknown: list[tuple[Block, str]] = field(default_factory=list)  # each with its error, or UNCALCULATED
    placeholders: list[Place] = field(default_factory=list)  # formulas whose result is what a script would write
    has_results: bool = False  # whether any formula has another result
    merged: list[Block] = field(default_factory=list)  # only for the kinds whose merged cells calamine does not give

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)

    def add_unknown(self, place: Place, text: str) -> None:
        self.unknown.append(((place, place), text))


@dataclass
class Outline:
    sheets: list[SheetOutline] = field(default_factory=list)  # in the workbook's order
    is_1904: bool = False
    has_clock_format: bool = False  # whether any cell may be shown as a time with no date
    is_read_whole: bool = False  # calamine reads every sheet of an xls or ods file as it opens it

    def distrust_placeholders(self) -> None:
        """Some scripts save every formula with the same made-up result. A spreadsheet would have saved real ones."""
        if not any(sheet.has_results for sheet in self.sheets):
            for sheet in self.sheets:
                for place in sheet.placeholders:
                    sheet.add_unknown(place, UNCALCULATED)


def is_clock_format(number: int, codes: dict[int, str]) -> bool:
    """Whether one of Excel's number formats shows hours and no date. `codes` are those that the workbook defines."""
    if number not in codes:
        return number in CLOCK_FORMATS
    letters = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", codes[number]).lower()
    return "h" in letters and not re.search("[dy]", letters)


def xml_part(archive: zipfile.ZipFile, name: str) -> etree._Element:
    root = etree.fromstring(archive.read(name), etree.XMLParser(**XML_OPTIONS))
    if root is None:
        raise ValueError(f"{name} is not XML")
    return root


def related_parts(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The parts that one part of an xlsx or xlsb file refers to. Each id gives a kind, such as styles, and a name."""
    folder, file = posixpath.split(part)
    names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    related = {}
    for link in xml_part(archive, names[posixpath.join(folder, "_rels", f"{file}.rels").lower()]):
        target = link.get("Target", "").lower()
        for name in (posixpath.normpath(posixpath.join(folder, target)).lstrip("/"), target):
            if name in names:
                related[link.get("Id")] = posixpath.basename(link.get("Type", "")), names[name]
    return related
