"""A simulated inshore trawl fleet that changes its target without saying so, on a form that lists five species.

Every tow is declared for tarakihi, but more and more trips go after gurnard, which hides gurnard's decline. John dory
is a bycatch of both tactics. As it declines, its smaller catches drop off the list, and those that are left hide that.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

YEARS = pd.RangeIndex(1998, 2010, name="fishing_year")
VESSELS, TRIPS_A_YEAR, TOWS_A_TRIP = 10, 6, 4  # the trips are each vessel's
LISTED = 5
GURNARD_TRIPS = np.linspace(0.2, 0.8, len(YEARS))  # their share of each year's trips
# Each species' median kg an hour in the first year, on a trip for tarakihi and on one for gurnard.
RATES = pd.DataFrame(
    {
        "TAR": (200, 12),
        "BAR": (70, 8),
        "GUR": (80, 260),
        "SNA": (8, 70),
        "TRE": (4, 25),
        "RCO": (14, 5),
        "SCH": (12, 8),
        "JDO": (22, 22),
    }
)
LEFT_AT_THE_END = {"GUR": 0.5, "JDO": 0.25}  # the other species are steady


@dataclass(frozen=True)
class Inshore:
    tows: pd.DataFrame  # our effort columns, and each species' listed catch in kg under its code
    truth: pd.DataFrame  # by fishing year: the abundance of GUR and JDO, and the share of trips that were for gurnard


def _as_listed(catches: pd.DataFrame) -> pd.DataFrame:
    """The form has room for only the largest catches. The others look like zeros."""
    return catches.where(catches.rank(axis="columns", method="first", ascending=False) <= LISTED, 0).round(1)


def simulate_inshore(seed: int = 1) -> Inshore:
    rng, time = np.random.default_rng(seed), np.linspace(0, 1, len(YEARS))
    abundance = pd.DataFrame({species: LEFT_AT_THE_END.get(str(species), 1) ** time for species in RATES}, YEARS)
    shape = len(YEARS), VESSELS, TRIPS_A_YEAR, TOWS_A_TRIP
    year, vessel, trip, tow = np.indices(shape).reshape(len(shape), -1)
    is_for_gurnard = rng.random(shape[:3])[year, vessel, trip] < GURNARD_TRIPS[year]
    hours = rng.uniform(2, 4, len(tow)).round(1)
    fishing_power = hours * rng.lognormal(0, 0.2, VESSELS)[vessel]
    medians = RATES.to_numpy()[is_for_gurnard.astype(int)] * abundance.to_numpy()[year] * fishing_power[:, None]
    catches = pd.DataFrame(medians * rng.lognormal(0, 0.7, medians.shape), columns=RATES.columns)
    day = 60 * trip + 5 * vessel + tow // 2  # of the fishing year
    first_day = pd.to_datetime([f"{each - 1}-10-01" for each in YEARS])[year]
    effort = {
        "event_id": 800_001 + np.arange(len(tow)),
        "trip_id": 800_001 + np.arange(len(tow)) - tow,
        "vessel_id": 6101 + 7 * vessel,
        "start_time": first_day + pd.to_timedelta(24 * day + 7 + 6 * (tow % 2), "h"),
        "duration_h": hours,
    }
    gurnard_trips = np.bincount(year, is_for_gurnard) / np.bincount(year)
    truth = abundance[list(LEFT_AT_THE_END)].assign(gurnard_trips=gurnard_trips)
    return Inshore(pd.DataFrame(effort).join(_as_listed(catches)), truth)
