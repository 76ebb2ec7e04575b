"""A column of an R data frame as an Arrow array: numbers and dates typed, and the rest as text."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.load.formats.cells import R_EPOCH, as_text, mixed, of_unread_type, typed_moments, with_declared_missing
from warehouse.load.values.zones import PANDAS_SECONDS, offsets_in

EPOCH = R_EPOCH.replace(tzinfo=UTC)
NA = -(2.0**31)  # R's own mark for a missing integer. Unlike NaN, it equals itself
SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
CLOCK_CLASSES = {"ITime": 1, "Duration": 1, "times": 86_400}  # of data.table, lubridate and chron, in seconds
# The bare numbers within these would pass for something else.
UNREAD_CLASSES = {"Period", "Interval", "dates", "yearmon", "yearqtr", "nanotime"}
CLOCK_PARTS = ("year", "mon", "mday", "hour", "min", "sec")


@dataclass(slots=True)
class RValue:
    """What a table needs of an R object.

    `values` is an array of floats for numbers and logicals, with NaN for NA, and a list of RValues for a list. Text is
    kept as R's factors are: `values` holds each cell's place in `texts`.
    """

    kind: str  # logical, number, text, list or other
    values: Any = ()
    texts: list[str | None] = field(default_factory=list)
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def words(self, attribute: str) -> list[str]:
        """An attribute that is text, such as names or class."""
        found = self.attributes.get(attribute)
        return [found.texts[i] or "" for i in found.values] if found and found.kind == "text" else []

    def members(self) -> dict[str, "RValue"]:
        """A list's members, by name."""
        return dict(zip(self.words("names"), self.values, strict=False)) if self.kind == "list" else {}


def whole_if_possible(values: np.ndarray) -> pa.Array:
    """As integers if all are whole, since they may be ids, which R keeps as doubles once they are large."""
    numbers = pa.array(values, mask=np.isnan(values))
    is_whole = pc.and_(pc.less(pc.abs(numbers), 2.0**63), pc.equal(pc.floor(numbers), numbers))
    return numbers if is_whole.false_count else numbers.cast(pa.int64(), safe=False)


def _each(convert: Callable[..., Any], type: pa.DataType, *parts: np.ndarray) -> pa.Array:
    """`convert` applied once to each distinct row of the parts. A row that it cannot convert is marked as such."""
    rows, places = np.unique(
        np.column_stack([np.where(np.isnan(p), NA, p) for p in parts]), axis=0, return_inverse=True
    )
    values, failed = [], np.zeros(len(rows), bool)
    for i, row in enumerate(rows.tolist()):
        try:
            values.append(None if NA in row else convert(*row))
        except (OverflowError, ValueError, OSError):
            values.append(None)
            failed[i] = True
    column = pa.array(values, type)
    if failed.any():
        column = mixed(pc.if_else(failed, "<out of range>", as_text(column)), moments=typed_moments(column))
    return column.take(places.ravel())


def _day(days: float) -> date:
    return date.fromordinal(EPOCH.toordinal() + math.floor(days))


def _on_this_computer(seconds: float) -> datetime:
    instant = EPOCH + timedelta(seconds=seconds)
    try:
        offset = instant.astimezone().utcoffset()
    except OSError:  # Windows knows no local time before 1970, so takes that of the same day in 1972
        offset = instant.replace(year=1972).astimezone().utcoffset()
    return instant.replace(tzinfo=None) + (offset or timedelta())


def _with_offsets(clocks: pa.Array, offsets: np.ndarray) -> pa.Array:
    moments = typed_moments(clocks)
    assert moments is not None
    return mixed(as_text(clocks), moments=moments, offsets=pc.if_else(moments.is_valid(), offsets, None))


def _moments(zone: tzinfo | None, values: np.ndarray) -> pa.Array:
    seconds = np.round(values)
    if zone is None:
        return _each(_on_this_computer, pa.timestamp("s"), seconds)
    offsets = offsets_in(zone, seconds)
    if (np.abs(seconds) > PANDAS_SECONDS).any():
        clocks = _each(lambda since: R_EPOCH + timedelta(seconds=since), pa.timestamp("s"), seconds + offsets)
    else:
        clocks = whole_if_possible(seconds + offsets).cast(pa.timestamp("s"))
    return _with_offsets(clocks, offsets)


def _clocks_in(zone: tzinfo | None, clocks: pa.Array) -> pa.Array:
    """A POSIXlt holds clock times. Taken as UTC, each is near enough to its instant for a first guess at the offset."""
    if zone is None:
        return clocks
    seconds = pc.cast(typed_moments(clocks), pa.int64()).fill_null(0).to_numpy() // 10**6
    return _with_offsets(clocks, offsets_in(zone, seconds - offsets_in(zone, seconds)))


def _from_parts(year: float, month: float, day: float, hour: float, minute: float, second: float) -> datetime:
    midnight = datetime(1900 + int(year), int(month) + 1, int(day))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=round(second))


