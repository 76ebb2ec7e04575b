"""When each row was fished: a date, its parts, or a year alone."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain, islice, permutations

import pandas as pd
import pyarrow as pa

from warehouse.console import counted
from warehouse.drafting.columns import NEARLY_ALL, Column
from warehouse.drafting.roles import Role, assign
from warehouse.drafting.source import NO_DAY, SourceDraft
from warehouse.errors import SourceError
from warehouse.load.formats.cells import R_EPOCH, SAS_EPOCH, by_distinct
from warehouse.load.values import date_parts
from warehouse.load.values.dates import NUMERIC, DateReader, parse_by_pattern, parse_month
from warehouse.load.values.numbers import parse_year
from warehouse.load.values.times import TimeReader

MONTH_PATTERNS = ("%Y-%m", "%Y/%m", "%Y%m", "%m/%Y", "%m-%Y", "%b-%Y", "%b %Y", "%B %Y", "%b-%y")
PACKED_PATTERNS = ("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%j")
PLAIN_PATTERNS = ("%Y-%m", "%Y%m%d")  # that are dates under any header
WORDED = re.compile(r"\d{4}([^\d%]+)\d\d?([^\d%]+)\d\d?([^\d%]*)")  # as 2011年1月5日
PLAIN_QUARTER = re.compile(r"(?i)(19|20)\d\d(\W?[qt]|\.)\d|[qt]\d\W\d{4}")  # under any header
LIKELY_FIRST_MONTHS = (1, 10, 7, 4, 2, 3, 5, 6, 8, 9, 11, 12)
LONGEST_EVENT = pd.Timedelta(days=10)
MIDDLE_MONTH = "each calendar quarter is given its middle month"
Reading = tuple[list[Column], str, str]  # a date's columns, their `date_format`, and the doubt about it


def _is_year(column: Column) -> bool:
    return column.year_share >= NEARLY_ALL


YEAR = Role("year", "year, fyear, season", "", _is_year)
FISHING_YEAR = Role("fishing_year", "fishing year, fish year, fyear, season", "", _is_year)
CALENDAR_YEAR = Role(
    "year", "year", "fishing fish season", lambda c: c.is_whole and (_is_year(c) or c.is_within(0, 99))
)
MONTH = Role("month", "month, mm, m", "depth length other", lambda column: column.share(parse_month) >= NEARLY_ALL)
DAY = Role("day", "day, d, date", "year week fishing trip", lambda column: column.is_whole and column.is_within(1, 31))
QUARTER = Role("quarter", "quarter, q", "year", lambda column: column.share(re.compile(r"\D*[1-4]").fullmatch) == 1)
SEASON = Role("time_of_year", "quarter, season, week", "", lambda column: 1 < column.levels <= 54)


def has_dates(columns: Sequence[Column]) -> bool:
    return bool(_date_columns(columns) or YEAR.column(columns))


def _date_columns(columns: Sequence[Column]) -> list[Column]:
    """The likeliest start of fishing first."""
    dates = [column for column in columns if column.date_share >= 0.8 and not column.has("clerical")]
    return sorted(dates, key=lambda c: (c.filled < 0.5, c.has("port trip"), c.has("end"), not c.has("start")))


def _is_time_of_day(column: Column) -> bool:
    """'Tow time' may be a duration, which would seldom run to the afternoon's hours."""
    if not column.has("time hour start end") or column.has("duration soak h min total depth latitude longitude port"):
        return False
    reader, texts = TimeReader(), pa.array(column.probe)
    reader(texts)
    reader.reconsider()
    times = reader(texts).to_pandas()
    if times.notna().mean() < 0.95 or (reader.digits == 2 and not column.has("hour start end")):
        return False
    if column.has("start end"):
        return column.has_clock or column.has("time hour")
    return bool(times.quantile(0.9) >= pd.Timedelta(hours=9))


def _moments(column: Column, order: str | None = None) -> pd.Series:
    reader = DateReader(order=order or "dmy")
    moments = reader(column.texts)
    if order is None and (shown := reader.possible_orders()[0]) != reader.order:
        return _moments(column, shown)
    return moments.to_pandas()


def _settle_order(draft: SourceDraft, column: Column) -> None:
    """Where the values allow day or month first, take the order in which each row's date is nearest the last's."""
    reader = DateReader()
    reader(column.texts)
    orders = reader.possible_orders()
    is_mixed = reader.only_in_order("dmy") and reader.only_in_order("mdy") and orders != ["ymd"]
    if len(orders) > 1 or is_mixed:
        order = min(orders, key=lambda order: _moments(column, order).diff().abs().dt.days.sum())
        long_years = [text for text in reader.open_to_order if re.search(r"\d{4}", text)]
        example = min(long_years if len(long_years) >= len(reader.open_to_order) / 2 else reader.open_to_order)
        match = NUMERIC.fullmatch(example)
        assert match
        codes = {"d": "%d", "m": "%m", "y": "%Y" if len(match[4]) == 4 else "%y"}
        doubt = "the file has dates in both orders" if is_mixed else "no date shows which part is the day"
        draft.set("date_format", match[2].join(codes[part] for part in order), example, doubt)


