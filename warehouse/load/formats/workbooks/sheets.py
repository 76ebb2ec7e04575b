"""The table in a workbook, whether xlsx, xlsb, xls or ods. A line is a row number."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pyarrow as pa

from warehouse.errors import SourceError, suggestion
from warehouse.load.formats import limits
from warehouse.load.formats.cells import (
    HEADER_LINES,
    MERGED,
    NUMBER,
    SPREADSHEET_EPOCH,
    TIMESTAMP,
    Batch,
    Cells,
    batched,
    header_merit,
    mixed,
)
from warehouse.load.formats.sheet_choice import choose_sheet, other_sheets
from warehouse.load.formats.workbooks.opening import Workbook, open_workbook
from warehouse.load.formats.workbooks.outline import Outline

MAC_EPOCH = datetime(1904, 1, 1)
DAY_ZERO = datetime(1899, 12, 31)  # until the end of February, since Excel takes 1900 for a leap year
DAY, LONGEST_SPAN = timedelta(days=1), timedelta(days=59)
SUBTOTAL = re.compile(r"(\S+ )?(sub-?)?totals?:?|(sub-?)?totals? (for )?\S+|sum:?", re.IGNORECASE)
ODS_DURATION = re.compile(r"P(?:(\d{1,4})D)?T(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


@dataclass(frozen=True)
class _Borrowed:
    """A cell with no value of its own. `why` is as in `cells.why_unknown`."""

    why: str
    value: Any = ""


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _moment(value: Any) -> datetime | None:
    if isinstance(value, datetime):
        return value
    return datetime.combine(value, time()) if isinstance(value, date) else None


def _with_long_times(texts: list[str], moments: list[datetime | None], values: list[Any], book: Outline) -> list[str]:
    """A time of a day or more comes as one of the calendar's first dates, if it is shown as h:mm.

    Some databases give every time the first date. So a column that has only that one is left as it is.
    """
    zero = MAC_EPOCH if book.is_1904 else DAY_ZERO
    spans = {i: moment - zero for i, moment in enumerate(moments) if moment}
    if not spans or min(spans.values()) < DAY or max(spans.values()) >= LONGEST_SPAN:
        return texts
    if max(spans.values()) < 2 * DAY and not any(isinstance(value, time | timedelta) for value in values):
        return texts
    # With no comma after the days, the text also reads as the time of day that the cell shows. But 24:00 is itself.
    written = {i: str(span) if span == DAY else str(span).replace(",", "") for i, span in spans.items()}
    return [written.get(i, text) for i, text in enumerate(texts)]


def _ods_duration(value: Any) -> Any:
    """calamine leaves a time of a day or more as an ods file has it: PT30H30M00S."""
    if type(value) is str and (match := ODS_DURATION.fullmatch(value)):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return timedelta(days, hours=hours, minutes=minutes, seconds=seconds)
    return value


def _column(values: list[Any], book: Outline) -> pa.Array:
    """Each cell of a sheet has a type of its own."""
    types, reasons = set(map(type, values)), None
    if _Borrowed in types:
        reasons = pa.array([value.why if type(value) is _Borrowed else None for value in values], pa.string())
        values = [value.value if type(value) is _Borrowed else value for value in values]
    if book.is_read_whole and str in types:
        values = list(map(_ods_duration, values))
    texts, moments = list(map(_text, values)), list(map(_moment, values))
    if book.has_clock_format:
        texts = _with_long_times(texts, moments, values, book)
    numbers = pa.array([float(value) if type(value) in (int, float) else None for value in values], NUMBER)
    return mixed(pa.array(texts, pa.string()), numbers, pa.array(moments, TIMESTAMP), reasons=reasons)


def _is_subtotal(row: list[Any], first: list[Any]) -> bool:
    """A column that says Total in the `first` row of the block too only describes the data."""
    cells = zip(row, first, strict=True)
    return any(type(cell) is str and cell != above and SUBTOTAL.fullmatch(cell.strip()) for cell, above in cells)


class _Sheet:
    def __init__(self, book: Workbook, name: str) -> None:
        self._values, self._outline = book.values(name), book.sheets[name]
        self.width = max(self._outline.columns, self._values.end[1] + 1 if self._values.end else 0)

    def rows(self, first: int = 0, count: int | None = None) -> dict[int, list[Any]]:
        """The rows that hold anything, by their places from 0. Of the top `count` only, if that is given."""
        top, left = self._values.start or (0, 0)
        end = self._outline.rows if count is None else count
        rows: dict[int, list[Any]] = defaultdict(lambda: [""] * self.width)
        for place, row in enumerate(self._values.to_python(True, count and max(count - top, 0)), top):
            if place >= first and row.count("") < len(row):
                rows[place][left : left + len(row)] = row
        for ((top, left), (bottom, right)), why in self._outline.unknown:
            for place, column in product(range(max(top, first), min(bottom + 1, end)), range(left, right + 1)):
                if column < self.width:
                    rows[place][column] = _Borrowed(why)
        self._fill_merged(rows, end)
        return dict(sorted(rows.items()))

    def _fill_merged(self, rows: dict[int, list[Any]], end: int) -> None:
        """Cells merged across columns are titles and notes, so a value is only ever carried down.

        A subtotal is not filled, since a date or an id would make it pass for an event.
        """
        for (top, column), (bottom, _) in self._values.merged_cell_ranges or self._outline.merged:
            if top in rows and column < self.width and (value := rows[top][column]) != "":
                for place in range(top + 1, min(bottom + 1, end)):
                    if place in rows and rows[place][column] == "" and not _is_subtotal(rows[place], rows[top]):
                        rows[place][column] = value if type(value) is _Borrowed else _Borrowed(MERGED, value)

    def top_rows(self) -> list[tuple[int, list[str]]]:
        """The line and the texts of each row near the top that holds anything."""
        rows = {
            place + 1: [_text(value.value if type(value) is _Borrowed else value).strip() for value in row]
            for place, row in self.rows(count=HEADER_LINES).items()
        }
        return [(line, names) for line, names in rows.items() if any(names)]


def read_workbook(path: Path, wanted: Collection[str], sheet: str | None) -> Cells:
    """The sheet and header row are those that show most of the `wanted` header keys."""
    book = open_workbook(path)
    if sheet is not None and sheet not in book.sheets:
        raise SourceError(f"there is no sheet '{sheet}'. {suggestion(sheet, book.sheets)}")
    names = [sheet] if sheet else list(book.sheets)
    book.check_size(names)
    sheets = {name: _Sheet(book, name) for name in names}
    tops = {name: top for name, each in sheets.items() if (top := each.top_rows())}
    if not tops:
        raise SourceError("the sheet is empty." if sheet else "the workbook is empty.")
    best = {name: max(top, key=lambda row: header_merit(row[1], wanted)) for name, top in tops.items()}
    headers = {name: header for name, (_, header) in best.items()}
    name = choose_sheet(headers, wanted, "sheet")
    chosen, (line, header), outline = sheets[name], best[name], book.outline
    limits.check_columns(len(header))

    def batches() -> Iterator[Batch]:
        rows = ((index + 1, row) for index, row in chosen.rows(line).items())
        return batched(rows, len(header), partial(_column, book=outline))

    epoch = MAC_EPOCH if outline.is_1904 else SPREADSHEET_EPOCH
    others = other_sheets(name, book.sheets, headers, wanted, "sheet")
    return Cells(header, line, batches, epoch=epoch, other_sheets=others, top_rows=tops[name])
