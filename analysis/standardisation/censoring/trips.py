"""What each record's trip had caught before it, for `trip_limit`."""

from typing import Any

import ibis
import pandas as pd

from analysis.standardisation.records.behind import mart_beside
from analysis.standardisation.records.trips import start_times, trip_numbers
from analysis.standardisation.settings import Model
from warehouse.errors import SettingsError

EARLIER = "_earlier_catch"  # no covariate can have this name
KEYS = ["fishery", "event_id"]


def _order_in_trip(rows: pd.DataFrame, trips: pd.Series) -> pd.DataFrame:
    """The columns that put a trip's rows in order of time, as nearly as the table gives it."""
    times = rows.filter(["fishing_year"]).astype("Float64")
    if "start_time" in rows:
        times["start_time"] = start_times(rows)
    if "day_of_fishing_year" in rows:
        times["day_of_fishing_year"] = rows["day_of_fishing_year"]
    elif "day" in rows:
        if "month" in rows:  # counted from the trip's first row, so that January follows December
            month = pd.to_numeric(rows["month"].astype(object), errors="coerce")
            if (month.isna() & rows["month"].notna()).any():
                raise SettingsError("trip_limit puts a trip's records in order by month, which should be a number.")
            times["month"] = (month - month.groupby(trips).transform("first") + 6) % 12
        times["day"] = rows["day"]
    return times.assign(row=range(len(rows)))


def _in_frame(table: pd.DataFrame) -> pd.DataFrame:
    rows = table.reset_index(drop=True)
    trips = pd.Series(trip_numbers(rows))
    times = _order_in_trip(rows, trips)
    catch = rows["catch_kg"].astype(float)[times.sort_values(list(times.columns)).index]
    earlier = catch.fillna(0).groupby(trips).cumsum().groupby(trips).shift(fill_value=0)
    follows_unknown = catch.isna().groupby(trips).cumsum() > catch.isna()
    earlier = earlier.mask(follows_unknown).sort_index().mask(rows["trip_id"].isna())
    return table.assign(**{EARLIER: earlier.to_numpy()})


def _check_unchanged(table: Any, measure: str) -> None:
    """The earlier catches are the warehouse's, so a record's own must be too."""
    with mart_beside(table, "fishery_effort") as stored:
        as_stored = stored.view().select(*KEYS, _as_stored="catch_kg" if measure == "weight" else "catch_count")
        both = table.select(*KEYS, "catch_kg").inner_join(as_stored, KEYS)
        if len(both.filter(both["catch_kg"] != both["_as_stored"]).limit(1).to_pyarrow()):
            raise SettingsError(
                "trip_limit takes each trip's earlier catch from marts.trip_catch, and this table's catches have been "
                "changed. Change them with the fishery's `catch_kg`, or give a DataFrame that holds whole trips."
            )


def with_earlier_catch(table: Any, model: Model, measure: str) -> Any:
    """The table with the catch that came before each record in its trip. That is null if it is not known.

    A warehouse has it in marts.trip_catch, totalled before any filter. Any other table is totalled as it stands.
    """
    if not model.censor or model.censor.trip_limit is None:
        return table
    with mart_beside(table, "trip_catch") as trips:
        if trips is None:
            return _in_frame(table if isinstance(table, pd.DataFrame) else table.to_pandas())
        if not set(KEYS) <= set(table.columns):
            raise SettingsError("trip_limit finds each record's trip by its fishery and event_id. Keep those.")
        earlier = trips.select(*KEYS, **{EARLIER: "earlier_catch_kg" if measure == "weight" else "earlier_catch_count"})
        earlier = earlier.filter(earlier["fishery"] == model.fishery) if model.fishery else earlier
        if table.get_backend().name == "duckdb":
            _check_unchanged(table, measure)
        else:
            earlier = ibis.memtable(earlier.to_pyarrow())
        return table.left_join(earlier, KEYS).select(*table.columns, EARLIER)