def _start_and_end(dates: Sequence[Column]) -> tuple[Column, Column | None]:
    """The end is a date that follows soon after the start."""
    likeliest, *others = dates
    for other in (column for column in others if not column.has("port trip")):
        if other.has("end event") or (likeliest.has_clock and other.has_clock):
            for start, end in permutations([likeliest, other]):
                gaps: pd.Series[pd.Timedelta] = (_moments(end) - _moments(start)).dropna()
                if (gaps >= pd.Timedelta(0)).mean() >= NEARLY_ALL and gaps.median() < LONGEST_EVENT:
                    return start, end
    return likeliest, None


def _periods(columns: Sequence[Column]) -> Iterator[Reading]:
    """Quarters, as 2011Q1 or beside a year, and decimal years."""
    if (year := CALENDAR_YEAR.column(columns)) and (quarter := QUARTER.column(columns)):
        yield [year, quarter], date_parts.QUARTERS, MIDDLE_MONTH
    for column in (c for c in columns if c.is_unknown or c.has("year quarter season date time")):
        may_be_quarter = column.has("quarter") or PLAIN_QUARTER.fullmatch(column.example)
        if may_be_quarter and column.share(date_parts.parse_quarter) >= 0.98:
            yield [column], date_parts.QUARTERS, MIDDLE_MONTH
        elif column.is_within(1900, 2100) and not column.is_whole:
            is_month = column.share(date_parts.parse_year_and_month) >= 0.98
            form = date_parts.YEAR_AND_MONTH if is_month else date_parts.DECIMAL_YEARS
            yield [column], form, "the fraction gives the month"


def _patterns(columns: Sequence[Column]) -> Iterator[Reading]:
    """Dates that the loader reads only when it is told how."""
    for column in (column for column in columns if not column.has("clerical id")):
        if column.share(lambda text: len(text) >= 5) < NEARLY_ALL or column.share(parse_year) == 1:
            continue
        patterns = [*MONTH_PATTERNS, *PACKED_PATTERNS] if column.has("date month period ym") else [*PLAIN_PATTERNS]
        if marks := WORDED.fullmatch(column.example):
            patterns.append("%Y{}%m{}%d{}".format(*marks.groups()))
        for pattern in patterns:
            read = [parse_by_pattern(text, pattern) for text in column.probe]
            if sum(day is not None and 1900 < day.year < 2100 for day in read) >= 0.98 * len(read):
                doubt = "each is read as the 1st of its month" if pattern in MONTH_PATTERNS else "the parts' order"
                yield [column], pattern, doubt


def _by_format(draft: SourceDraft, name: str, readings: Iterator[Reading]) -> bool:
    """Take the first of these readings, if there is one."""
    for columns, date_format, doubt in islice(readings, 1):
        draft.map(name, *columns)
        draft.set("date_format", date_format, columns[0].example, doubt)
    return draft.has(name)


def _by_day_count(draft: SourceDraft) -> None:
    """A last resort. Under a header that says nothing, the numbers must be close together and not number the rows."""
    for column in sorted(draft.free, key=lambda column: column.is_unknown):
        low, high = column.amounts.min(), column.amounts.max()
        is_likely = column.is_unknown and low > high / 2 and high - low > max(365, column.levels)
        if (is_likely or column.has("date time day")) and column.is_within(2200, 50_000):
            draft.map("start_time", column, doubt="these numbers are taken to be counts of days")
            if column.typical <= (datetime.now() - R_EPOCH).days:  # as a spreadsheet's, they would be before 1957
                epoch = SAS_EPOCH if draft.sample.cells.epoch == SAS_EPOCH else R_EPOCH
                draft.set("date_format", f"days since {epoch.date()}", column.example, "the day from which these count")
            return


def _parts(columns: Sequence[Column]) -> list[Column]:
    """Year, month and day, as far as the file has them."""
    parts = []
    for role in (CALENDAR_YEAR, MONTH, DAY):
        if (column := role.column(columns)) is None:
            break
        parts.append(column)
    return parts


