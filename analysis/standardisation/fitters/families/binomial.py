"""The binomial family, for the chance of a catch."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.special import logit

from analysis.standardisation.fitters.families.base import Derivatives, Family, Response
from analysis.standardisation.records.arrays import HasNumbers
from analysis.standardisation.settings import Model
from analysis.words import named

LEAST_CHANCE = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Binomial(Family):
    """Whether a record caught anything, with a logit link.

    With a `discount`, each catch counts as that much of a zero, and the rest of a catch. That is a penalty of
    `discount` times the sum of the catches' log odds, so no chance can reach 1. It lowers the chances of all years in
    the same proportion, which leaves an index unchanged.
    """

    name = label = "binomial"
    is_chance = True
    has_dispersion = False
    discount: float = 0.0

    @property
    def is_penalised(self) -> bool:
        return self.discount > 0

    def response(self, records: HasNumbers, per: str | None) -> tuple[np.ndarray, np.ndarray]:
        catch = self._catch(records)
        return (catch > 0) * (1 - self.discount), np.zeros_like(catch)

    def link(self, mean: float) -> float:
        return float(logit(mean))

    def mean(self, predictor: np.ndarray) -> np.ndarray:
        return 1 / (1 + np.exp(-predictor.clip(min=-230)))

    def describe(self, model: Model, catch: str, estimates: Mapping[str, str]) -> str:
        ignored = f" It had no offset for {named(model.per)}." if model.per else ""
        return f"The response was whether a record had any catch, with binomial errors and a logit link.{ignored}"

    def log_density(self, y: np.ndarray, predictor: np.ndarray, dispersion: np.ndarray | float) -> np.ndarray:
        return -np.logaddexp(0, np.where(y > 0, -predictor, predictor))

    def statsmodels_family(self, families: ModuleType) -> Any:
        return families.Binomial()

    def variance(self, mean: np.ndarray) -> np.ndarray:
        chance = mean.clip(LEAST_CHANCE, 1 - LEAST_CHANCE)
        return chance * (1 - chance)

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        y = response.y
        return -2 * response.weights.total(y * np.log(mean + 1e-20) + (1 - y) * np.log(1 - mean + 1e-20))

    def derivatives(self, y: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        variance = self.variance(mean)
        return y - mean, variance, variance

    def is_limit(self, response: Response) -> np.ndarray:
        return response.y == 0 if self.discount else (response.y == 0) | (response.y == 1)

    def saturated(self, response: Response) -> float:
        return 0.0

    def log_likelihood(self, response: Response, deviance: float) -> float:
        return -deviance / 2

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        return np.where(response.y > 0, 1 - mean, 0), np.where(response.y > 0, 1, 1 - mean)

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        y, odds = response.y, np.exp(predictor.clip(-300, 300))
        miss = 1 / (1 + odds)
        chance = odds * miss
        # Taken from the likelier outcome, which keeps its digits at either end.
        own = y * predictor - np.maximum(predictor, 0) + np.log(np.maximum(chance, miss))
        information = chance * miss
        return response.derivatives(own, y * miss - (1 - y) * chance, information, information * (miss - chance))

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        return 0.0
