"""Who fishes, when and where."""

import numpy as np
import pandas as pd

from benchmarks.misleading.sea import AREA, AREAS, DAYS, PROGRESS, RUN_DAY, YEARS

RECORDS, LICENCES = 6000, 16
TOWS_A_TRIP, TOWS_A_DAY, LONGEST_TRIP_DAYS = 5, 3, 4
USUAL_HOURS = 3.0


def _choose(rng: np.random.Generator, weights: np.ndarray) -> np.ndarray:
    """One column for each row, with chances in proportion to the row's weights."""
    totals = weights.cumsum(axis=1)
    return (totals < rng.random((len(totals), 1)) * totals[:, -1:]).sum(axis=1)


def _trips(rng: np.random.Generator, count: int) -> pd.DataFrame:
    """Each licence passes to a new vessel about once in ten years, and newer vessels are more powerful.

    Trips are made all year, and more of them in the run.
    """
    is_new = rng.random((LICENCES, YEARS)) < 0.1
    is_new[:, 0] = True
    holder = is_new.cumsum().reshape(LICENCES, YEARS) - 1
    power = np.exp(rng.normal(0.4 * PROGRESS[is_new.nonzero()[1]], 0.35))
    year = np.arange(count) % YEARS
    vessel = holder[rng.integers(0, LICENCES, count), year]
    day = (RUN_DAY + rng.vonmises(0, 0.9, count) * DAYS / (2 * np.pi)) % DAYS
    # A trip begins in one of the year's slots, and a vessel uses a slot once, so that its trips never overlap.
    slot = np.minimum(day // LONGEST_TRIP_DAYS, DAYS // LONGEST_TRIP_DAYS - 1).astype(int)
    trips = pd.DataFrame({"year": year, "first_day": 1 + slot * LONGEST_TRIP_DAYS, "vessel": vessel})
    trips = trips.drop_duplicates().sort_values(list(trips.columns), ignore_index=True)
    return trips.assign(power=power[trips.vessel])


def plan_tows(rng: np.random.Generator, preference: np.ndarray | float = 1.0, records: int = RECORDS) -> pd.DataFrame:
    """About `records` tows in order of trip and time, with what no logbook shows, such as the vessel's `power`.

    A trip stays in one area. `preference` is the fleet's relative effort, by year and cell.
    """
    trips = _trips(rng, round(1.04 * records / TOWS_A_TRIP))  # a few are lost to overlaps
    effort = np.broadcast_to(preference, (YEARS, len(AREA))).reshape(YEARS, AREAS, -1)
    trips["area"] = _choose(rng, effort.sum(axis=2)[trips.year])
    lengths = np.minimum(1 + rng.poisson(TOWS_A_TRIP - 1, len(trips)), TOWS_A_DAY * LONGEST_TRIP_DAYS)
    tows = trips.loc[trips.index.repeat(lengths)].reset_index(names="trip")
    day, turn = np.divmod(tows.groupby("trip").cumcount().to_numpy(), TOWS_A_DAY)
    return tows.assign(
        progress=PROGRESS[tows.year],
        cell=tows.area * effort.shape[2] + _choose(rng, effort[tows.year, tows.area]),
        day_of_fishing_year=tows.first_day + day,
        hour=1 + 8 * turn + rng.random(len(tows)),
        duration_h=np.round(USUAL_HOURS * rng.uniform(0.5, 1.5, len(tows)), 2),
    )


def for_each(tows: pd.DataFrame, column: str, values: np.ndarray) -> np.ndarray:
    """The value of each tow's trip or vessel. `values` has one for each tow, of which the group's first is taken."""
    return pd.Series(values).groupby(tows[column].to_numpy()).transform("first").to_numpy()
