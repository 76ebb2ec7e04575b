"""Limits far above any real extract, so that a wrong or corrupt file is refused quickly and not by running out."""

from warehouse.errors import SourceError

LINE_CHARACTERS = 1_000_000
COLUMNS = 2_000
UNPACKED_BYTES = 64 * 10**9
WORKBOOK_BYTES = 10**9  # a workbook is read whole
WORKBOOK_CELLS = 50_000_000
R_BYTES = 4 * 10**9  # and so is an R file
R_ROWS = 50_000_000
R_OBJECTS = 5_000_000  # a column is one object, and so is each part of a list or a function
ARCHIVE_MEMBERS = 10_000
# Tables of numbers pack to about a tenth. A large file that packs this many times smaller is not one.
PACKING_RATIO, PACKING_FREE_BYTES = 300, 200 * 10**6
UNREADABLE = 100_000  # in one column of one file


def check_unpacked(size: int, packed: int, limit: int | None = None) -> None:
    limit = min(limit or UNPACKED_BYTES, max(PACKING_FREE_BYTES, PACKING_RATIO * packed))
    if size > limit:
        raise SourceError(f"it unpacks to more than the limit of {limit / 1e6:,.0f} MB. Save it as several CSV files.")


def check_r_rows(count: int) -> None:
    if count > R_ROWS:
        raise SourceError(f"it has a column of {count:,} rows, and the limit is {R_ROWS:,}. Save it as Parquet.")


def check_columns(count: int) -> None:
    if count > COLUMNS:
        raise SourceError(f"it has {count:,} columns, and the limit is {COLUMNS:,}. Is it the right file?")
