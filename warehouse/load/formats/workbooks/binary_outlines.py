"""The outlines of the workbooks that are saved as records: xls and xlsb. Microsoft's MS-XLS and MS-XLSB define them."""

import io
import zipfile
from collections.abc import Iterator
from enum import IntEnum
from struct import unpack_from

import olefile

from warehouse.errors import SourceError
from warehouse.load.formats.workbooks.outline import Outline, SheetOutline, is_clock_format, related_parts

ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class Xls(IntEnum):
    FORMULA = 0x06
    END = 0x0A
    DATE_1904 = 0x22
    PASSWORD = 0x2F
    SHEET = 0x85
    NUMBERS = 0xBD
    STYLE = 0xE0
    BOOLEAN_OR_ERROR = 0x205
    FORMAT = 0x41E
    START = 0x809


class Xlsb(IntEnum):
    ROW = 0
    ERROR = 3
    FORMULA_ERROR = 11
    FORMAT = 44
    STYLE = 47
    PROPERTIES = 153
    SHEET = 156
    MERGED = 176


XLS_CELLS = {Xls.FORMULA, Xls.NUMBERS, Xls.BOOLEAN_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}  # and texts and numbers
XLS_ERROR_RESULT, XLS_EMPTY_RESULT = 2, 3
XLSB_CELLS = range(2, 12)


def _error(code: int) -> str:
    return ERRORS.get(code, "#N/A")


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and contents of each record of the workbook's own section, or of a sheet's."""
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == Xls.END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _xls_text(record: bytes, has_flags: bool) -> str:
    """The text that ends a record. Since Excel 97, a byte before it says how wide its letters are."""
    return record[has_flags:].decode("utf-16-le" if has_flags and record[0] & 1 else "latin-1", "replace")


def _read_xls_sheet(sheet: SheetOutline, stream: bytes, start: int) -> None:
    for kind, record in _xls_records(stream, start):
        if kind not in XLS_CELLS:
            continue
        row, column = place = unpack_from("<HH", record)
        sheet.reach(row, unpack_from("<H", record, -2)[0] if kind == Xls.NUMBERS else column)
        if kind == Xls.BOOLEAN_OR_ERROR and record[7]:
            sheet.add_unknown(place, _error(record[6]))
        elif kind == Xls.FORMULA:
            result = record[6] if record[12:14] == b"\xff\xff" else None  # or else it is a number
            if result == XLS_ERROR_RESULT:
                sheet.add_unknown(place, _error(record[8]))
            if result == XLS_EMPTY_RESULT:
                sheet.placeholders.append(place)
            else:
                sheet.has_results = True


def xls_outline(data: bytes) -> Outline:
    with olefile.OleFileIO(io.BytesIO(data)) as file:
        name = next(filter(file.exists, ("Workbook", "Book")), None)
        stream = file.openstream(name).read() if name else b""
    outline, codes, used, has_flags = Outline(is_read_whole=True), {}, set(), True
    for kind, record in _xls_records(stream, 0):
        if kind == Xls.PASSWORD:
            raise SourceError("the workbook is encrypted. Save it without a password.")
        if kind == Xls.START:
            has_flags = record[:2] != b"\0\5"
        elif kind == Xls.DATE_1904:
            outline.is_1904 = record[0] == 1
        elif kind == Xls.FORMAT:
            codes[unpack_from("<H", record)[0]] = _xls_text(record[3 + has_flags :], has_flags)
        elif kind == Xls.STYLE:
            used.add(unpack_from("<H", record, 2)[0])
        elif kind == Xls.SHEET:
            outline.sheets.append(SheetOutline(_xls_text(record[7:], has_flags)))
            _read_xls_sheet(outline.sheets[-1], stream, unpack_from("<I", record)[0])
    outline.has_clock_format = any(is_clock_format(number, codes) for number in used)
    outline.distrust_placeholders()
    return outline


def _packed_number(part: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        number, at = number | (part[at] & 0x7F) << shift, at + 1
        if part[at - 1] < 0x80:
            break
    return number, at


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 1 < len(part):
        kind, at = _packed_number(part, at)
        size, at = _packed_number(part, at)
        yield kind, part[at : at + size]
        at += size


def _xlsb_text(record: bytes, at: int) -> tuple[str, int]:
    """A text that follows its length, and where it ends."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", "replace"), end


def _read_xlsb_sheet(sheet: SheetOutline, part: bytes) -> None:
    row = 0
    for kind, record in _xlsb_records(part):
        if kind == Xlsb.ROW and record:  # padding reads as empty records of this kind
            (row,) = unpack_from("<I", record)
        elif kind in XLSB_CELLS:
            (column,) = unpack_from("<I", record)
            sheet.reach(row, column)
            if kind in (Xlsb.ERROR, Xlsb.FORMULA_ERROR):
                sheet.add_unknown((row, column), _error(record[8]))
        elif kind == Xlsb.MERGED:
            top, bottom, left, right = unpack_from("<4I", record)
            sheet.merged.append(((top, left), (bottom, right)))


def xlsb_outline(archive: zipfile.ZipFile, main: str) -> Outline:
    outline, parts = Outline(), related_parts(archive, main)
    for kind, record in _xlsb_records(archive.read(main)):
        if kind == Xlsb.PROPERTIES:
            outline.is_1904 = bool(record[0] & 1)
        elif kind == Xlsb.SHEET:
            link, end = _xlsb_text(record, 8)
            if link:
                outline.sheets.append(SheetOutline(_xlsb_text(record, end)[0]))
            if link in parts:
                _read_xlsb_sheet(outline.sheets[-1], archive.read(parts[link][1]))
    for styles in (list(_xlsb_records(archive.read(name))) for kind, name in parts.values() if kind == "styles"):
        codes = {unpack_from("<H", each)[0]: _xlsb_text(each, 2)[0] for kind, each in styles if kind == Xlsb.FORMAT}
        used = {unpack_from("<H", each, 2)[0] for kind, each in styles if kind == Xlsb.STYLE}
        outline.has_clock_format = any(is_clock_format(number, codes) for number in used)
    return outline
