"""Spreadsheets: xlsx, xls and ods."""

import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook

from warehouse.errors import SourceError, listing, suggestion
from warehouse.load.formats import limits
from warehouse.load.formats.cells import (
    HEADER_LINES,
    NUMBER,
    SPREADSHEET_EPOCH,
    TIMESTAMP,
    Batch,
    Cells,
    batched,
    header_merit,
    likeliest,
    mixed,
)

FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')
MAC_EPOCH = datetime(1904, 1, 1)
MAC_XML = re.compile(rb'date1904="(?:1|true)"|null-date [^>]*date-value="1904-01-01"')  # xlsx, and ods
MAC_XLS = re.compile(rb"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00")  # the DATEMODE record set to 1, then PRECISION


def _check_size(path: Path) -> None:
    """A sheet is held as a rectangle, so one stray cell far from the rest can take all the memory there is."""
    with zipfile.ZipFile(path) as archive:
        limits.check_unpacked(
            sum(part.file_size for part in archive.infolist()), path.stat().st_size, limits.WORKBOOK_BYTES
        )
        for name in (name for name in archive.namelist() if "worksheets/" in name and name.endswith(".xml")):
            letters, rows = set(), 0
            for cell in FILLED_CELL.finditer(archive.read(name)):
                letters.add(cell[1])
                rows = int(cell[2])
            columns = max((sum((c - 64) * 26**i for i, c in enumerate(word[::-1])) for word in letters), default=0)
            limits.check_columns(columns)
            if rows * columns > limits.WORKBOOK_CELLS:
                raise SourceError(
                    f"a sheet spans {rows:,} by {columns:,} cells, and the limit is {limits.WORKBOOK_CELLS:,}."
                )


def _epoch(path: Path) -> datetime:
    """Cells formatted as dates are converted by calamine. One that has lost its format is a bare count of days."""
    if not zipfile.is_zipfile(path):
        return MAC_EPOCH if MAC_XLS.search(path.read_bytes()) else SPREADSHEET_EPOCH
    with zipfile.ZipFile(path) as archive:
        for name in {"xl/workbook.xml", "content.xml"}.intersection(archive.namelist()):
            with archive.open(name) as part:
                if MAC_XML.search(part.read(10**6)):
                    return MAC_EPOCH
    return SPREADSHEET_EPOCH


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _moment(value: Any) -> datetime | None:
    if isinstance(value, datetime):
        return value
    return datetime.combine(value, time()) if isinstance(value, date) else None


def _column(values: list[Any]) -> pa.Array:
    """Each cell of a sheet has a type of its own."""
    numbers = pa.array([float(value) if type(value) in (int, float) else None for value in values], NUMBER)
    return mixed(pa.array(map(_text, values), pa.string()), numbers, pa.array(map(_moment, values), TIMESTAMP))


def read_workbook(path: Path, wanted: Collection[str], sheet: str | None) -> Cells:
    """The sheet and header row are those that show most of the `wanted` header keys. A line is a row number."""
    try:
        if zipfile.is_zipfile(path):
            _check_size(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if sheet is not None and sheet not in book.sheet_names:
            raise SourceError(f"there is no sheet '{sheet}'. {suggestion(sheet, book.sheet_names)}")
        sheets = {name: book.get_sheet_by_name(name) for name in ([sheet] if sheet else book.sheet_names)}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise SourceError(f"it cannot be read as a workbook ({error}). It may be cut short or damaged.") from None
    headers = {}
    for name, cells in sheets.items():
        top = [[_text(value).strip() for value in row] for row in cells.to_python(False, HEADER_LINES)]
        with suppress(ValueError):  # an empty sheet
            headers[name] = max((header_merit(row, wanted), -index, row) for index, row in enumerate(top) if any(row))
    if not headers:
        raise SourceError("the workbook is empty.")
    chosen = likeliest({name: merit[0] for name, (merit, _, _) in headers.items()})
    if len(chosen) > 1:
        raise SourceError(f"the sheets {listing(chosen)} could each be the table. Set `sheet` in its [[source]].")
    _, place, header = headers[chosen[0]]

    def batches() -> Iterator[Batch]:
        rows = enumerate(sheets[chosen[0]].to_python(False)[1 - place :], 2 - place)
        return batched(rows, len(header), _column)

    return Cells(header, 1 - place, batches, epoch=_epoch(path))
