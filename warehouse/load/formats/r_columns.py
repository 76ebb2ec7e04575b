"""A column of an R data frame as text, written so that the loader reads back the same values."""

import math
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import SourceError
from warehouse.load.formats.r_objects import MISSING_INTEGER, RObject

Column = Callable[[slice], pa.Array]  # the text of some rows, null where R has NA

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
PANDAS_SECONDS = 9e9  # either side of 1970: the times that pandas can always convert, and far faster
SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
CLOCK_CLASSES = {"ITime": 1, "Duration": 1, "times": 86_400}  # of data.table, lubridate and chron, in seconds
# The bare numbers within these would pass for something else.
UNREAD_CLASSES = {"Period", "Interval", "dates", "yearmon", "yearqtr", "nanotime"}
CLOCK_PARTS = ("year", "mon", "mday", "hour", "min", "sec")


def _floats(values: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        return np.where(np.isnan(values) | (values == MISSING_INTEGER), np.nan, values.astype(float))


def number_texts(values: np.ndarray) -> pa.Array:
    """Whole numbers in full, since they may be ids."""
    numbers = _floats(values)
    is_whole = (np.abs(numbers) < 2.0**63) & (numbers == np.floor(numbers))
    whole = pa.array(np.where(is_whole, numbers, 0).astype(np.int64)).cast(pa.string())
    return pc.if_else(is_whole, whole, pa.array(numbers, mask=np.isnan(numbers)).cast(pa.string()))


def _each(write: Callable[..., str], *parts: np.ndarray) -> pa.Array:
    def text(numbers: tuple[float, ...]) -> str | None:
        try:
            return None if any(map(math.isnan, numbers)) else write(*numbers)
        except (OverflowError, ValueError, OSError):
            return "<out of range>"

    rows = list(zip(*(_floats(part).tolist() for part in parts), strict=True))
    written = {numbers: text(numbers) for numbers in set(rows)}
    return pa.array([written[numbers] for numbers in rows], pa.string())


def _day(days: float) -> str:
    return date.fromordinal(EPOCH.toordinal() + math.floor(days)).isoformat()


def _moment(zone: tzinfo | None, seconds: float) -> str:
    return (EPOCH + timedelta(seconds=round(seconds))).astimezone(zone).isoformat(" ")[:19]


def _moments(zone: tzinfo | None, values: np.ndarray) -> pa.Array:
    seconds = np.round(_floats(values))
    if zone is None or (np.abs(seconds) > PANDAS_SECONDS).any():
        return _each(partial(_moment, zone), seconds)
    clock = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).tz_localize(None)
    return pa.array(clock.as_unit("s")).cast(pa.string())


def _from_parts(year: float, month: float, day: float, hour: float, minute: float, second: float) -> str:
    midnight = datetime(1900 + int(year), int(month) + 1, int(day))
    return (midnight + timedelta(hours=hour, minutes=minute, seconds=round(second))).isoformat(" ")


def _clock(unit: int, amount: float) -> str:
    """As 4:10:00, which the loader takes as a duration or a time of day whatever the column's unit."""
    minutes, seconds = divmod(round(abs(amount) * unit), 60)
    return f"{'-' if amount < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def time_zone(column: RObject) -> tzinfo | None:
    """None if the column names no zone that is known."""
    name = next(iter(column.words("tzone")), "")
    if offset := re.fullmatch(r"(?:UTC|GMT)([+-]\d)?", name) or re.fullmatch(r"[A-Z]{3,4}([+-]1?\d)", name):
        return timezone(-timedelta(hours=int(offset[1] or 0)))  # such a name counts hours west
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _number_column(column: RObject, classes: set[str], written: Callable[[pa.Array], pa.Array]) -> Column:
    values = column.values
    if "factor" in classes and (levels := column.attributes.get("levels")):
        if values.dtype.kind != "i" or values.max(initial=0) > len(levels.values):
            raise SourceError("a factor has values that are not among its levels, so the file is damaged.")
        labels = column_texts(levels, len(levels.values), lambda texts: texts)(slice(None))
        return lambda rows: labels.take(pa.array(values[rows].astype(np.int64) - 1, mask=values[rows] < 1))
    if "integer64" in classes and values.dtype == ">f8":
        whole = values.view(">i8")
        return lambda rows: pa.array(whole[rows].astype(np.int64), mask=whole[rows] == -(2**63)).cast(pa.string())
    if "Date" in classes:
        return lambda rows: _each(_day, values[rows])
    if "POSIXct" in classes:
        return lambda rows: _moments(time_zone(column), values[rows])
    units = [SECONDS[name] for name in column.words("units") if name in SECONDS and "difftime" in classes]
    if units := units or [size for name, size in CLOCK_CLASSES.items() if name in classes]:
        return lambda rows: _each(partial(_clock, units[0]), values[rows])
    if column.kind == "logical":
        return lambda rows: _each(lambda value: "TRUE" if value else "FALSE", values[rows])
    return lambda rows: written(number_texts(values[rows]))


def column_texts(column: RObject, count: int, written: Callable[[pa.Array], pa.Array]) -> Column:
    """`written` restyles plain numbers. A list or a matrix gives a marker, reported only if the column is used."""
    classes = set(column.words("class"))
    parts = [part.values for name in CLOCK_PARTS if (part := column.members().get(name)) and part.kind == "number"]
    if "POSIXlt" in classes and [len(part) for part in parts] == [count] * len(CLOCK_PARTS):
        return lambda rows: _each(_from_parts, *(part[rows] for part in parts))
    if column.kind in ("list", "other") or len(column.values) != count or classes & UNREAD_CLASSES:
        marker = f"<R {min(classes, default='list or matrix')}>"
        return lambda rows: pa.repeat(marker, len(range(count)[rows]))
    if column.kind == "text":
        texts = pa.array(column.texts, pa.string())
        return lambda rows: texts.take(column.values[rows])
    return _number_column(column, classes, written)
