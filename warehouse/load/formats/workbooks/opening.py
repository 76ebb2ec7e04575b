"""Opening a workbook once, however many of its sheets are read, and only if there is room for them."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np
from lxml import etree
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.load.formats.workbooks.binary_outlines import xls_outline, xlsb_outline
from warehouse.load.formats.workbooks.outline import Outline, SheetOutline, related_parts
from warehouse.load.formats.workbooks.xml_outlines import ods_outline, xlsx_outline

BADLY_PACKED = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError)
BADLY_FORMED = (CalamineError, etree.LxmlError, struct.error, LookupError, ValueError)
# Roughly what each cell of a sheet's rectangle takes, filled or not. Of a workbook that it reads whole, calamine keeps
# a rectangle of formulas too.
CELL_BYTES, WITH_FORMULA_BYTES = 40, 100


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except SourceError:
        raise
    except (*BADLY_PACKED, *BADLY_FORMED) as error:
        raise SourceError(f"it cannot be read as a workbook ({error}). It may be cut short or damaged.") from None


def _outline(data: bytes) -> Outline:
    if not data.startswith(b"PK"):
        return xls_outline(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(part.file_size for part in archive.infolist()), len(data), limits.WORKBOOK_BYTES)
        if "content.xml" in archive.namelist():
            return ods_outline(archive)
        usual = [name for name in ("xl/workbook.xml", "xl/workbook.bin") if name in archive.namelist()]
        main = usual[0] if usual else dict(related_parts(archive, "").values())["officeDocument"]
        return xlsb_outline(archive, main) if main.endswith(".bin") else xlsx_outline(archive, main)


def _check_size(sheets: Sequence[SheetOutline], cell_bytes: int) -> None:
    """A sheet is held as a rectangle, so one stray cell far from the rest can take all the memory there is."""
    cells = sum(sheet.rows * sheet.columns for sheet in sheets)
    if cells > limits.WORKBOOK_CELLS:
        problem = f"the limit is {limits.WORKBOOK_CELLS:,}"
    else:
        try:
            np.empty(cells * cell_bytes, np.uint8)  # Python can report a lack of memory, where calamine would abort
            return
        except MemoryError:
            problem = "there is not the memory for them"
    largest = max(sheets, key=lambda sheet: sheet.rows * sheet.columns)
    raise SourceError(
        f"the workbook spans {cells:,} cells, and {problem}. The most that a sheet spans is {largest.rows:,} rows by "
        f"{largest.columns:,} columns, in '{largest.name}'. Delete any stray cell far from its table, or save the "
        "table as CSV."
    )


class Workbook:
    def __init__(self, data: bytes) -> None:
        with _reporting_damage():
            self.outline = _outline(data)
            if self.outline.is_read_whole:
                _check_size(self.outline.sheets, WITH_FORMULA_BYTES)
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.sheets = dict(zip(self._values.sheet_names, self.outline.sheets, strict=True))

    def check_size(self, names: Sequence[str]) -> None:
        """Refuse sheets that are too large to be held together."""
        if not self.outline.is_read_whole:
            _check_size([self.sheets[name] for name in names], CELL_BYTES)

    def values(self, name: str) -> CalamineSheet:
        with _reporting_damage():
            return self._values.get_sheet_by_name(name)


_remembered = lru_cache(maxsize=2)(Workbook)  # a source's own, and one that it joins


def open_workbook(path: Path) -> Workbook:
    """It is known again by its bytes, since an archive's member has a new path each time that it is unpacked."""
    return _remembered(path.read_bytes())


def close_workbooks() -> None:
    _remembered.cache_clear()
