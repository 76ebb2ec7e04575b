"""What each record's trip had caught before it, for `trip_limit`."""

from typing import Any

import pandas as pd

from analysis.standardisation.settings import Model

EARLIER = "_earlier_catch"  # no covariate can have this name


def _order_in_trip(rows: pd.DataFrame, trips: pd.Series) -> pd.DataFrame:
    """The columns that put a trip's rows in order of time, as nearly as the table gives it."""
    times = pd.DataFrame(index=rows.index)
    if "start_time" in rows:
        times["start_time"] = pd.to_datetime(rows["start_time"])
    if "day_of_fishing_year" in rows:
        times["day_of_fishing_year"] = rows["day_of_fishing_year"]
    elif "day" in rows:
        if "month" in rows:  # counted from the trip's first row, so that January follows December
            month = pd.to_numeric(rows["month"])
            times["month"] = (month - month.groupby(trips).transform("first") + 6) % 12
        times["day"] = rows["day"]
    return times.assign(row=range(len(rows)))


def _in_frame(table: pd.DataFrame) -> pd.DataFrame:
    rows = table.reset_index(drop=True)
    keys = [name for name in ("fishery", "vessel_id", "fishing_year", "trip_id") if name in rows]
    trips = rows.groupby(keys, dropna=False, observed=True).ngroup()
    times = _order_in_trip(rows, trips)
    catch = rows["catch_kg"].astype(float)[times.sort_values(list(times)).index]
    earlier = catch.fillna(0).groupby(trips).cumsum().groupby(trips).shift(fill_value=0)
    follows_unknown = catch.isna().groupby(trips).cumsum() > catch.isna()
    earlier = earlier.mask(follows_unknown).sort_index().mask(rows["trip_id"].isna())
    return table.assign(**{EARLIER: earlier.to_numpy()})


def with_earlier_catch(table: Any, model: Model, measure: str) -> Any:
    """The table with the catch that came before each record in its trip. That is null if it is not known.

    A warehouse has it in marts.trip_catch, totalled before any filter. Any other table is totalled as it stands.
    """
    if not model.censor or model.censor.trip_limit is None:
        return table
    if isinstance(table, pd.DataFrame):
        return _in_frame(table)
    backend, keys = table.get_backend(), ["fishery", "event_id"]
    if not set(keys) <= set(table.columns) or "marts" not in backend.list_databases():
        return _in_frame(table.to_pandas())
    trips = backend.table("trip_catch", database="marts")
    earlier = trips.select(*keys, **{EARLIER: "earlier_catch_kg" if measure == "weight" else "earlier_catch_count"})
    return table.left_join(earlier, keys).select(*table.columns, EARLIER)
