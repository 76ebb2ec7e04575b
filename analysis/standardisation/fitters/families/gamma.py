"""The gamma family, for positive catches."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, gammainc, gammaln

from analysis.standardisation.fitters.families.base import Derivatives, Family, Response


def normaliser(response: Response, shape: float) -> float:
    """The part of the log-likelihood that depends on the shape alone. A record's own is that times its precision."""
    precisions, times = response.precision_frequencies
    shapes = shape * precisions
    return float(times @ (shapes * np.log(shapes) - gammaln(shapes)))


def expected_spread(response: Response, shape: float) -> float:
    """Half the mean deviance that records with this shape are expected to have."""
    precisions, times = response.precision_frequencies
    shapes = shape * precisions
    return float((times * precisions / response.size) @ (np.log(shapes) - digamma(shapes)))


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

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        return 2 * response.weights.total((response.y - mean) / mean - np.log(response.y / mean))

    def saturated(self, response: Response) -> float:
        return -response.size - response.sums_of_logs[0]

    def log_likelihood(self, response: Response, deviance: float) -> float:
        """The log-likelihood as R takes it, with the mean deviance for the dispersion."""
        shape = response.size / max(deviance, 1e-15 * response.size)
        return normaliser(response, shape) - response.size * (shape + 0.5) - response.sums_of_logs[1]

    def likeliest_dispersion(self, response: Response, deviance: float) -> float:
        spread = max(deviance / (2 * response.size), 1e-8)
        return 1 / float(brentq(lambda k: expected_spread(response, k) - spread, 0.4 / spread, 1.1 / spread))

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        shape = response.weights.precisions / self.likeliest_dispersion(response, self.deviance(response, mean))
        below = gammainc(shape, shape * response.y / mean)
        return below, below

    def initial_parameters(self, y: np.ndarray, mean: np.ndarray) -> np.ndarray:
        return np.log([max(np.log(y / mean).var(), 1e-8)])

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        shape = 1 / dispersion
        scaled = shape * response.y * np.exp(-predictor)
        falling = -scaled
        return response.derivatives(falling - shape * predictor, scaled - shape, scaled, falling)

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        shape, (weighted, counted) = np.exp(-parameters[0]), response.sums_of_logs
        return normaliser(response, shape) + shape * weighted - counted
