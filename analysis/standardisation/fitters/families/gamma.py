"""The gamma family, for positive catches."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, gammainc, gammaln

from analysis.standardisation.fitters.families.base import Derivatives, Family, Response


@dataclass(frozen=True)
class Gamma(Family):
    """Catch rates with a constant c.v. Its one parameter is the log of the dispersion, which is one over the shape."""

    name = label = "gamma"

    def log_density(self, y: np.ndarray, predictor: np.ndarray, dispersion: np.ndarray | float) -> np.ndarray:
        shape, log_ratio = 1 / dispersion, np.log(y) - predictor
        return shape * (np.log(shape) + log_ratio - np.exp(log_ratio)) - gammaln(shape) - np.log(y)

    def statsmodels_family(self, families: ModuleType) -> Any:
        return families.Gamma(families.links.Log())

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return mean**2

    def variance_power(self, mean: np.ndarray) -> float:
        return 2.0

    def deviance(self, y: np.ndarray, mean: np.ndarray) -> float:
        return 2 * float(np.sum((y - mean) / mean - np.log(y / mean)))

    def log_likelihood(self, y: np.ndarray, mean: np.ndarray, deviance: float) -> float:
        """The log-likelihood as R takes it, with the mean deviance for the dispersion."""
        shape = len(y) / max(deviance, 1e-15 * len(y))
        return float(len(y) * (shape * np.log(shape) - shape - gammaln(shape) - 0.5) - np.log(y).sum())

    def likeliest_dispersion(self, y: np.ndarray, mean: np.ndarray) -> float:
        spread = max(np.mean(y / mean - np.log(y / mean)) - 1, 1e-8)
        return 1 / float(brentq(lambda k: np.log(k) - digamma(k) - spread, 0.4 / spread, 1.1 / spread))

    def probabilities(self, y: np.ndarray, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        shape = 1 / self.likeliest_dispersion(y, mean)
        below = gammainc(shape, shape * y / mean)
        return below, below

    def initial_parameters(self, y: np.ndarray, mean: np.ndarray) -> np.ndarray:
        return np.log([max(np.var(np.log(y / mean)), 1e-8)])

    def kernel(self, response: Response, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        shape = np.exp(-parameters[0])
        scaled = shape * response.y * np.exp(-predictor)
        return Derivatives(-scaled.sum() - shape * predictor.sum(), scaled - shape, scaled, -scaled)

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        shape = np.exp(-parameters[0])
        return len(response.y) * (shape * np.log(shape) - gammaln(shape)) + (shape - 1) * response.sum_of_logs
