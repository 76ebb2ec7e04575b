"""The outlines of the workbooks that are saved as XML: xlsx and ods."""

import re
import string
import zipfile
from collections.abc import Iterator
from typing import IO

from lxml import etree

from warehouse.load.formats.cells import UNCALCULATED
from warehouse.load.formats.workbooks.outline import (
    XML_OPTIONS,
    Outline,
    Place,
    SheetOutline,
    is_clock_format,
    related_parts,
    xml_part,
)

TRUE = ("1", "true")
FILLED_CELLS = etree.XPath("*[*]/@r", smart_strings=False)
ERROR_CELLS = etree.XPath("*[@t='e']")

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
ODS_VALUES = {OFFICE + name for name in ("value-type", "value", "date-value", "time-value", "string-value")}
ODS_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#N/[AD]|#NV|Err:\d+")


def _elements(part: IO[bytes], *tags: str) -> Iterator[etree._Element]:
    """Each of these elements as it ends. It is then let go, so that a large sheet takes little memory."""
    for _, element in etree.iterparse(part, tag=tags, **XML_OPTIONS):
        yield element
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters.upper()))) - 1


def _place(cell: etree._Element, row: int) -> Place:
    """A cell that does not give its address follows the one before it."""
    steps = 0
    while cell is not None and not cell.get("r"):
        cell, steps = cell.getprevious(), steps + 1
    if cell is None:
        return row, steps - 1
    letters = cell.get("r").rstrip(string.digits)
    return int(cell.get("r").removeprefix(letters)) - 1, _column(letters) + steps


def _see_formula(sheet: SheetOutline, cell: etree._Element, row: int, is_stale: bool) -> None:
    """A formula that gives "" is saved as empty text, which is a result."""
    result, kind = cell.findtext("{*}v"), cell.get("t")
    if kind == "e":
        sheet.has_results = True
    elif not result and kind != "inlineStr" and (result is None or kind != "str"):
        sheet.add_unknown(_place(cell, row), UNCALCULATED)
    elif result == "0" and is_stale:
        sheet.placeholders.append(_place(cell, row))
    else:
        sheet.has_results = True


def _read_xlsx_sheet(sheet: SheetOutline, part: IO[bytes], is_stale: bool) -> None:
    row, letters = -1, set()
    for cells in _elements(part, "{*}row"):
        row = int(cells.get("r", row + 2)) - 1
        letters.update([address.rstrip(string.digits) for address in FILLED_CELLS(cells)])
        if (last := next(filter(len, reversed(cells)), None)) is not None:
            sheet.reach(*_place(last, row))
        for cell in ERROR_CELLS(cells):
            sheet.add_unknown(_place(cell, row), cell.findtext("{*}v") or UNCALCULATED)
        for formula in cells.iter("{*}f"):
            _see_formula(sheet, formula.getparent(), row, is_stale)
    for column in map(_column, letters):
        sheet.reach(0, column)


def xlsx_outline(archive: zipfile.ZipFile, main: str) -> Outline:
    book, parts = xml_part(archive, main), related_parts(archive, main)
    outline = Outline(is_1904=any(each.get("date1904") in TRUE for each in book.iterfind("{*}workbookPr")))
    is_stale = any(each.get("fullCalcOnLoad") in TRUE for each in book.iterfind("{*}calcPr"))
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        outline.sheets.append(SheetOutline(entry.get("name", "")))
        link = next((value for key, value in entry.items() if key.endswith(("}id", ":id"))), "")
        if link in parts:
            with archive.open(parts[link][1]) as part:
                _read_xlsx_sheet(outline.sheets[-1], part, is_stale)
    for styles in (xml_part(archive, name) for kind, name in parts.values() if kind == "styles"):
        codes = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in styles.iterfind("*/{*}numFmt")}
        used = {int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/{*}xf")}
        outline.has_clock_format = any(is_clock_format(number, codes) for number in used)
    outline.distrust_placeholders()
    return outline


def _why_unknown(cell: etree._Element) -> str | None:
    """An error is saved with the value 0 or "", and shows only in the cell's text."""
    shown = cell.findtext(PARAGRAPH)
    if "error" in (value for key, value in cell.items() if key.endswith("}value-type")):
        return shown or "#N/A"
    if cell.get(TABLE + "formula") is None:
        return None
    if shown is None:
        return UNCALCULATED if not any(cell.get(key) for key in ODS_VALUES - {OFFICE + "value-type"}) else None
    return shown if ODS_ERROR.fullmatch(shown) else None


def _read_ods_row(sheet: SheetOutline, cells: etree._Element, first: int, last: int) -> None:
    """One element stands for a run of like rows, from `first` to `last`, or for a run of like cells."""
    end = 0
    for cell in cells.iterchildren(TABLE + "table-cell", TABLE + "covered-table-cell"):
        keys = cell.keys()
        start, end = end, end + int(cell.get(TABLE + "number-columns-repeated", 1))
        if TABLE + "formula" in keys or not ODS_VALUES.isdisjoint(keys):
            sheet.reach(last, end - 1)
            if (TABLE + "formula" in keys or "error" in cell.values()) and (why := _why_unknown(cell)):
                sheet.unknown.append((((first, start), (last, end - 1)), why))
        if TABLE + "number-rows-spanned" in keys:
            sheet.merged.append(((first, start), (first + int(cell.get(TABLE + "number-rows-spanned")) - 1, start)))


def ods_outline(archive: zipfile.ZipFile) -> Outline:
    outline, sheet, row = Outline(is_read_whole=True), SheetOutline(""), 0
    with archive.open("content.xml") as part:
        for element in _elements(part, TABLE + "null-date", TABLE + "table-row", TABLE + "table"):
            if element.tag == TABLE + "null-date":
                outline.is_1904 = element.get(TABLE + "date-value", "").startswith("1904-01-01")
            elif element.tag == TABLE + "table-row":
                first, row = row, row + int(element.get(TABLE + "number-rows-repeated", 1))
                _read_ods_row(sheet, element, first, row - 1)
            else:
                if (name := element.get(TABLE + "name")) is not None:  # the cache of a link has none
                    sheet.name = name
                    outline.sheets.append(sheet)
                sheet, row = SheetOutline(""), 0
    return outline
