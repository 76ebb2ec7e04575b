"""Fleets whose logbooks mislead, because not all of the catch is kept or written down. Each function takes a seed."""

import numpy as np
import pandas as pd

from benchmarks.misleading.fishing import OTHERS, SCHOOLING, Fleet, sound, start, trawl

RULES_FROM = 2007  # the fishing year in which a rule or a form changes
BAG_LIMIT, TRIP_LIMIT_KG, LEAST_KEPT_KG, BIN_KG = 6, 600, 60, 100
SPECIES = ["catch_kg", *OTHERS]


def _once_in_force(records: pd.DataFrame, value: float) -> np.ndarray:
    return np.where(records.fishing_year >= RULES_FROM, value, np.nan)


def _least_listed_kg(records: pd.DataFrame, length: np.ndarray | int) -> np.ndarray:
    """The smallest catch on each list that is full."""
    largest_first = -np.sort(-records[SPECIES].to_numpy(), axis=1)
    least = largest_first[np.arange(len(records)), length - 1]
    return np.where(least > 0, least, np.nan)


def _listed(fleet: Fleet, length: np.ndarray | int) -> Fleet:
    least = _least_listed_kg(fleet.records, length)
    listed = {name: fleet.records[name].mask(fleet.records[name] < least, 0) for name in SPECIES}
    return fleet.with_columns(**listed, least_listed_kg=least)


def _mixed_fishery(seed: int) -> Fleet:
    """A sound fleet in a mixed fishery, where every tow takes all ten species and the stock is a bycatch."""
    fleet = trawl(*start(seed), others_schooling=SCHOOLING["absent"])
    return fleet.with_columns(catch_kg=(0.5 * fleet.records.catch_kg).round(1))


def mixed_fishery_with_bounds(seed: int) -> Fleet:
    """Every catch is listed, but the records give the fifth largest as though it were a bound."""
    fleet = _mixed_fishery(seed)
    return fleet.with_columns(least_listed_kg=_least_listed_kg(fleet.records, 5))


def sound_with_bounds(seed: int) -> Fleet:
    """A sound fleet whose records give a least catch and a trip limit, though neither was ever applied."""
    fleet = sound(seed)
    return fleet.with_columns(
        least_kept_kg=_once_in_force(fleet.records, LEAST_KEPT_KG),
        trip_limit_kg=_once_in_force(fleet.records, TRIP_LIMIT_KG),
    )


def top_five(seed: int) -> Fleet:
    """Only a tow's five largest catches are listed, and the stock is often not among them."""
    return _listed(_mixed_fishery(seed), 5)


def list_length(seed: int) -> Fleet:
    """A form that lists five species gives way to one that lists eight."""
    fleet = _mixed_fishery(seed)
    return _listed(fleet, np.where(fleet.records.fishing_year >= RULES_FROM, 8, 5))


def bag_limit(seed: int) -> Fleet:
    """At most six fish are kept and reported."""
    fleet = sound(seed, counts=True)
    return fleet.with_columns(catch_count=fleet.records.catch_count.clip(upper=BAG_LIMIT))


def trip_limit(seed: int) -> Fleet:
    """From half way, a trip may keep 600 kg. Its later tows show none."""
    fleet = sound(seed)
    records, limit = fleet.records, _once_in_force(fleet.records, TRIP_LIMIT_KG)
    earlier = records.groupby("trip_id").catch_kg.cumsum() - records.catch_kg
    kept = np.fmin(records.catch_kg, np.maximum(limit - earlier, 0).round(1))
    return fleet.with_columns(catch_kg=kept, trip_limit_kg=limit)


def discarding(seed: int) -> Fleet:
    """From half way, catches of under 60 kg are thrown back, and show as none."""
    fleet = sound(seed)
    catch, least = fleet.records.catch_kg, _once_in_force(fleet.records, LEAST_KEPT_KG)
    return fleet.with_columns(catch_kg=catch.mask(catch < least, 0), least_kept_kg=least)


def rounding(seed: int) -> Fleet:
    """Catches are estimated to the nearest bin of 100 kg, so small ones show as none."""
    fleet = sound(seed)
    return fleet.with_columns(catch_kg=BIN_KG * (fleet.records.catch_kg / BIN_KG).round())


def zeros_unreported(seed: int) -> Fleet:
    """Many tows are empty, and an empty tow leaves no record."""
    fleet = sound(seed, zeros="many")
    return fleet.only(fleet.records.catch_kg > 0)


def missing_values(seed: int) -> Fleet:
    """More and more often, a poor tow's speed is left blank. Speed has no effect, but the model is offered it."""
    fleet, rng = sound(seed), np.random.default_rng([seed, 1])
    years, catch = fleet.records.fishing_year, fleet.records.catch_kg
    is_poor = catch < catch.groupby(years).transform("median")
    is_blank = is_poor & (rng.random(len(years)) < 0.7 * (years - years.min()) / (years.max() - years.min()))
    return fleet.with_columns(speed_kn=np.where(is_blank, np.nan, rng.normal(3.5, 0.3, len(years)).round(1)))
