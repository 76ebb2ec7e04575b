"""Fitted indices, their standardised residuals, kappa, and tests of signs (Francis et al. 2001, sections 4.1-4.2)."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import bdtr

from analysis.reading import as_frame, refuse

REQUIRED = ["year", "observed", "expected"]
OPTIONAL: dict[str, Any] = {"series": "index", "cv": np.nan, "sampling_cv": np.nan, "q": np.nan, "leverage": 0.0}
OPTIONAL |= dict.fromkeys(["kind", "species", "error_distribution", "period"])


def _named_by_model(fits: pd.DataFrame) -> pd.DataFrame:
    """An index that several production models fit, as in `results.production_fit`, is `model/index` in each."""
    is_shared = fits.groupby("series").analysis.transform("nunique") > 1
    return fits.assign(series=fits.series.mask(is_shared, fits.analysis + "/" + fits.series)).drop(columns="analysis")


def _with_periods(fits: pd.DataFrame) -> pd.DataFrame:
    """Only a series with several values in some year keeps its periods, and then each of its values needs one."""
    has_several = fits.duplicated(["series", "year"]).groupby(fits.series, dropna=False).transform("any")
    fits = fits.assign(period=fits.period.where(has_several))
    advice = "Give each series its own name. If its time step is under a year, give each row a `period`."
    refuse(fits[fits.duplicated(["series", "year", "period"])], "has more than one row", advice)
    refuse(fits[has_several & fits.period.isna()], "has a row with no period", advice)
    return fits


def read_fits(table: Any, distribution: str = "lnorm") -> pd.DataFrame:
    """Indices with their fitted values, from an assessment or a production model. Years with no index are left out."""
    fits = _named_by_model(as_frame(table, REQUIRED, OPTIONAL | {"analysis": None}))
    fits = _with_periods(fits.dropna(subset="observed")).sort_values(["series", "year", "period"])
    stated = fits.error_distribution.fillna(distribution).str.lower().replace("log(norm)", "lognorm")
    fits = fits.assign(error_distribution=stated, sampling_cv=fits.sampling_cv.fillna(fits.cv))
    is_known = stated.isin(["norm", "lnorm", "lognorm"])
    refuse(fits[~is_known], "has an unknown error_distribution", "Use norm, lnorm or lognorm.")
    refuse(fits[~(fits.expected > 0)], "has an expected value that is missing or not positive", "Correct it.")
    refuse(fits[(fits.observed <= 0) & (stated != "norm")], "has an observed value that is not positive", "Remove it.")
    for column in ("kind", "error_distribution"):
        refuse(fits[fits.groupby("series")[column].transform("nunique") > 1], f"changes its {column}", "Give it one.")
    # A state-space model's biomass follows part of each value's error. Its residuals are scaled up to the whole error.
    follows = fits.leverage.between(0, 1, inclusive="neither")
    power = 1 / np.sqrt(1 - fits.leverage.where(follows))
    whole = fits.observed * (fits.expected / fits.observed.where(follows)) ** power
    return fits.assign(expected=whole.where(follows, fits.expected), leverage=0.0)  # so that it is done only once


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


def same_sign_pairs(years: np.ndarray, periods: np.ndarray, residuals: np.ndarray) -> tuple[int, int]:
    """Of the pairs of values one year apart, how many have residuals of one sign, and how many there are."""
    at = dict(zip(zip(years, pd.factorize(periods)[0], strict=True), residuals, strict=True))
    products = np.array([residual * at.get((year + 1, period), 0) for (year, period), residual in at.items()])
    return int((products > 0).sum()), int((products != 0).sum())


def sign_test(successes: int, trials: int) -> dict[str, float]:
    """The exact binomial test against one half. The one-sided p is in the direction observed."""
    tail = float(bdtr(min(successes, trials - successes), trials, 0.5)) if trials else np.nan
    return {"successes": successes, "trials": trials, "p_value": np.minimum(1, 2 * tail), "p_one_sided": tail}
