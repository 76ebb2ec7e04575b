"""Standardised residuals, the statistic kappa, and tests of signs (Francis et al. 2001, sections 4.1 and 4.2)."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtr


def standardised(observed: np.ndarray, expected: np.ndarray, cv: np.ndarray, distribution: str) -> np.ndarray:
    """Table 1, with its misprinted σ² put right."""
    if distribution == "norm":
        return (observed / expected - 1) / cv
    if distribution == "lognorm":
        return np.log(observed / expected) / cv
    variance = np.log1p(cv**2)
    return (np.log(observed / expected) + variance / 2) / np.sqrt(variance)


@cache
def null_quantiles(years: int, replicates: int, seed: int) -> tuple[float, float, float]:
    """The 2.5%, 50% and 97.5% points of the median absolute residual when the c.v.s are right."""
    rng = np.random.default_rng([seed, years])
    sizes = np.diff([*range(0, replicates, 10_000), replicates])
    medians = np.concatenate([np.median(np.abs(rng.standard_t(years - 2, (size, years))), axis=1) for size in sizes])
    return tuple(np.quantile(medians, [0.025, 0.5, 0.975]))


def kappa(residuals: np.ndarray, replicates: int, seed: int) -> float:
    (low, middle, high), masr = null_quantiles(len(residuals), replicates, seed), np.median(np.abs(residuals))
    return float(2 * (masr - middle) / (middle - low if masr < middle else high - middle))


def balancing_cv(kappa_at: Callable[[float], float]) -> float:
    """The least c.v. at which kappa falls to zero: 0 if it is negative from the start, NaN if it never does."""
    grid = np.append(1e-9, np.geomspace(0.01, 3, 25))
    for i, cv in enumerate(grid):
        if kappa_at(cv) <= 0:
            return float(brentq(kappa_at, grid[i - 1], cv, xtol=1e-8)) if i else 0.0
    return np.nan


def same_sign_pairs(years: np.ndarray, residuals: np.ndarray) -> tuple[int, int]:
    """Of the pairs of consecutive years, how many have residuals of one sign, and how many there are."""
    products = (residuals[1:] * residuals[:-1])[np.diff(years) == 1]
    return int((products > 0).sum()), int((products != 0).sum())


def sign_test(successes: int, trials: int) -> dict[str, float]:
    """The exact binomial test against one half. The one-sided p is in the direction observed."""
    tail = float(bdtr(min(successes, trials - successes), trials, 0.5)) if trials else np.nan
    return {"successes": successes, "trials": trials, "p_value": np.minimum(1, 2 * tail), "p_one_sided": tail}
