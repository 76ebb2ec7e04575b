"""The Tweedie family, for a power between 1 and 2: a Poisson number of gamma-sized catches."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from math import floor
from types import ModuleType
from typing import Any, Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar
from scipy.special import gammainc, gammaln

from analysis.standardisation.design.cores import for_each
from analysis.standardisation.fitters.families.base import (
    LOG_DISPERSIONS,
    Bounds,
    Derivatives,
    Family,
    Predicted,
    Response,
)
from analysis.standardisation.records.arrays import CHUNK, pieces
from analysis.standardisation.records.weights import Weights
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

    def _best_dispersion(self, response: Response, deviance: float) -> tuple[float, float]:
        """The maximum-likelihood dispersion and its log-likelihood."""
        saturated, catches = self.saturated(response), response.positive_frequencies[1].sum()
        middle = np.log(max(deviance, -1e-8 * saturated) / catches)  # as the saddlepoint approximation would have it

        def loss(log_dispersion: float) -> float:
            dispersion = np.exp(log_dispersion)
            return float((deviance / 2 - saturated) / dispersion - _log_constant(response, self.power, dispersion))

        best = minimize_scalar(loss, bounds=(middle - 6, middle + 6), options={"xatol": 1e-6})
        return float(np.exp(best.x)), -float(best.fun)

    def likeliest_dispersion(self, response: Response, deviance: float) -> float:
        return self._best_dispersion(response, deviance)[0]

    def log_likelihood(self, response: Response, deviance: float) -> float:
        return self._best_dispersion(response, deviance)[1]

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        dispersions = self.likeliest_dispersion(response, self.deviance(response, mean)) / response.weights.precisions
        y, dispersions = np.broadcast_arrays(response.y, dispersions)

        def of_piece(rows: slice) -> np.ndarray:
            return distribution(y[rows], mean[rows], self.power, dispersions[rows])

        below = np.concatenate(for_each(of_piece, pieces(len(y), CHUNK)))
        return np.where(response.y > 0, below, 0), below

    def tuned(self, response: Response, predicted: Predicted) -> Self:
        deviance = self.deviance_from(response, self.kernel(predicted.response, predicted.predictor, 1.0).total)
        at_mean = np.log(self.likeliest_dispersion(response, deviance)) - (2 - self.power) * np.log(response.mean)
        best = float(self.likeliest_parameters(response, predicted, np.array([at_mean, self.power]), settled=1e-3)[1])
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

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        rise, fall = 2 - self.power, self.power - 1
        expected = np.exp(rise * predictor - np.log(dispersion))
        seen = response.y * np.exp(-fall * predictor - np.log(dispersion))
        from_expected, from_seen = rise * expected, fall * seen
        own = expected * (-1 / rise) - seen * (1 / fall)
        return response.derivatives(
            own, seen - expected, from_expected + from_seen, rise * from_expected - fall * from_seen
        )

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        return _log_constant(response, *self._power_and_dispersion(response, parameters))

    def without_offset(self, response: Response, offset: np.ndarray) -> Response:
        weights = response.weights.times(np.exp((2 - self.power) * offset))
        return Response(response.y * np.exp(-offset), Weights(weights))


class TweedieRate(Tweedie):
    """The Tweedie for the catch divided by its effort."""

    has_offset = False
