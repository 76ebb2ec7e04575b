"""The Tweedie distribution for a power between 1 and 2: a Poisson number of gamma-sized catches."""

from collections.abc import Callable
from functools import lru_cache
from math import floor

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar
from scipy.special import gammainc, gammaln

from analysis.standardisation.fitters.newton import lowest

KNOTS_PER_UNIT = 60
SADDLEPOINT_FROM = 3000.0


def _log_series(peak: np.ndarray, shape: float) -> np.ndarray:
    """The log of the density's infinite sum (Dunn & Smyth 2005), less (1 + shape) × the place of its largest term."""
    near = np.minimum(peak, SADDLEPOINT_FROM)
    reach = int(9 * np.sqrt(near.max() / (1 + shape))) + 25
    counts = np.maximum(near.astype(int) - reach, 1)[:, None] + np.arange(2 * reach)
    every = np.arange(counts.max() + 1)
    rate, divisors = (1 + shape) * np.log(near) + shape * np.log(shape), gammaln(every + 1) + gammaln(shape * every)
    terms = counts * rate[:, None] - divisors[counts]
    largest = terms.max(axis=1)
    summed = largest + np.log(np.exp((terms - largest[:, None]).clip(min=-50)).sum(axis=1))
    # Far out, the sum is its saddlepoint approximation and a correction that falls as 1 / peak.
    limit = 0.5 * np.log(near * shape / (2 * np.pi * (1 + shape)))
    return limit + 0.5 * np.log(peak / near) + (summed - (1 + shape) * near - limit) * near / peak


@lru_cache(maxsize=8)
def _interpolated_series(shape: float, first: int, last: int) -> CubicSpline:
    """Of the log of the peak's place. A search asks for several dispersions at each power, and one spline serves."""
    grid = np.linspace(first, last, KNOTS_PER_UNIT * (last - first) + 1)
    return CubicSpline(grid, _log_series(np.exp(grid), shape))


def log_constant(distinct: np.ndarray, times: np.ndarray, power: float, dispersion: float) -> float:
    """The part of the log-likelihood without the means, from the positive catches in order and how often each occurs.

    The sum depends on a record through one number, so is interpolated.
    """
    shape, log_y = (2 - power) / (power - 1), np.log(distinct)
    places = (2 - power) * log_y - np.log((2 - power) * dispersion)
    first, last = floor(places[0]), floor(places[-1]) + 1
    if KNOTS_PER_UNIT * (last - first) < len(places):
        series = _interpolated_series(shape, first, last)(places)
    else:
        series = _log_series(np.exp(places), shape)
    return float(times @ ((1 + shape) * np.exp(places) + series - log_y))


def log_likelihood(y: np.ndarray, mean: np.ndarray, power: float) -> Callable[[float], float]:
    """As a function of the dispersion."""
    positive = y > 0
    distinct, times = np.unique(y[positive], return_counts=True)
    loss = np.sum(mean ** (2 - power)) / (2 - power) + np.sum(y[positive] * mean[positive] ** (1 - power)) / (power - 1)
    return lambda dispersion: log_constant(distinct, times, power, dispersion) - float(loss) / dispersion


def best_dispersion(y: np.ndarray, mean: np.ndarray, power: float, guess: float) -> tuple[float, float]:
    """The maximum-likelihood dispersion and its log-likelihood."""
    at, middle = log_likelihood(y, mean, power), np.log(guess)
    best = minimize_scalar(lambda t: -at(np.exp(t)), bounds=(middle - 6, middle + 6), options={"xatol": 1e-6})
    return float(np.exp(best.x)), -float(best.fun)


def best_power(y: np.ndarray, mean: np.ndarray, power: float, guess: float, bounds: tuple[float, float]) -> float:
    """By maximum likelihood, together with the dispersion. `guess` is a dispersion for the starting `power`."""
    positive, usual = y > 0, y.mean()
    distinct, times = np.unique(y[positive], return_counts=True)
    log_mean, ratio = np.log(mean), y / mean

    def loss(point: np.ndarray) -> float:
        """The dispersion is taken at the mean catch, where it is nearly uncorrelated with the power."""
        rise, fall, dispersion = 2 - point[1], point[1] - 1, np.exp(point[0]) * usual ** (2 - point[1])
        kernel = np.exp(rise * log_mean) @ (1 / rise + ratio / fall)
        return float(kernel / dispersion - log_constant(distinct, times, point[1], dispersion))

    start = np.array([np.log(guess) - (2 - power) * np.log(usual), power])
    return float(lowest(loss, start, np.array([(-30, 30), bounds]), settled=1e-3)[0][1])


def distribution(y: np.ndarray, mean: np.ndarray, power: float, dispersion: float) -> np.ndarray:
    """The probability of a catch of at most y."""
    rate = np.maximum(mean ** (2 - power) / (dispersion * (2 - power)), 1e-300)
    size, shape = y / (dispersion * (power - 1) * mean ** (power - 1)), (2 - power) / (power - 1)
    # The sum of very many catches is as good as a gamma with the same mean and variance.
    many = rate > SADDLEPOINT_FROM
    total, active = np.exp(-rate), np.flatnonzero((y > 0) & ~many)
    total[many] = gammainc(rate[many] * shape / (1 + shape), size[many] / (1 + shape))
    rate, size = rate[active], size[active]
    count = np.maximum(np.floor(rate - 7 * np.sqrt(rate)), 1)
    chance = np.exp(count * np.log(rate) - rate - gammaln(count + 1))
    while len(active):
        below = gammainc(count * shape, size)
        total[active] += chance * below
        more = (below > 1e-12) & ((count < rate) | (chance * below > 1e-12))
        active, rate, size, count = active[more], rate[more], size[more], count[more] + 1
        chance = chance[more] * rate / count
    return total
