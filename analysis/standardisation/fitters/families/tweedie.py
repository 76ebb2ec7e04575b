"""The Tweedie family, for a power between 1 and 2: a Poisson number of gamma-sized catches."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from math import floor
from types import ModuleType
from typing import Any, Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar
from scipy.special import gammainc, gammaln

from analysis.standardisation.fitters.families.base import LOG_DISPERSIONS, Bounds, Derivatives, Family, Loss, Response
from analysis.standardisation.settings import TWEEDIE_POWERS, Model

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
    """`_log_series` as a spline in the log of `peak`. One serves all the dispersions that are tried at a power."""
    grid = np.linspace(first, last, KNOTS_PER_UNIT * (last - first) + 1)
    return CubicSpline(grid, _log_series(np.exp(grid), shape))


def _log_constant(response: Response, power: float, dispersion: float) -> float:
    """The part of the log-likelihood without the means.

    The sum depends on a record through one number, so is interpolated.
    """
    distinct, times, precisions = response.positive_frequencies
    shape, log_y = (2 - power) / (power - 1), np.log(distinct)
    places = (2 - power) * log_y - np.log((2 - power) * dispersion / precisions)
    first, last = floor(places.min()), floor(places.max()) + 1
    if KNOTS_PER_UNIT * (last - first) < len(places):
        series = _interpolated_series(shape, first, last)(places)
    else:
        series = _log_series(np.exp(places), shape)
    return float(times @ ((1 + shape) * np.exp(places) + series - log_y))


def log_likelihood(response: Response, mean: np.ndarray, power: float) -> Callable[[float], float]:
    """The log-likelihood at these means and this power, as a function of the dispersion."""
    positive = response.y > 0
    seen = np.sum(response.weights.times(response.y)[positive] * mean[positive] ** (1 - power))
    loss = response.weights.total(mean ** (2 - power)) / (2 - power) + seen / (power - 1)
    return lambda dispersion: _log_constant(response, power, dispersion) - float(loss) / dispersion


def _best_dispersion(response: Response, mean: np.ndarray, power: float) -> tuple[float, float]:
    """The maximum-likelihood dispersion and its log-likelihood."""
    guess = max(response.weights.total((response.y - mean) ** 2) / response.size, 1e-8 * np.mean(mean**2)) / np.mean(
        mean**power
    )
    at, middle = log_likelihood(response, mean, power), np.log(guess)
    best = minimize_scalar(lambda t: -at(np.exp(t)), bounds=(middle - 6, middle + 6), options={"xatol": 1e-6})
    return float(np.exp(best.x)), -float(best.fun)


def distribution(y: np.ndarray, mean: np.ndarray, power: float, dispersion: np.ndarray | float) -> np.ndarray:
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


@dataclass(frozen=True)
class Tweedie(Family):
    """Catches that may be zero, whose variance is the dispersion times the mean raised to `power`.

    Its parameters are the log of the dispersion at the mean catch and, if it `is_free`, the power. On that scale the
    two are nearly uncorrelated, whatever the unit of the catch.
    """

    name = "tweedie"
    label = "Tweedie"
    has_offset = True
    power: float = 1.5
    is_free: bool = True

    @classmethod
    def from_settings(cls, model: Model) -> "Tweedie":
        family = TweedieRate if model.per_as == "rate" else Tweedie
        return family(model.tweedie_power, is_free=False) if model.tweedie_power else family()

    @property
    def details(self) -> dict[str, float]:
        return {"tweedie_power": self.power}

    def describe(self, model: Model, catch: str, estimates: Mapping[str, str]) -> str:
        power = f"estimated as {estimates['tweedie_power']}" if self.is_free else f"fixed at {self.power:.10g}"
        return f"{super().describe(model, catch, estimates)} The variance power was {power}."

    def log_density(self, y: np.ndarray, predictor: np.ndarray, dispersion: np.ndarray | float) -> np.ndarray:
        rise, fall, constant = 2 - self.power, self.power - 1, np.zeros(len(y))
        if (is_caught := y > 0).any():
            peak = (y**rise / (rise * dispersion))[is_caught]
            constant[is_caught] = peak / fall + _log_series(peak, rise / fall) - np.log(y[is_caught])
        return constant - (np.exp(rise * predictor) / rise + y * np.exp(-fall * predictor) / fall) / dispersion

    def statsmodels_family(self, families: ModuleType) -> Any:
        return families.Tweedie(families.links.Log(), var_power=self.power)

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return mean**self.power

    def variance_power(self, mean: np.ndarray) -> float:
        return self.power

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        y, rise, fall = response.y, 2 - self.power, self.power - 1
        return 2 * response.weights.total(mean**-fall * (y / fall + mean / rise) - y**rise / (rise * fall))

    def likeliest_dispersion(self, response: Response, mean: np.ndarray) -> float:
        return _best_dispersion(response, mean, self.power)[0]

    def log_likelihood(self, response: Response, mean: np.ndarray, deviance: float) -> float:
        return _best_dispersion(response, mean, self.power)[1]

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        dispersions = self.likeliest_dispersion(response, mean) / response.weights.precisions
        below = distribution(response.y, mean, self.power, dispersions)
        return np.where(response.y > 0, below, 0), below

    def tuned(self, response: Response, mean: np.ndarray) -> Self:
        if not self.is_free:
            return self
        at_mean = np.log(self.likeliest_dispersion(response, mean)) - (2 - self.power) * np.log(response.mean)
        start = np.array([at_mean, self.power])
        best = float(self.likeliest_parameters(response, np.log(mean), start, settled=1e-3)[1])
        return self if abs(best - self.power) < 5e-5 else replace(self, power=best)

    @property
    def bounds(self) -> Bounds:
        return [LOG_DISPERSIONS, TWEEDIE_POWERS] if self.is_free else [LOG_DISPERSIONS]

    def initial_parameters(self, y: np.ndarray, mean: np.ndarray) -> np.ndarray:
        return np.array([0.0, self.power])[: len(self.bounds)]

    def _power_and_dispersion(self, response: Response, parameters: np.ndarray) -> tuple[float, float]:
        power = float(parameters[1]) if self.is_free else self.power
        return power, float(np.exp(parameters[0]) * response.mean ** (2 - power))

    def with_parameters(self, response: Response, parameters: np.ndarray) -> tuple[Self, float]:
        power, dispersion = self._power_and_dispersion(response, parameters)
        return replace(self, power=power), dispersion

    def kernel(self, response: Response, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        power, dispersion = self._power_and_dispersion(response, parameters)
        rise, fall = 2 - power, power - 1
        expected = np.exp(rise * predictor - np.log(dispersion))
        seen = response.y * np.exp(-fall * predictor - np.log(dispersion))
        total = -response.weights.total(expected) / rise - response.weights.total(seen) / fall
        return response.derivatives(
            total, seen - expected, fall * seen + rise * expected, rise**2 * expected - fall**2 * seen
        )

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        return _log_constant(response, *self._power_and_dispersion(response, parameters))

    def loss(
        self, response: Response, predictor: np.ndarray, per_information: np.ndarray, per_score: np.ndarray
    ) -> Loss:
        """The same function as `Family.loss`, with one pass over the records for a power and none for a dispersion."""
        ratio = response.y * np.exp(-predictor)
        multiples = response.weights.times(
            np.array([np.ones(len(ratio)), ratio, per_information, per_information * ratio, per_score * (ratio - 1)])
        )

        @cache
        def at_unit_dispersion(power: float) -> float:
            rise, fall = 2 - power, power - 1
            return float(multiples @ np.exp(rise * predictor) @ [1 / rise, 1 / fall, rise, fall, 1])

        def at(parameters: np.ndarray) -> float:
            power, dispersion = self._power_and_dispersion(response, parameters)
            return at_unit_dispersion(power) / dispersion - self.log_constant(response, parameters)

        return at


class TweedieRate(Tweedie):
    """The Tweedie for the catch divided by its effort."""

    has_offset = False
