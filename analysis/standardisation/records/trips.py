"""Which records belong to one trip. marts.trip_catch has the same rule."""

import numpy as np
import pandas as pd

from warehouse.errors import SettingsError

TRIP_COLUMNS = ("trip_id", "vessel_id", "fishing_year", "day_of_fishing_year")
LONGEST_TRIP_DAYS = 150


def start_times(rows: pd.DataFrame) -> pd.Series:
    """Text is read only as 2001-12-30, since day and month could otherwise be taken for each other."""
    try:
        return pd.to_datetime(rows["start_time"], utc=True, format="ISO8601")
    except (TypeError, ValueError):
        raise SettingsError("start_time should hold dates, or text such as 2001-12-30. Convert it first.") from None


def _days(rows: pd.DataFrame) -> pd.Series:
    """Each record's day, from any origin. It is NaN where that is not known."""
    if "day_of_fishing_year" in rows:
        year, day = (rows[name].astype("Float64") for name in ("fishing_year", "day_of_fishing_year"))
        return pd.Series((365 * year + day).to_numpy(float, na_value=np.nan))
    if "start_time" in rows:
        days = (start_times(rows) - pd.Timestamp(0, tz="UTC")).dt.days
        return pd.Series(days.to_numpy(float, na_value=np.nan))
    return pd.Series(np.nan, range(len(rows)))


def trip_numbers(rows: pd.DataFrame) -> np.ndarray:
    """A number for each trip of each vessel, and for each record that has no trip.

    A trip may run into the next fishing year. An id that spans longer than a trip can, or whose days are not known, is
    taken to start afresh each year.
    """
    alone = np.arange(len(rows))
    if "trip_id" not in rows or not (is_known := rows["trip_id"].notna().to_numpy()).any():
        return alone
    keys = [name for name in ("fishery", "vessel_id", "trip_id") if name in rows]
    trip = rows.groupby(keys, dropna=False, sort=False, observed=True).ngroup().to_numpy()
    if "fishing_year" in rows:
        days = _days(rows).groupby(trip)
        is_one_trip = days.transform("max") - days.transform("min") <= LONGEST_TRIP_DAYS
        trip = trip + len(rows) * np.where(is_one_trip, 0, pd.factorize(rows["fishing_year"])[0] + 2)
    return np.asarray(pd.factorize(np.where(is_known, trip, -1 - alone))[0])