def _clock(unit: int, amount: float) -> str:
    """As 4:10:00, which the loader takes as a duration or a time of day whatever the column's unit."""
    minutes, seconds = divmod(round(abs(amount) * unit), 60)
    return f"{'-' if amount < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def clock_times(unit: int, amounts: np.ndarray) -> pa.Array:
    """Durations or times of day, each a count of `unit` seconds, as text."""
    return as_text(_each(partial(_clock, unit), pa.string(), amounts))


def stated_unit(column: RValue) -> str:
    """As the units package or Hmisc records it: lb, km*km or m/s. A difftime's is dealt with as it is read."""
    if "units" not in column.attributes or "difftime" in column.words("class"):
        return ""
    parts = RValue("other", attributes=column.attributes["units"].members())
    above = "*".join(parts.words("numerator") or column.words("units"))
    return "/".join([above, *parts.words("denominator")])


def time_zone(column: RValue) -> tzinfo | None:
    """None if the column names no zone that is known."""
    name = next(iter(column.words("tzone")), "")
    if offset := re.fullmatch(r"(?:UTC|GMT)([+-]\d)?", name) or re.fullmatch(r"[A-Z]{3,4}([+-]1?\d)", name):
        return timezone(-timedelta(hours=int(offset[1] or 0)))  # such a name counts hours west
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _number_column(column: RValue, classes: set[str]) -> pa.Array:
    if "integer64" in classes:
        whole = column.values.view(np.int64)
        return pa.array(whole, mask=whole == -(2**63))
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        values = np.where(np.isnan(column.values) | (column.values == NA), np.nan, column.values)
    if "factor" in classes and (levels := column.attributes.get("levels")):
        places = whole_if_possible(np.where(values >= 1, values - 1, np.nan))
        if places.type != pa.int64() or (values > len(levels.values)).any():
            raise SourceError("a factor has values that are not among its levels, so the file is damaged.")
        return as_text(as_array(levels, len(levels.values)).take(places))
    if "Date" in classes:
        return _each(_day, pa.date32(), values)
    if "POSIXct" in classes:
        return _moments(time_zone(column), values)
    units = [SECONDS[name] for name in column.words("units") if name in SECONDS and "difftime" in classes]
    if units := units or [size for name, size in CLOCK_CLASSES.items() if name in classes]:
        return clock_times(units[0], values)
    if column.kind == "logical":
        return pa.array(["FALSE", "TRUE", ""]).take(np.where(np.isnan(values), 2, values != 0))
    return whole_if_possible(values)


def _declared_numbers(column: RValue) -> np.ndarray:
    """Which values the haven package marks as missing: SPSS's codes and ranges, and SAS's and Stata's .a to .z."""
    values = np.asarray(column.values, float)
    codes, span = (column.attributes.get(name, RValue("other")) for name in ("na_values", "na_range"))
    with np.errstate(invalid="ignore"):
        is_declared = np.isnan(values) & (values.view(np.uint64) >> 32 & 0xFF > 0)  # a letter within the NA
        if codes.kind == "number":
            is_declared |= np.isin(values, codes.values)
        if span.kind == "number" and len(span.values) == 2:
            is_declared |= (span.values[0] <= values) & (values <= span.values[1])
    return is_declared


def _unlisted(column: RValue) -> RValue:
    """A list with one plain number in each cell, or one text, is as good as a vector. Any other is left as it is."""
    cells = column.values
    if "data.frame" in column.words("class") or any(len(cell.values) != 1 or cell.attributes for cell in cells):
        return column
    kinds = {cell.kind for cell in cells}
    if kinds == {"text"}:
        return RValue("text", np.arange(len(cells)), [cell.texts[0] for cell in cells])
    return RValue("number", np.concatenate([cell.values for cell in cells])) if kinds == {"number"} else column


def as_array(column: RValue, count: int) -> pa.Array:
    """A column of `count` rows. A list or a matrix gives a marker, which is reported only if the column is used."""
    classes = set(column.words("class"))
    parts = [part.values for name in CLOCK_PARTS if (part := column.members().get(name)) and part.kind == "number"]
    if "POSIXlt" in classes and [len(part) for part in parts] == [count] * len(CLOCK_PARTS):
        return _clocks_in(time_zone(column), _each(_from_parts, pa.timestamp("s"), *parts))
    if column.kind == "list":
        column = _unlisted(column)
    if column.kind in ("list", "other") or len(column.values) != count or classes & UNREAD_CLASSES:
        return of_unread_type(f"R {min(classes - {'AsIs'}, default='list or matrix')}", count)
    if column.kind == "text":
        codes = column.words("na_values")
        texts = pa.array([None if text in codes else text for text in column.texts], pa.string())
        is_code = np.array([text in codes for text in column.texts], bool)
        return with_declared_missing(as_text(texts).take(column.values), is_code[column.values])
    if "integer64" in classes or not (is_declared := _declared_numbers(column)).any():
        return _number_column(column, classes)
    known = replace(column, values=np.where(is_declared, np.nan, column.values))
    return with_declared_missing(_number_column(known, classes), is_declared)
