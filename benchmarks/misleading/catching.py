"""Fleets whose catches mislead, because the fish or the fishing change. Each function takes a seed."""

import numpy as np

from benchmarks.misleading.fishing import Fleet, longline, start, trawl
from benchmarks.misleading.sea import (
    AREA,
    DAYS,
    EASTING,
    OTHER_SPECIES,
    PROGRESS,
    RUN_DAY,
    YEARS,
    patches,
    wander,
)
from benchmarks.misleading.trips import USUAL_HOURS, for_each, plan_tows

CREEP_PCT = 2.5


def targeting(seed: int, by_trip: bool = True) -> Fleet:
    """Trips, or else single tows, that are aimed at three other species rise from 15% to 75%. No column says so."""
    rng, sea, tows = start(seed)
    chances = rng.random(len(tows))
    is_elsewhere = (for_each(tows, "trip", chances) if by_trip else chances) < 0.15 + 0.6 * tows.progress.to_numpy()
    is_sought = is_elsewhere[:, None] & np.isin(np.arange(OTHER_SPECIES), [1, 4, 7])
    return trawl(rng, sea, tows, "rare", aim=np.where(is_elsewhere, 0.3, 1), aim_at_others=np.where(is_sought, 3, 0.7))


def habitats(seed: int) -> Fleet:
    """Ten species live on four kinds of unrecorded ground. Half way, trips to the stock's fall from 60% to 20%."""
    rng, sea, tows = start(seed)
    is_on_ours = rng.random(len(tows)) < np.where(tows.progress < 0.5, 0.6, 0.2)
    ground = for_each(tows, "trip", np.where(is_on_ours, 0, rng.integers(1, 4, len(tows))))
    is_at_home = ground[:, None] == np.arange(1, OTHER_SPECIES + 1) % 4
    aim, aim_at_others = np.where(ground == 0, 2, 0.1), np.where(is_at_home, 1, 0.05)
    return trawl(rng, sea, tows, "many", aim=aim, aim_at_others=aim_at_others)


def saturation(seed: int) -> Fleet:
    """A competitor triples, and fills the hooks."""
    rng, sea, tows = start(seed)
    return longline(rng, sea, tows, competitor=0.5 * 3 ** tows.progress.to_numpy())


def season_shift(seed: int) -> Fleet:
    """The run comes three months later by the end, and the fleet keeps its calendar."""
    rng, sea, tows = start(seed)
    return trawl(rng, sea, tows, density=sea.stock_at(tows, run_day=RUN_DAY + 90 * tows.progress))


def schooling(seed: int) -> Fleet:
    """The fish gather into a quarter as many schools, so the geometric mean catch falls further than the mean."""
    rng, sea, tows = start(seed)
    return trawl(rng, sea, tows, school_size=4 ** tows.progress.to_numpy())


def gear_uptake(seed: int) -> Fleet:
    """Two vessels in three, one by one, fit unrecorded gear that catches 50% more."""
    rng, sea, tows = start(seed)
    fitted_at = for_each(tows, "vessel", rng.uniform(0, 1.5, len(tows)))
    return trawl(rng, sea, tows.assign(power=tows.power * np.where(tows.progress > fitted_at, 1.5, 1)))


def effort_creep(seed: int) -> Fleet:
    """Every vessel's power grows by 2.5% a year."""
    rng, sea, tows = start(seed)
    return trawl(rng, sea, tows.assign(power=tows.power * (1 + CREEP_PCT / 100) ** tows.year))


def poor_vessels_leave(seed: int) -> Fleet:
    """The weakest vessels leave first, until half are gone."""
    rng, sea, tows = start(seed)
    rank = tows.groupby("year").power.rank(pct=True)
    last_year = tows.year.where(rank < 0.5 * tows.progress).groupby(tows.vessel).transform("min").fillna(YEARS)
    return trawl(rng, sea, tows).only(tows.year < last_year)


def longer_tows(seed: int) -> Fleet:
    """Tows double in length, but catch goes with only the square root of duration."""
    rng, sea, tows = start(seed)
    hours = np.round(tows.duration_h.to_numpy() * 2 ** (tows.progress.to_numpy() - 1), 2)
    return trawl(rng, sea, tows.assign(duration_h=hours), aim=np.sqrt(USUAL_HOURS / hours))


def correlated_days(seed: int) -> Fleet:
    """The whole fleet shares each day's luck, which lasts for about ten days."""
    rng, sea, tows = start(seed)
    luck = wander(rng, YEARS * DAYS, sd=0.4, correlation=0.9)[tows.year * DAYS + tows.day_of_fishing_year - 1]
    return trawl(rng, sea, tows, density=sea.stock_at(tows) * np.exp(luck))


def closure(seed: int) -> Fleet:
    """Two of the eight areas close half way, and fish build up inside until they are three times as dense."""
    rng, sea, _ = start(seed)
    is_closed = np.outer(PROGRESS > 0.5, np.isin(AREA, [3, 4]))
    sea = sea.moved(np.where(is_closed, 3 ** (2 * PROGRESS[:, None] - 1), 1))
    return trawl(rng, sea, plan_tows(rng, preference=np.where(is_closed, 0, 1)))


def preferential(seed: int) -> Fleet:
    """The stock has hot spots that are smaller than an area, and the fleet learns to find them."""
    rng, sea, _ = start(seed)
    hot_spots = np.exp(0.6 * patches(rng, across_degrees=0.3))
    return trawl(rng, sea.moved(hot_spots), plan_tows(rng, preference=hot_spots ** (1.5 * PROGRESS[:, None])))


def shifting_range(seed: int) -> Fleet:
    """The stock moves east, and the fleet stays near its port in the west."""
    rng, sea, _ = start(seed)
    sea = sea.moved(np.exp(np.outer(2.5 * (PROGRESS - 0.5), EASTING)))
    return trawl(rng, sea, plan_tows(rng, preference=np.exp(-2 * EASTING)))


def contracting_range(seed: int) -> Fleet:
    """The stock withdraws to the middle of its range as it falls, and the fleet crowds onto the densest ground."""
    rng, sea, _ = start(seed)
    sea = sea.moved(np.exp(-np.outer(2.5 * PROGRESS, 2 * np.abs(EASTING - 0.5))))
    return trawl(rng, sea, plan_tows(rng, preference=sea.stock**2))
