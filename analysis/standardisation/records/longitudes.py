"""Longitudes on one scale. 210° and −150° are one meridian, but a term would take them as 360 apart."""

import numpy as np

from analysis.standardisation.records.arrays import Records

LONGITUDES = ("start_longitude", "end_longitude", "longitude")
CLEARLY_NARROWER = 0.9


def _is_in_degrees(low: float, high: float) -> bool:
    return low >= -180 and high <= 360


def _around(longitudes: np.ndarray, middle: float) -> np.ndarray:
    return longitudes - 360 * np.floor((longitudes - middle + 180) / 360)


def better_middle(longitudes: np.ndarray) -> float | None:
    """0 or 180, if the longitudes are clearly less spread out on the scale that has this at its middle."""
    if not _is_in_degrees(longitudes.min(), longitudes.max()):
        return None
    spread, middle = min((round(_around(longitudes, middle).var() ** 0.5, 6), middle) for middle in (0, 180))
    return middle if spread < CLEARLY_NARROWER * longitudes.var() ** 0.5 else None


def on_one_scale(records: Records) -> Records:
    """Longitudes stay as they are, unless they are clearly less spread out from −180 to 180 or from 0 to 360."""
    columns = dict(records.columns)
    for name in LONGITUDES:
        given = columns.get(name)
        if isinstance(given, np.ndarray) and (middle := better_middle(given)) is not None:
            columns[name] = _around(given, middle)
    return Records(columns)


def on_fitted_scale(name: str, values: np.ndarray, low: float, high: float) -> np.ndarray:
    """A column of new rows, on the scale of fitted records that ran from `low` to `high`. Only longitudes can move."""
    if name not in LONGITUDES or not _is_in_degrees(low, high):
        return values
    return np.where((values < low) | (values > high), _around(values, (low + high) / 2), values)
