"""The negative binomial family, for counts of fish."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import betainc, digamma, gammaln, xlogy

from analysis.standardisation.fitters.families.base import Bounds, Derivatives, Family, Predicted, Response
from analysis.standardisation.settings import Model

LOG_THETAS = (-9.0, 14.0)


@dataclass(frozen=True)
class NegativeBinomial(Family):
    """Counts whose variance is mean + mean² / theta. Its one parameter is the log of theta."""

    name = "negative-binomial"
    label = "negative binomial"
    is_for_counts = True
    has_offset = True
    has_dispersion = False
    theta: float = 1.0

    @property
    def details(self) -> dict[str, float]:
        return {"theta": self.theta}

    def describe(self, model: Model, catch: str, estimates: Mapping[str, str]) -> str:
        variance = f"The variance was μ + μ²/θ for a mean μ, with θ estimated as {estimates['theta']}."
        return f"{super().describe(model, catch, estimates)} {variance}"

    def log_density(self, y: np.ndarray, predictor: np.ndarray, dispersion: np.ndarray | float) -> np.ndarray:
        ways, log_ratio = gammaln(y + self.theta) - gammaln(self.theta) - gammaln(y + 1), predictor - np.log(self.theta)
        return ways + y * log_ratio - (y + self.theta) * np.logaddexp(0, log_ratio)

    def statsmodels_family(self, families: ModuleType) -> Any:
        return families.NegativeBinomial(families.links.Log(), alpha=1 / self.theta)

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return mean + mean**2 / self.theta

    def variance_power(self, mean: np.ndarray) -> np.ndarray:
        return 1 + mean / (mean + self.theta)

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        y, theta = response.y, self.theta
        return 2 * response.weights.total(xlogy(y, y / mean) - (y + theta) * np.log((y + theta) / (mean + theta)))

    def log_likelihood(self, response: Response, deviance: float) -> float:
        return self.saturated(response) - deviance / 2 + self.log_constant(response, np.log([self.theta]))

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        count, chance = np.ceil(response.y), self.theta / (self.theta + mean)
        less = np.where(count > 0, betainc(self.theta, np.maximum(count, 1), chance), 0)
        return less, betainc(self.theta, count + 1, chance)

    def tuned(self, response: Response, predicted: Predicted) -> Self:
        y, mean, total = predicted.response.y, self.mean(predicted.predictor), predicted.response.weights.total
        distinct, times, _ = response.positive_frequencies

        def score(log_theta: float) -> float:
            theta = np.exp(log_theta)
            gammas = times @ (digamma(distinct + theta) - digamma(theta))
            return gammas - total(np.log1p(mean / theta) + (y - mean) / (mean + theta))

        low, high = LOG_THETAS
        best = high if score(high) >= 0 else low if score(low) <= 0 else brentq(score, low, high, xtol=1e-10)
        return self if abs(best - np.log(self.theta)) < 1e-7 else replace(self, theta=float(np.exp(best)))

    @property
    def bounds(self) -> Bounds:
        return [LOG_THETAS]

    def with_parameters(self, response: Response, parameters: np.ndarray) -> tuple[Self, float]:
        return replace(self, theta=float(np.exp(parameters[0]))), 1.0

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        log_ratio, trials = predictor - np.log(self.theta), response.y + self.theta
        ratio = np.exp(log_ratio)
        rest = 1 / (1 + ratio)
        share = ratio * rest
        own, information = response.y * log_ratio - trials * np.log1p(ratio), trials * share * rest
        return response.derivatives(own, response.y - trials * share, information, information * (rest - share))

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        (distinct, times, _), theta = response.positive_frequencies, np.exp(parameters[0])
        return float(times @ (gammaln(distinct + theta) - gammaln(theta) - gammaln(distinct + 1)))
