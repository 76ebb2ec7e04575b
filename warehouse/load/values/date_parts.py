"""A date that is spread over several columns: [date, time], or [year, month, day, time] as far as it goes.

A quarter or a decimal year is like [year, month], in that it has no day.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.load.formats.cells import TIMESTAMP, by_distinct, mask
from warehouse.load.values.dates import DateReader, full_year, parse_month
from warehouse.load.values.numbers import YEAR_2000, parse_year

YEAR = rf"^(\d\d?|[12][,. ]?\d{{3}}|{YEAR_2000})([.,]0)?$"
# As a source's `date_format`.
QUARTERS, DECIMAL_YEARS, YEAR_AND_MONTH = "year and quarter", "decimal year", "year.month"


@dataclass(frozen=True)
class Dates:
    moments: pa.Array  # null where the day is not known
    years: pa.Array  # these two are filled only there
    months: pa.Array
    has_time: np.ndarray
    is_unreadable: np.ndarray  # some part is given, and cannot be read. The parts before it stand


def _year(text: str) -> int | None:
    """A calendar year, so not a span such as 1989-90."""
    year = parse_year(re.sub(r"[.,]0$", "", text)) if re.match(YEAR, text, re.ASCII) else None
    return full_year(year) if year is not None and year < 100 else year


def parse_fishing_year(text: str) -> int | None:
    """A logbook's year, which may have two digits, as 98 and 97/98 do. A code such as 9999 is none."""
    if span := re.fullmatch(r"(\d\d) ?[-–/] ?(\d\d)", text, re.ASCII):
        return full_year(int(span[2])) if (int(span[1]) + 1) % 100 == int(span[2]) else None
    year = _year(text) or parse_year(text)
    return year if year and 1000 <= year < 3000 else None


def _day(text: str) -> int | None:
    match = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", text, re.ASCII)
    return int(match[1]) if match else None


def _calendar(years: pa.Array, months: pa.Array, days: pa.Array) -> pa.Array:
    """Null where a part is, or where the month has no such day."""
    year, month, day = (part.fill_null(1).to_numpy().astype(np.int64) for part in (years, months, days))
    first = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    dates = first.astype("datetime64[D]") + (day - 1)
    known = mask(years.is_valid()) & mask(months.is_valid()) & mask(days.is_valid())
    return pa.array(dates.astype("datetime64[us]"), TIMESTAMP, mask=~known | (dates.astype("datetime64[M]") != first))


def _failed(texts: pa.Array, values: pa.Array) -> np.ndarray:
    return mask(pc.and_(texts.is_valid(), values.is_null()))


def parse_quarter(text: str) -> tuple[int, int] | None:
    """The year and the middle month of a calendar quarter, such as 2011Q1, 2011 1 or Q1-2011."""
    # A year of one digit comes only from a column of its own, which is joined to the quarter's by a space.
    year = r"(?P<year>[12],?\d{3}|\d\d(?!\d)|\d(?=(?:[.,]0)? ))(?:[.,]0(?= ))?"
    quarter = r"(?P<quarter>0?[1-4])(?:[.,]0)?"
    year_first, year_last = re.fullmatch(rf"{year}\D*{quarter}", text), re.fullmatch(rf"\D*{quarter}\D+{year}", text)
    if year_first and year_last and " " not in text:  # such as 01/04
        return None
    match = year_first or year_last
    return (full, 3 * int(match["quarter"]) - 1) if match and (full := _year(match["year"])) else None


def parse_decimal_year(text: str) -> tuple[int, int] | None:
    """The year, and the twelfth of it that holds the fraction. 2011.083 and 2011.08 are February, rounded down."""
    if not (match := re.fullmatch(r"([12]\d{3})(?:[.,](\d*))?", text, re.ASCII)):
        return None
    digits = match[2] or "0"
    return int(match[1]), min(12, int(12 * float(f"0.{digits}") + (0.06 if len(digits) <= 2 else 0.01)) + 1)


def parse_year_and_month(text: str) -> tuple[int, int] | None:
    """A number such as 2011.02 for February. October, 2011.10, is saved as 2011.1."""
    match = re.fullmatch(r"([12]\d{3})[.,](0[1-9]|1[0-2]?)", text, re.ASCII)
    return (int(match[1]), int(match[2].ljust(2, "0"))) if match else None


PERIODS: dict[str, Callable[[str], tuple[int, int] | None]] = {
    QUARTERS: parse_quarter,
    DECIMAL_YEARS: parse_decimal_year,
    YEAR_AND_MONTH: parse_year_and_month,
}


def read_periods(texts: pa.Array, date_format: str) -> Dates:
    """`date_format` is one of PERIODS. A year that lacks its quarter still stands."""

    def parse(text: str) -> tuple[int | None, int | None]:
        return PERIODS[date_format](text) or (_year(text) if len(text) >= 4 else None, None)

    years, months = by_distinct(texts, parse, pa.struct({"year": pa.int32(), "month": pa.int32()})).flatten()
    return Dates(pa.nulls(len(texts), TIMESTAMP), years, months, np.zeros(len(texts), bool), _failed(texts, years))


def read_parts(parts: Sequence[pa.Array], reader: DateReader, typed: pa.Array | None = None) -> Dates:
    """Of two parts, the first says which they are: a year comes before a month, and a date before a time.

    `typed` has those cells of the first part that came as dates.
    """
    nothing = pa.nulls(len(parts[0]), pa.string())
    if len(parts) == 2:
        is_year = pc.match_substring_regex(parts[0], YEAR).fill_null(False)
        year, month = (pc.if_else(is_year, part, None) for part in parts)
        date, time = (pc.if_else(is_year, None, part) for part in parts)
        day = nothing
    else:
        date, (year, month, day, time) = nothing, [*parts, nothing][:4]
    years, months = by_distinct(year, _year, pa.int32()), by_distinct(month, parse_month, pa.int32())
    from_parts, whole = (
        _calendar(years, months, by_distinct(day, _day, pa.int32())),
        reader(date, typed if len(parts) == 2 else None),
    )
    days, times = pc.coalesce(from_parts, whole), reader.times(time)
    is_unreadable = _failed(year, years) | _failed(month, months) | _failed(date, whole)
    is_unreadable |= _failed(day, from_parts) & mask(years.is_valid()) & mask(months.is_valid())
    is_unreadable |= _failed(time, times) & mask(days.is_valid())
    moments = pc.coalesce(pc.add(pc.floor_temporal(days, unit="day"), times), days)
    years, months = (pc.if_else(moments.is_null(), part, None) for part in (years, months))
    return Dates(moments, years, months, mask(times.is_valid()), is_unreadable)
