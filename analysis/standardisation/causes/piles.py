"""Screens for the marks that a limit or a bound leaves on the records. They need no fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

LEAST_SHARE, FEWEST = 0.03, 5  # of a year's values, in a pile
MOST_BEYOND = 0.2  # values over a limit, as a share of those at it
STEP = 1.3  # the ratio from the bottom to the top of a band of small catches


@dataclass(frozen=True)
class Mark:
    """A value at which the records stop, and the years in which they do."""

    value: float
    years: list[int]
    is_rounded: bool = False  # the value is then half of the step to which catches are rounded


def _by_year(values: np.ndarray, years: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    is_used = (values > 0) & ~np.isnan(years)
    for year in np.unique(years[is_used]):
        yield int(year), values[is_used & (years == year)]


def _pile(values: np.ndarray, may_be_least: bool) -> float | None:
    """A value that is commoner than the one before it, and that hardly any exceed. Left alone, values tail off."""
    distinct, counts = np.unique(values, return_counts=True)
    beyond = len(values) - counts.cumsum()
    is_pile = (counts >= max(FEWEST, LEAST_SHARE * len(values))) & (beyond <= MOST_BEYOND * counts)
    is_pile &= np.append(may_be_least, counts[1:] > counts[:-1])
    return float(distinct[is_pile][-1]) if is_pile.any() else None


def upper_limit(values: np.ndarray, years: np.ndarray, may_be_least: bool = False) -> Mark | None:
    """The lowest value at which there is a pile in two years or more. Censoring at it also serves for any higher."""
    piles = pd.Series({year: _pile(own, may_be_least) for year, own in _by_year(values, years)}, dtype=float).dropna()
    repeated = piles[piles.duplicated(keep=False)]
    return Mark(float(repeated.min()), repeated.index.tolist()) if len(repeated) else None


def _cliff(catches: np.ndarray) -> float | None:
    """A least catch that has many just above it. Left alone, the least catches are few and far apart."""
    least = np.quantile(catches, 0.003, method="higher")
    just_above = np.sum((catches >= least) & (catches < STEP * least))
    is_steep = just_above >= max(2 * FEWEST, LEAST_SHARE * len(catches)) and np.sum(catches < least) < 0.1 * just_above
    return float(least) if is_steep else None


def _rounded_down(size: float) -> float:
    """To two figures, since the least catch on record is a little over the bound."""
    unit = 10 ** (np.floor(np.log10(size)) - 1)
    return float(f"{np.floor(size / unit + 1e-9) * unit:.2g}")


def _lower_bound(catches: np.ndarray, least: float, years: list[int]) -> Mark:
    """Catches that are multiples of the least were rounded."""
    is_rounded = bool(np.mean(np.isclose(catches / least, np.round(catches / least))) > 0.9)
    return Mark(float(least / 2) if is_rounded else _rounded_down(least), years, is_rounded)


def vanishing_catches(catches: np.ndarray, years: np.ndarray) -> Mark | None:
    """A size under which some years have many catches, and several others have none."""
    by_year = dict(_by_year(catches, years))
    cliffs = pd.Series({year: _cliff(own) for year, own in by_year.items()}, dtype=float).dropna()
    for size in sorted(set(cliffs), reverse=True):
        alike = cliffs[cliffs.between(size / STEP, size)]
        has_small = [np.mean(own < alike.min()) >= LEAST_SHARE for own in by_year.values()]
        if len(alike) >= 2 and sum(has_small) >= 2:
            return _lower_bound(
                np.concatenate([by_year[year] for year in alike.index]), alike.min(), alike.index.tolist()
            )
    return None


def _share_cut_off(logs: np.ndarray, log_bound: float) -> float:
    """The share of a normal distribution that is under a bound, from values that are all over it."""

    def loss(point: np.ndarray) -> float:
        z, at_bound = (logs - point[0]) / np.exp(point[1]), (log_bound - point[0]) / np.exp(point[1])
        return float(np.mean(z**2) / 2 + point[1] + log_ndtr(-at_bound))

    mean, log_sd = minimize(loss, [logs.mean(), np.log(logs.std())], method="Nelder-Mead").x
    return float(ndtr((log_bound - mean) / np.exp(log_sd)))


def least_recorded(catches: np.ndarray, years: np.ndarray) -> Mark | None:
    """A size under which no year has catches, if the zeros are about as many as would have been smaller than it."""
    positive, zero_share = np.sort(catches[catches > 0]), np.mean(catches[catches >= 0] == 0)
    # A least catch of 1 is that of a count, whatever its column is called.
    if zero_share < LEAST_SHARE or len(np.unique(positive)) < FEWEST or not (least := _cliff(positive)) or least == 1:
        return None
    mark = _lower_bound(positive, least, [year for year, _ in _by_year(catches, years)])
    # Rounded catches are spread over their steps again.
    spread = positive + mark.is_rounded * least * (np.arange(len(positive)) % 10 - 4.5) / 10
    return mark if zero_share <= 3 * _share_cut_off(np.log(spread[spread >= mark.value]), np.log(mark.value)) else None
