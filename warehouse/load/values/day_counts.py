"""Dates that are saved as a count of days, and the day from which they count."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from statistics import median

from warehouse.findings import Finding, caution
from warehouse.load.formats.cells import SAS_EPOCH, SPREADSHEET_EPOCH

STATED_EPOCH = re.compile(r"days since (\d{4}-\d\d-\d\d)")  # as a source's `date_format`
ANY_COUNT = re.compile(r"-?\d{1,5}([.,]\d+)?", re.ASCII)
SPREADSHEET_COUNT = re.compile(r"[1-6]\d{4}([.,]\d+)?", re.ASCII)  # 1927 to 2091
LATER_COUNT = re.compile(r"(2[2-9]\d\d|[3-9]\d{3}|[1-6]\d{4})([.,]\d+)?", re.ASCII)  # too large to be a year


class DayCounts:
    """Reads one column's counts. They start from the file's own epoch, if it has one, unless `date_format` says."""

    def __init__(self, epoch: datetime | None, date_format: str | None) -> None:
        stated = STATED_EPOCH.fullmatch(date_format or "")
        self.is_stated = stated is not None
        self._epoch = datetime.fromisoformat(stated[1]) if stated else epoch
        self._form = ANY_COUNT if stated else LATER_COUNT if epoch and epoch >= SAS_EPOCH else SPREADSHEET_COUNT
        self._seen: set[float] = set()

    def __call__(self, text: str) -> datetime | None:
        if self._epoch is None or not self._form.fullmatch(text):
            return None
        self._seen.add(days := float(text.replace(",", ".")))
        return self._epoch + timedelta(seconds=round(days * 86_400))

    def _could_start(self, epoch: datetime) -> bool:
        """Logbooks describe the past."""
        return median(self._seen) <= (datetime.now() - epoch).days

    def reconsider(self) -> bool:
        """An R or SAS file may hold counts that came from a spreadsheet. True if the column must be read again."""
        if self.is_stated or not self._seen or not self._epoch or self._epoch < SAS_EPOCH:
            return False
        if self._could_start(SAS_EPOCH):
            return False
        self._epoch, self._form = SPREADSHEET_EPOCH, SPREADSHEET_COUNT
        return True

    def findings(self, header: str) -> Iterator[Finding]:
        if self._seen and self._epoch and not self.is_stated and self._could_start(SAS_EPOCH):
            yield caution(
                "day_counts",
                f"column '{header}' holds counts of days, which were taken to start from {self._epoch.date()}. "
                "R counts from 1970-01-01, SAS and Stata from 1960-01-01, and spreadsheets from 1899-12-30.",
                remedy='Say which is right in its [[source]], as in date_format = "days since 1970-01-01".',
            )
