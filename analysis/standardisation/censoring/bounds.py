"""From a model's `censor` to one bound on each record that has any. The likelihood sees only that bound."""

from collections.abc import Iterator

import numpy as np

from analysis.standardisation.censoring.settings import Censor
from analysis.standardisation.censoring.trips import EARLIER
from analysis.standardisation.records.arrays import ABOVE, BELOW, BOUND, SIDE, Records
from warehouse.errors import SettingsError

# Reasons in results.model_exclusion.
AFTER_LIMIT = "trip_limit was reached earlier in the trip"
UNKNOWN_TRIP = "trip_limit cannot be applied, since the trip or its earlier catch is not known"
BEYOND_BOUND = "censor puts every catch of the time on one side of its bound"

# Catches that were rounded one by one may sum to a little less than the limit that stopped them.
NEARLY_ALL = 0.9995


def _values(records: Records, bound: float | str | None) -> np.ndarray:
    """A bound for each record, which is NaN where there is none."""
    if not isinstance(bound, str):
        return np.full(len(records), np.nan if bound is None else bound)
    return np.where(records.is_missing(bound), np.nan, records.numbers(bound))


def check_bounds(records: Records, censor: Censor) -> None:
    """Raise SettingsError if a bound cannot be applied to any record."""
    for key, bound in censor.bounds.items():
        if isinstance(bound, str) and records.is_missing(bound).all():
            hint = (
                " It has one only where the fishery sets top_species and a record lists that many species, and never "
                "for a landed or derived catch."
            )
            raise SettingsError(
                f"In censor, {key} = '{bound}' has no value in any record.{hint * (bound == 'least_listed_kg')}"
            )
    if censor.trip_limit is not None and records.is_missing(EARLIER).all():
        raise SettingsError(
            "In censor, trip_limit needs each record's trip, and no record has a trip_id. Map that column, or use "
            "`above` for a limit on each record."
        )


def unusable(records: Records, censor: Censor) -> Iterator[tuple[str, np.ndarray]]:
    """Each reason for which a record's catch says nothing of its catch rate, with the records that it fits."""
    if isinstance(censor.above, str):
        yield f"{censor.above} is not positive", _values(records, censor.above) <= 0
    if censor.trip_limit is not None:
        limit = _values(records, censor.trip_limit)
        yield UNKNOWN_TRIP, records.is_missing(EARLIER) & ~np.isnan(limit)
        yield AFTER_LIMIT, records.numbers(EARLIER) >= NEARLY_ALL * limit


def at_least(records: Records, censor: Censor) -> np.ndarray:
    """For each record that met a limit, the least that it would have caught without one. NaN for the others."""
    catch, above = records.catch, _values(records, censor.above)
    least = np.where(catch >= above, above, np.nan)
    if censor.trip_limit is None:
        return least
    limit, earlier = _values(records, censor.trip_limit), records.numbers(EARLIER)
    return np.fmax(least, np.where(earlier + catch >= NEARLY_ALL * limit, np.minimum(limit - earlier, catch), np.nan))


def with_bounds(records: Records, censor: Censor) -> Records:
    """The records with the side of its bound on which each catch lies, and that bound. An exact catch is its own."""
    least, most = at_least(records, censor), _values(records, censor.below)
    is_above, is_below = ~np.isnan(least), records.catch < most
    side = np.select([is_above, is_below], [ABOVE, BELOW], 0).astype(np.int8)
    bound = np.select([is_above, is_below], [least, most], records.catch)
    return Records({**records.columns, SIDE: side, BOUND: bound})
