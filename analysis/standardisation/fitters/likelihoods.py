"""Each family's log-likelihood as a function of the linear predictor and of its own parameters.

A penalised fit estimates those with the variances, so it needs the whole likelihood and not only a deviance.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

import numpy as np
from scipy.special import expit, gammaln

from analysis.standardisation.fitters import families, tweedie
from analysis.standardisation.settings import TWEEDIE_POWERS

LOG_DISPERSIONS = (-30.0, 30.0)


@dataclass(frozen=True)
class Derivatives:
    """The log-likelihood, and for each record its first three derivatives in the linear predictor."""

    total: float
    score: np.ndarray
    information: np.ndarray  # minus the second derivative
    information_slope: np.ndarray


class Likelihood(Protocol):
    bounds: list[tuple[float, float]]  # of each parameter

    def start(self, mean: np.ndarray) -> np.ndarray: ...

    def at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        """Without the constant."""

    def constant(self, parameters: np.ndarray) -> float:
        """The part of the log-likelihood that the predictor does not touch."""

    def family(self, parameters: np.ndarray) -> tuple[families.Family, float]:
        """With its dispersion."""

    def loss(
        self, predictor: np.ndarray, per_information: np.ndarray, per_score: np.ndarray
    ) -> Callable[[np.ndarray], float]:
        """Of the parameters: minus the log-likelihood, plus these multiples of each record's information and score."""

        def at(parameters: np.ndarray) -> float:
            here = self.at(predictor, parameters)
            added = per_information @ here.information + per_score @ here.score
            return float(added - here.total - self.constant(parameters))

        return at


class Binomial(Likelihood):
    def __init__(self, family: families.Family, y: np.ndarray) -> None:
        self._family, self._y, self.bounds = family, y, list[tuple[float, float]]()

    def start(self, mean: np.ndarray) -> np.ndarray:
        return np.zeros(0)

    def at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        chance, miss = expit(predictor), expit(-predictor)
        total, score = np.log(np.where(self._y > 0, chance, miss)).sum(), np.where(self._y > 0, miss, -chance)
        if self._family.is_penalised:
            discounts = np.ceil(self._y) - self._y
            total, score = total - discounts @ predictor, score - discounts
        return Derivatives(total, score, chance * miss, chance * miss * (miss - chance))

    def constant(self, parameters: np.ndarray) -> float:
        return 0.0

    def family(self, parameters: np.ndarray) -> tuple[families.Family, float]:
        return self._family, 1.0


class Normal(Likelihood):
    """Of the log catch rate. Its parameter is the log of the variance."""

    def __init__(self, family: families.Family, y: np.ndarray) -> None:
        self._family, self._y, self.bounds = family, y, [LOG_DISPERSIONS]

    def start(self, mean: np.ndarray) -> np.ndarray:
        return np.log([max(np.var(self._y - mean), 1e-8)])

    def at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        precision, residual = np.exp(-parameters[0]), self._y - predictor
        total = -precision * (residual @ residual) / 2
        return Derivatives(total, precision * residual, np.full(len(residual), precision), np.zeros(len(residual)))

    def constant(self, parameters: np.ndarray) -> float:
        return -len(self._y) / 2 * float(np.log(2 * np.pi) + parameters[0])

    def family(self, parameters: np.ndarray) -> tuple[families.Family, float]:
        return self._family, float(np.exp(parameters[0]))


class Gamma(Likelihood):
    """Its parameter is the log of the dispersion, which is one over the shape."""

    def __init__(self, family: families.Family, y: np.ndarray) -> None:
        self._family, self._y, self._log_total, self.bounds = family, y, np.log(y).sum(), [LOG_DISPERSIONS]

    def start(self, mean: np.ndarray) -> np.ndarray:
        return np.log([max(np.var(np.log(self._y / mean)), 1e-8)])

    def at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        shape = np.exp(-parameters[0])
        scaled = shape * self._y * np.exp(-predictor)
        return Derivatives(-scaled.sum() - shape * predictor.sum(), scaled - shape, scaled, -scaled)

    def constant(self, parameters: np.ndarray) -> float:
        shape = np.exp(-parameters[0])
        return len(self._y) * (shape * np.log(shape) - gammaln(shape)) + (shape - 1) * self._log_total

    def family(self, parameters: np.ndarray) -> tuple[families.Family, float]:
        return self._family, float(np.exp(parameters[0]))


