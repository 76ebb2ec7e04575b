"""The families. Everything else asks a family what it is like, and never what it is called."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, digamma, gammainc, gammaln, logit, xlogy

from analysis.standardisation.fitters import tweedie
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import TWEEDIE_POWERS

LOG_THETAS = (-9.0, 14.0)
LEAST_CHANCE = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Family:
    """A family with a log link."""

    name: ClassVar[str]
    is_chance: ClassVar[bool] = False  # it models whether there is a catch, not how much
    is_logged: ClassVar[bool] = False  # it models the log of the catch rate, so a year alone gives a geometric mean
    has_offset: ClassVar[bool] = False  # `per` is an offset, where others divide the catch by it
    has_dispersion: ClassVar[bool] = True

    @property
    def is_penalised(self) -> bool:
        """Whether the likelihood itself has a penalty, beside those of any smooth and random terms."""
        return False

    @property
    def extra_parameters(self) -> int:
        """Those that are estimated beside the coefficients."""
        return 1

    def response(self, records: Records, per: str | None) -> tuple[np.ndarray, np.ndarray]:
        """What is modelled, and its offset."""
        if self.has_offset and per:
            return records.catch, np.log(records.numbers(per))
        return records.catch_rate(per), np.zeros(len(records))

    def link(self, mean: float) -> float:
        return float(np.log(mean))

    def mean(self, predictor: np.ndarray) -> np.ndarray:
        return np.maximum(np.exp(predictor), 1e-100)

    def mean_factor(self, dispersion: float) -> float:
        """The expected catch over what `mean` gives."""
        return 1.0

    def relative_catch(self, mean_residual: np.ndarray) -> np.ndarray:
        """How some records' catch compares with the model's, from their mean score for each unit of information."""
        return (1 + mean_residual).clip(min=0)

    def variance(self, mean: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def variance_power(self, mean: np.ndarray) -> np.ndarray | float:
        """The slope of log variance on log mean."""
        raise NotImplementedError

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        raise NotImplementedError

    def derivatives(self, y: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The score, the expected information and the observed information, for the linear predictor."""
        ratio = mean / self.variance(mean)
        score, expected = (y - mean) * ratio, mean * ratio
        return score, expected, expected + score * (self.variance_power(mean) - 1)

    def is_limit(self, y: np.ndarray) -> np.ndarray:
        """Observations that a fit can approach but never reach."""
        return y == 0

    def log_likelihood(self, y: np.ndarray, mean: np.ndarray, deviance: float) -> float:
        raise NotImplementedError

    def probabilities(self, y: np.ndarray, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        """The chances of less than y, and of at most y."""
        raise NotImplementedError

    def likeliest_dispersion(self, y: np.ndarray, mean: np.ndarray) -> float:
        """By maximum likelihood. Pearson's follows the few largest catches."""
        return 1.0

    def tuned(self, y: np.ndarray, mean: np.ndarray) -> Self:
        """With any free shape parameter at its best for these means."""
        return self

    @property
    def details(self) -> dict[str, float]:
        return {}


@dataclass(frozen=True)
class Lognormal(Family):
    """It is fitted by least squares on the log scale, so needs none of the methods for iterating."""

    name: ClassVar[str] = "lognormal"
    is_logged: ClassVar[bool] = True

    def mean_factor(self, dispersion: float) -> float:
        return float(np.exp(dispersion / 2))

    def relative_catch(self, mean_residual: np.ndarray) -> np.ndarray:
        return np.exp(mean_residual)

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        return float(np.sum((y - mean) ** 2))


@dataclass(frozen=True)
class Gamma(Family):
    name: ClassVar[str] = "gamma"

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return mean**2

    def variance_power(self, mean: np.ndarray) -> float:
        return 2.0

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        return 2 * float(np.sum((y - mean) / mean - np.log(y / mean)))

    def log_likelihood(self, y: np.ndarray, mean: np.ndarray, deviance: float) -> float:
        """With the deviance over the records for the dispersion, as R takes it."""
        shape = len(y) / max(deviance, 1e-15 * len(y))
        return float(len(y) * (shape * np.log(shape) - shape - gammaln(shape) - 0.5) - np.log(y).sum())

    def likeliest_dispersion(self, y: np.ndarray, mean: np.ndarray) -> float:
        spread = max(np.mean(y / mean - np.log(y / mean)) - 1, 1e-8)
        return 1 / float(brentq(lambda k: np.log(k) - digamma(k) - spread, 0.4 / spread, 1.1 / spread))

    def probabilities(self, y: np.ndarray, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        shape = 1 / self.likeliest_dispersion(y, mean)
        below = gammainc(shape, shape * y / mean)
        return below, below


@dataclass(frozen=True)
class Binomial(Family):
    """With a `discount`, each catch counts as that much of a zero, and the rest of a catch.

    That is a penalty of `discount` times the sum of the catches' log odds, so no chance can reach 1. It lowers the
    chances of all years in the same proportion, which an index does not feel.
    """

    name: ClassVar[str] = "binomial"
    is_chance: ClassVar[bool] = True
    has_dispersion: ClassVar[bool] = False
    discount: float = 0.0

    @property
    def is_penalised(self) -> bool:
        return self.discount > 0

    @property
    def extra_parameters(self) -> int:
        return 0

    def link(self, mean: float) -> float:
        return float(logit(mean))

    def mean(self, predictor: np.ndarray) -> np.ndarray:
        return 1 / (1 + np.exp(-predictor.clip(min=-230)))

    def variance(self, mean: np.ndarray) -> np.ndarray:
        chance = mean.clip(LEAST_CHANCE, 1 - LEAST_CHANCE)
        return chance * (1 - chance)

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        if self.discount:
            return -2 * float(y @ np.log(mean + 1e-20) + (1 - y) @ np.log(1 - mean + 1e-20))
        return -2 * float(np.log(np.abs(1 - y - mean) + 1e-20).sum())

    def response(self, records: Records, per: str | None) -> tuple[np.ndarray, np.ndarray]:
        return (records.catch > 0) * (1 - self.discount), np.zeros(len(records))

    def derivatives(self, y: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        variance = self.variance(mean)
        return y - mean, variance, variance

    def is_limit(self, y: np.ndarray) -> np.ndarray:
        return y == 0 if self.discount else np.ones(len(y), dtype=bool)

    def log_likelihood(self, y: np.ndarray, mean: np.ndarray, deviance: float) -> float:
        return -deviance / 2

    def probabilities(self, y: np.ndarray, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        return np.where(y > 0, 1 - mean, 0), np.where(y > 0, 1, 1 - mean)


@dataclass(frozen=True)
class Tweedie(Family):
    name: ClassVar[str] = "tweedie"
    has_offset: ClassVar[bool] = True
    power: float = 1.5
    is_free: bool = True

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return mean**self.power

    def variance_power(self, mean: np.ndarray) -> float:
        return self.power

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        rise, fall = 2 - self.power, self.power - 1
        return 2 * float(np.sum(mean**-fall * (y / fall + mean / rise) - y**rise / (rise * fall)))

    def _best_dispersion(self, y: np.ndarray, mean: np.ndarray, power: float) -> tuple[float, float]:
        guess = max(np.mean((y - mean) ** 2), 1e-8 * np.mean(mean**2)) / np.mean(mean**power)
        return tweedie.best_dispersion(y, mean, power, guess)

    def likeliest_dispersion(self, y: np.ndarray, mean: np.ndarray) -> float:
        return self._best_dispersion(y, mean, self.power)[0]

    def log_likelihood(self, y: np.ndarray, mean: np.ndarray, deviance: float) -> float:
        return self._best_dispersion(y, mean, self.power)[1]

    def probabilities(self, y: np.ndarray, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        below = tweedie.distribution(y, mean, self.power, self.likeliest_dispersion(y, mean))
        return np.where(y > 0, below, 0), below

    def tuned(self, y: np.ndarray, mean: np.ndarray) -> Self:
        if not self.is_free:
            return self
        best = tweedie.best_power(y, mean, self.power, self.likeliest_dispersion(y, mean), TWEEDIE_POWERS)
        return self if abs(best - self.power) < 5e-5 else replace(self, power=best)

    @property
    def extra_parameters(self) -> int:
        return 2 if self.is_free else 1

    @property
    def details(self) -> dict[str, float]:
        return {"tweedie_power": self.power}


@dataclass(frozen=True)
class NegativeBinomial(Family):
    """The variance is mean + mean² / theta."""

    name: ClassVar[str] = "negative-binomial"
    has_offset: ClassVar[bool] = True
    has_dispersion: ClassVar[bool] = False
    theta: float = 1.0

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return mean + mean**2 / self.theta

    def variance_power(self, mean: np.ndarray) -> np.ndarray:
        return 1 + mean / (mean + self.theta)

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        return 2 * float(np.sum(xlogy(y, y / mean) - (y + self.theta) * np.log((y + self.theta) / (mean + self.theta))))

    def log_likelihood(self, y: np.ndarray, mean: np.ndarray, deviance: float) -> float:
        ways = gammaln(y + self.theta) - gammaln(self.theta) - gammaln(y + 1)
        return float(np.sum(ways + xlogy(y, mean / self.theta) - (y + self.theta) * np.log1p(mean / self.theta)))

    def probabilities(self, y: np.ndarray, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        count, chance = np.ceil(y), self.theta / (self.theta + mean)
        less = np.where(count > 0, betainc(self.theta, np.maximum(count, 1), chance), 0)
        return less, betainc(self.theta, count + 1, chance)

    def tuned(self, y: np.ndarray, mean: np.ndarray) -> Self:
        distinct, times = np.unique(y, return_counts=True)

        def slope(log_theta: float) -> float:
            theta = np.exp(log_theta)
            gammas = times @ (digamma(distinct + theta) - digamma(theta))
            return gammas - np.sum(np.log1p(mean / theta) + (y - mean) / (mean + theta))

        low, high = LOG_THETAS
        best = high if slope(high) >= 0 else low if slope(low) <= 0 else brentq(slope, low, high, xtol=1e-10)
        return self if abs(best - np.log(self.theta)) < 1e-7 else replace(self, theta=float(np.exp(best)))

    @property
    def details(self) -> dict[str, float]:
        return {"theta": self.theta}


def family_of(name: str, tweedie_power: float | None) -> Family:
    tweedie_family = Tweedie(tweedie_power or 1.5, is_free=tweedie_power is None)
    return {family.name: family for family in (Lognormal(), Gamma(), Binomial(), tweedie_family, NegativeBinomial())}[
        name
    ]
