"""The lognormal family, for positive catches."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.standardisation.fitters.families.base import Derivatives, Family, Response
from analysis.standardisation.settings import Model
from analysis.words import one_unit


@dataclass(frozen=True)
class Lognormal(Family):
    """Normal errors in log catch rate. Least squares fits it, so it has none of the methods that a GLM needs.

    Its `y` and `mean` are on the log scale, and its one parameter is the log of the variance.
    """

    name = label = "lognormal"
    is_logged = True

    def mean_factor(self, dispersion: float) -> float:
        return float(np.exp(dispersion / 2))

    def relative_catch(self, mean_residual: np.ndarray) -> np.ndarray:
        return np.exp(mean_residual)

    def log_density(self, y: np.ndarray, predictor: np.ndarray, dispersion: np.ndarray | float) -> np.ndarray:
        """Here alone `y` is the catch rate itself, and not its log."""
        return -((np.log(y) - predictor) ** 2 / dispersion + np.log(2 * np.pi * dispersion)) / 2 - np.log(y)

    def describe(self, model: Model, catch: str, estimates: Mapping[str, str]) -> str:
        return f"The response was the log of the {catch} per {one_unit(model.effort)}, with normal errors."

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        return response.weights.total((response.y - mean) ** 2)

    def initial_parameters(self, y: np.ndarray, mean: np.ndarray) -> np.ndarray:
        return np.log([max(np.var(y - mean), 1e-8)])

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        residual = response.y - predictor
        score, nothing = residual / dispersion, np.zeros_like(residual)
        return response.derivatives(-score * residual / 2, score, nothing + 1 / dispersion, nothing)

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        return (response.weights.sum_of_log_precisions - response.size * float(np.log(2 * np.pi) + parameters[0])) / 2