def _year(columns: Sequence[Column]) -> Column | None:
    """By its header, or else by its values."""
    unnamed = (c for c in columns if c.share(lambda text: 1900 <= (parse_year(text) or 0) <= 2100) == 1)
    named = FISHING_YEAR.column(columns) or YEAR.column(columns) or CALENDAR_YEAR.column(columns)
    return named or next((column for column in unnamed if not column.has("clerical")), None)


def choose_dates(draft: SourceDraft) -> None:
    """For a logbook."""
    free = draft.free
    dates, parts = _date_columns(free), _parts(free)
    clocks = [column for column in free if column not in dates and _is_time_of_day(column)]
    clocks.sort(key=lambda column: (column.has("end"), not column.has("start"), "haul" in column.key))
    start_clock = [column for column in clocks[:1] if not column.has("end")]
    end_clock = [column for column in clocks[1:] if column.has("end event")][:1] if start_clock else []
    dates = [column for column in dates if column.share(NO_DAY.match) < NEARLY_ALL]
    if dates and not (len(parts) == 3 and dates[0].has("port trip")):
        start, end = _start_and_end(dates)
        doubt = "this may not be the day of fishing" if start.has("port trip end") else ""
        draft.map("start_time", start, *([] if start.has_clock else start_clock), doubt=doubt)
        if end and (end.has_clock or end_clock or not (start.has_clock or start_clock)):
            draft.map("end_time", end, *([] if end.has_clock else end_clock))
        elif end_clock:
            draft.map("end_time", start, *end_clock)
        _settle_order(draft, start)
    elif len(parts) == 3:
        draft.map("start_time", *parts, *start_clock)
        if end_clock:
            draft.map("end_time", *parts, *end_clock)
    elif len(parts) == 2:
        draft.map("start_time", *parts)
    elif _by_format(draft, "start_time", chain(_periods(free), _patterns(free))):
        return
    elif year := _year(free):
        draft.map("fishing_year", year, doubt="" if _is_year(year) else "this may not be the year")
        assign(draft, MONTH if MONTH.column(draft.free) else SEASON)
    else:
        _by_day_count(draft)


def choose_year(draft: SourceDraft) -> None:
    """For survey stations."""
    if year := YEAR.column(draft.free):
        draft.map("year", year)
    elif dates := _date_columns(draft.free):
        draft.map("date", dates[0])
        _settle_order(draft, dates[0])
    elif not _by_format(draft, "date", _patterns(draft.free)):
        raise SourceError("no date or year was found for its stations.")


def years_and_months(records: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Each record's calendar year and month, where they are known. With no date, its year is the one stated."""
    nothing = pd.Series(float("nan"), records.index)
    years, months = records.get("calendar_year", records.get("fishing_year", nothing)), records.get("month", nothing)
    if "start_time" in records:
        return records.start_time.dt.year.fillna(years), records.start_time.dt.month.fillna(months)
    return years, months


def first_month(draft: SourceDraft, records: pd.DataFrame) -> tuple[int, str] | None:
    """The month in which the file's own fishing year turns over, and a remark on it.

    Where some dates are missing, or a few disagree with that year, it is mapped and put in `records`. It outranks them.
    """
    dating = [column for name in ("start_time", "fishing_year") for column in draft.chosen.get(name, ())]
    others = [column for column in (*draft.free, *draft.chosen.get("event_id", ())) if column not in dating]
    column, (years, months) = FISHING_YEAR.column(others) or YEAR.column(others), years_and_months(records)
    if column is None:
        return None
    stated = by_distinct(column.texts, parse_year, pa.int32()).to_pandas()
    stated = stated.loc[years.index]  # the records leave out rows that repeat an event
    known = stated.notna() & years.notna() & months.notna()
    agreeing = {
        (month, lag): (years + ((months >= month) & (month > 1)) - lag == stated)[known]
        for month in LIKELY_FIRST_MONTHS
        for lag in ((0, 1) if month > 1 else (0,))
    }
    (month, lag), agrees = max(agreeing.items(), key=lambda each: min(each[1].mean(), 0.99))
    if not agrees.mean() >= 0.8:
        return None
    differs = stated.notna() & years.isna()
    differs.loc[agrees.index] = ~agrees
    if differs.any():
        line = draft.sample.rows.lines[differs.idxmax()]
        dates = counted(int(differs.sum()), "date is", "dates are")
        doubt = f"{dates} missing, or not in the year of '{column.header}', first on line {line}"
        if lag:
            draft.check(f"{doubt}. The dates are used.")
        else:
            draft.map("fishing_year", column, doubt=f"{doubt}. That year is used in their place")
            records["fishing_year"] = stated
    if lag:
        return month, f"'{column.header}' names a year for its start, and cpue names it for its end"
    return (month, "") if month > 1 or FISHING_YEAR.column([column]) else None