class Tweedie(Likelihood):
    """Its parameters are the log of the dispersion at the mean catch, and the power."""

    def __init__(self, family: families.Tweedie, y: np.ndarray) -> None:
        self._family, self._y, self._usual = family, y, y.mean()
        self._distinct, self._times = np.unique(y[y > 0], return_counts=True)
        self.bounds = [LOG_DISPERSIONS, TWEEDIE_POWERS] if family.is_free else [LOG_DISPERSIONS]

    def _power_and_dispersion(self, parameters: np.ndarray) -> tuple[float, float]:
        """On this scale the two are nearly uncorrelated, whatever the unit of the catch."""
        power = float(parameters[1]) if self._family.is_free else self._family.power
        return power, float(np.exp(parameters[0]) * self._usual ** (2 - power))

    def start(self, mean: np.ndarray) -> np.ndarray:
        return np.array([0.0, self._family.power])[: len(self.bounds)]

    def at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        power, dispersion = self._power_and_dispersion(parameters)
        rise, fall = 2 - power, power - 1
        expected = np.exp(rise * predictor - np.log(dispersion))
        seen = self._y * np.exp(-fall * predictor - np.log(dispersion))
        total = -expected.sum() / rise - seen.sum() / fall
        return Derivatives(total, seen - expected, fall * seen + rise * expected, rise**2 * expected - fall**2 * seen)

    def constant(self, parameters: np.ndarray) -> float:
        return tweedie.log_constant(self._distinct, self._times, *self._power_and_dispersion(parameters))

    def family(self, parameters: np.ndarray) -> tuple[families.Family, float]:
        power, dispersion = self._power_and_dispersion(parameters)
        return replace(self._family, power=power), dispersion

    def loss(
        self, predictor: np.ndarray, per_information: np.ndarray, per_score: np.ndarray
    ) -> Callable[[np.ndarray], float]:
        """The same as any family's, but with one pass over the records for each power and none for a dispersion."""
        ratio = self._y * np.exp(-predictor)
        multiples = np.array(
            [np.ones(len(ratio)), ratio, per_information, per_information * ratio, per_score * (ratio - 1)]
        )

        @cache
        def at_unit_dispersion(power: float) -> float:
            rise, fall = 2 - power, power - 1
            return float(multiples @ np.exp(rise * predictor) @ [1 / rise, 1 / fall, rise, fall, 1])

        def at(parameters: np.ndarray) -> float:
            power, dispersion = self._power_and_dispersion(parameters)
            return at_unit_dispersion(power) / dispersion - self.constant(parameters)

        return at


class NegativeBinomial(Likelihood):
    """Its parameter is the log of theta."""

    def __init__(self, family: families.NegativeBinomial, y: np.ndarray) -> None:
        self._family, self._y, self.bounds = family, y, [families.LOG_THETAS]
        self._distinct, self._times = np.unique(y, return_counts=True)

    def start(self, mean: np.ndarray) -> np.ndarray:
        return np.zeros(1)

    def at(self, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        log_ratio, trials = predictor - parameters[0], self._y + np.exp(parameters[0])
        share, rest = expit(log_ratio), expit(-log_ratio)
        total = self._y @ log_ratio - trials @ np.logaddexp(0, log_ratio)
        return Derivatives(
            total, self._y - trials * share, trials * share * rest, trials * share * rest * (rest - share)
        )

    def constant(self, parameters: np.ndarray) -> float:
        theta = np.exp(parameters[0])
        return float(self._times @ (gammaln(self._distinct + theta) - gammaln(theta) - gammaln(self._distinct + 1)))

    def family(self, parameters: np.ndarray) -> tuple[families.Family, float]:
        return replace(self._family, theta=float(np.exp(parameters[0]))), 1.0


def likelihood_of(family: families.Family, y: np.ndarray) -> Likelihood:
    match family:
        case families.Tweedie():
            return Tweedie(family, y)
        case families.NegativeBinomial():
            return NegativeBinomial(family, y)
        case families.Lognormal():
            return Normal(family, y)
        case families.Gamma():
            return Gamma(family, y)
        case families.Binomial():
            return Binomial(family, y)
    raise NotImplementedError(f"The {family.name} family has no likelihood for smooth and random terms.")
