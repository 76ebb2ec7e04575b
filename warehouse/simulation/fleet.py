"""A simulated trawl fleet on a hake-like stock astride the date line.

The stock declines while better vessels replace worse ones and tows lengthen, so raw catch rates hide the decline.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIRST_YEAR = 1990
TOWS_A_DAY, DAYS_A_TRIP = 3, 6
WEST, EAST, SOUTH, NORTH = 173.0, 185.0, -44.6, -42.6


@dataclass(frozen=True)
class Fleet:
    tows: pd.DataFrame  # our effort columns, fishing_year, and each species' catch in kg under its code
    vessels: pd.DataFrame
    abundance: pd.DataFrame  # each species' true abundance by fishing year, 1 at the start


def true_abundance(years: int) -> pd.DataFrame:
    time = np.linspace(0, 1, years)
    return pd.DataFrame(
        {
            "HAK": np.exp(-1.1 * time + 0.12 * np.sin(9 * time)),
            "HOK": np.exp(-1.4 * time + 0.25 * np.sin(7 * time)),
            "LIN": np.exp(0.3 * time - 0.15 * np.sin(5 * time)),
        },
        index=pd.RangeIndex(FIRST_YEAR, FIRST_YEAR + years, name="fishing_year"),
    )


def _vessels(rng: np.random.Generator, count: int, years: int) -> pd.DataFrame:
    """Careers overlap, and later vessels are larger and catch more."""
    middle = np.linspace(0, 1, count)
    reach = rng.uniform(0.25, 0.45, count)
    length = np.round(38 + 30 * middle + rng.normal(0, 6, count), 1)
    return pd.DataFrame(
        {
            "vessel_id": [str(3001 + 7 * i) for i in rng.permutation(count)],
            "first": np.floor((middle - reach) * years).clip(0, years - 1).astype(int),
            "last": np.ceil((middle + reach) * years).clip(0, years - 1).astype(int),
            "activity": rng.gamma(2, 1, count) + 0.1,
            "power": 1.1 * middle + rng.normal(0, 0.25, count),
            "length_m": length,
            "power_kw": np.round(length**2 * rng.uniform(0.55, 0.75, count)),
            "tonnage": np.round(length**2 * rng.uniform(0.35, 0.5, count)),
            "built_year": (1972 + 16 * middle).astype(int),
            "flag": rng.choice(["NZL", "NZL", "KOR", "UKR"], count),
        }
    )


def _trips(rng: np.random.Generator, count: int, years: int, vessels: pd.DataFrame) -> tuple[np.ndarray, ...]:
    """Each trip's vessel, year and first day. A vessel's trips do not overlap until it has more than a year holds."""
    year = np.sort(np.arange(count) % years)
    vessel = np.zeros(count, dtype=int)
    for y in range(years):
        weight = (vessels.activity * (vessels["first"] <= y) * (vessels["last"] >= y)).to_numpy()
        vessel[year == y] = rng.choice(len(vessels), (year == y).sum(), p=weight / weight.sum())
    slots = 364 // (DAYS_A_TRIP + 1)
    turn = pd.DataFrame({"year": year, "vessel": vessel}).groupby(["year", "vessel"]).cumcount().to_numpy()
    slot = (rng.integers(0, slots, (years, len(vessels)))[year, vessel] + 19 * turn) % slots
    return vessel, year, slot * (DAYS_A_TRIP + 1)


def simulate_fleet(
    tows: int = 24_000, years: int = 20, vessels: int = 36, areas: int = 8, seed: int = 1, first_event: int = 1
) -> Fleet:
    """`first_event` lets a large fleet be made in pieces: the vessels and the stock depend on the seed alone."""
    boats = _vessels(np.random.default_rng(seed), vessels, years)
    rng = np.random.default_rng([seed, first_event])
    abundance, per_trip = true_abundance(years), TOWS_A_DAY * DAYS_A_TRIP
    trip, within = np.divmod(np.arange(tows), per_trip)
    trips = trip[-1] + 1
    vessel, year, first_day = (values[trip] for values in _trips(rng, trips, years, boats))
    progress = year / max(years - 1, 1)

    season_start = pd.to_datetime([f"{y - 1}-10-01" for y in abundance.index]).to_numpy("datetime64[m]")[year]
    minute = (first_day + within // TOWS_A_DAY) * 1440 + within % TOWS_A_DAY * 480 + rng.integers(5, 100, tows)
    start = season_start + minute.astype("timedelta64[m]")
    minutes = np.round(60 * (rng.gamma(12, 1 / 12, tows) * (3.0 + 0.9 * progress)).clip(0.5, 6.3) / 5) * 5
    duration, speed = minutes / 60, np.round(rng.normal(4.2, 0.3, tows).clip(3, 5.5), 1)

    longitude = (rng.uniform(WEST + 0.7, EAST - 0.7, trips)[trip] + rng.normal(0, 0.3, tows)).clip(WEST, EAST - 1e-3)
    latitude = (rng.uniform(SOUTH + 0.3, NORTH - 0.3, trips)[trip] + rng.normal(0, 0.15, tows)).clip(SOUTH, NORTH)
    heading, reach = rng.choice([0, np.pi], tows) + rng.normal(0, 0.3, tows), duration * speed / 60
    area = ((longitude - WEST) / (EAST - WEST) * areas).astype(int)
    depth = np.round((430 + 260 * np.abs(latitude + 43.6) + rng.normal(0, 70, tows)).clip(220, 950))
    midwater = (rng.random(trips) < 0.2)[trip]
    off_bottom = np.where(midwater & (rng.random(tows) < 0.6), rng.integers(20, 150, tows), 0)
    targets_hake = rng.random(trips)[trip] < 0.12 + 0.1 * progress
    month = start.astype("datetime64[M]").astype(int) % 12 + 1

    fishing_power = boats.power.to_numpy()[vessel] + 0.8 * np.log(duration / 3.5)
    habitat = 0.35 * np.cos(2 * np.pi * (month - 11) / 12) + 0.4 * np.sin(1.7 * area) - ((depth - 620) / 260) ** 2
    hake = fishing_power + habitat + 0.7 * targets_hake - 0.4 * (off_bottom > 0)

    def catch(density: np.ndarray, log_mean: np.ndarray, log_odds: np.ndarray | float, sd: float) -> np.ndarray:
        caught = rng.random(tows) < 1 / (1 + np.exp(-log_odds))
        return np.ceil(density * np.exp(log_mean + rng.normal(0, sd, tows))) * caught

    stock = {species: abundance[species].to_numpy()[year] for species in abundance}
    catches = {
        "HAK": catch(stock["HAK"], 5.3 + hake, 1.6 + 1.2 * habitat + targets_hake, 0.8),
        # Hoki school, so their catch rate falls only as the square root of their abundance.
        "HOK": catch(np.sqrt(stock["HOK"]), 7.4 + fishing_power - 0.9 * targets_hake + 0.3 * midwater, 3.0, 0.7),
        "LIN": catch(stock["LIN"], 4.4 + fishing_power - ((depth - 480) / 300) ** 2, 0.8 - 1.5 * midwater, 0.9),
    }
    effort = {
        "event_id": first_event + np.arange(tows),
        "vessel_id": boats.vessel_id.to_numpy()[vessel],
        "trip_id": first_event + trip * per_trip,
        "start_time": start,
        "end_time": start + minutes.astype("timedelta64[m]"),
        "form_type": "TCEPR",
        "method": np.where(midwater, "MW", "BT"),
        "target_species": np.where(targets_hake, "HAK", "HOK"),
        "stat_area": 401 + area,
        "start_latitude": latitude.round(4),
        "start_longitude": longitude.round(4),
        "end_latitude": (latitude + reach * np.sin(heading)).round(4),
        "end_longitude": (longitude + reach * np.cos(heading) / np.cos(np.radians(latitude))).round(4),
        "duration_h": duration.round(3),
        "speed_kn": speed,
        "bottom_depth_m": depth,
        "groundrope_depth_m": depth - off_bottom,
        "headline_height_m": np.round(np.where(midwater, 45, 4.5) * rng.uniform(0.8, 1.2, trips)[trip], 1),
        "wingspread_m": np.round(np.where(midwater, 70, 28) * rng.uniform(0.8, 1.2, trips)[trip]),
        "total_catch_kg": np.ceil(sum(catches.values()) + rng.gamma(2, 150, tows)),
        "fishing_year": FIRST_YEAR + year,
    }
    return Fleet(pd.DataFrame(effort | catches), boats, abundance)
