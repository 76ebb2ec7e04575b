"""A column of an R data frame as an Arrow array: numbers and dates typed, and the rest as text."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.load.formats.cells import as_text, mixed, typed_moments

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
NA = -(2.0**31)  # R's own mark for a missing integer. Unlike NaN, it equals itself
PANDAS_SECONDS = 9e9  # either side of 1970: the times that pandas can always convert, and far faster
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


def _numbers(values: np.ndarray) -> pa.Array:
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


def _moment(zone: tzinfo | None, seconds: float) -> datetime:
    return (EPOCH + timedelta(seconds=round(seconds))).astimezone(zone).replace(tzinfo=None)


def _moments(zone: tzinfo | None, values: np.ndarray) -> pa.Array:
    seconds = np.round(values)
    if zone is None or (np.abs(seconds) > PANDAS_SECONDS).any():
        return _each(partial(_moment, zone), pa.timestamp("s"), seconds)
    return pa.array(pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None).as_unit("s"))


def _from_parts(year: float, month: float, day: float, hour: float, minute: float, second: float) -> datetime:
    midnight = datetime(1900 + int(year), int(month) + 1, int(day))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=round(second))


def _clock(unit: int, amount: float) -> str:
    """As 4:10:00, which the loader takes as a duration or a time of day whatever the column's unit."""
    minutes, seconds = divmod(round(abs(amount) * unit), 60)
    return f"{'-' if amount < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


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
        places = _numbers(np.where(values >= 1, values - 1, np.nan))
        if places.type != pa.int64() or (values > len(levels.values)).any():
            raise SourceError("a factor has values that are not among its levels, so the file is damaged.")
        return as_text(as_array(levels, len(levels.values)).take(places))
    if "Date" in classes:
        return _each(_day, pa.date32(), values)
    if "POSIXct" in classes:
        return _moments(time_zone(column), values)
    units = [SECONDS[name] for name in column.words("units") if name in SECONDS and "difftime" in classes]
    if units := units or [size for name, size in CLOCK_CLASSES.items() if name in classes]:
        return as_text(_each(partial(_clock, units[0]), pa.string(), values))
    if column.kind == "logical":
        return pa.array(["FALSE", "TRUE", ""]).take(np.where(np.isnan(values), 2, values != 0))
    return _numbers(values)


def as_array(column: RValue, count: int) -> pa.Array:
    """A column of `count` rows. A list or a matrix gives a marker, which is reported only if the column is used."""
    classes = set(column.words("class"))
    parts = [part.values for name in CLOCK_PARTS if (part := column.members().get(name)) and part.kind == "number"]
    if "POSIXlt" in classes and [len(part) for part in parts] == [count] * len(CLOCK_PARTS):
        return _each(_from_parts, pa.timestamp("s"), *parts)
    if column.kind in ("list", "other") or len(column.values) != count or classes & UNREAD_CLASSES:
        return pa.repeat(f"<R {min(classes, default='list or matrix')}>", count)
    if column.kind == "text":
        return as_text(pa.array(column.texts, pa.string())).take(column.values)
    return _number_column(column, classes)
