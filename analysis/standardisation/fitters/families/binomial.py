"""The binomial family, for the chance of a catch."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.special import expit, logit

from analysis.standardisation.fitters.families.base import Derivatives, Family, Response
from analysis.standardisation.records.arrays import Records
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

    def response(self, records: Records, per: str | None) -> tuple[np.ndarray, np.ndarray]:
        return (records.catch > 0) * (1 - self.discount), np.zeros(len(records))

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
        y, times = response.y, response.weights.times
        if self.is_penalised or response.are_means:
            return -2 * float(times(y) @ np.log(mean + 1e-20) + times(1 - y) @ np.log(1 - mean + 1e-20))
        return -2 * response.weights.total(np.log(np.abs(1 - y - mean) + 1e-20))  # the chance of what happened

    def derivatives(self, y: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        variance = self.variance(mean)
        return y - mean, variance, variance

    def is_limit(self, y: np.ndarray) -> np.ndarray:
        return y == 0 if self.discount else np.ones(len(y), dtype=bool)

    def log_likelihood(self, response: Response, mean: np.ndarray, deviance: float) -> float:
        return -deviance / 2

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        return np.where(response.y > 0, 1 - mean, 0), np.where(response.y > 0, 1, 1 - mean)

    def kernel(self, response: Response, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        y, chance, miss = response.y, expit(predictor), expit(-predictor)
        total, score = response.weights.total(np.log(np.where(y > 0, chance, miss))), np.where(y > 0, miss, -chance)
        if self.is_penalised:
            discounts = np.ceil(y) - y
            total, score = total - response.weights.times(discounts) @ predictor, score - discounts
        return response.derivatives(total, score, chance * miss, chance * miss * (miss - chance))

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        return 0.0
