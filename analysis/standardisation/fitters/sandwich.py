"""Errors for a fit whose weights are not precisions.

With B the covariance that the likelihood gives, H the information and M the variance of the score, the sandwich is
B + B(M − H)B. Without penalties that is BMB. With them it keeps the uncertainty that the penalties stand for.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.rows import predictor_variance
from analysis.standardisation.fitters.information import Coefficients, Covariance, Information
from analysis.standardisation.pickling import PickledWithoutCaches


@dataclass(frozen=True)
class Sandwich(PickledWithoutCaches):
    """A sandwich covariance, with the same methods as `Covariance` for finding errors."""

    bread: Covariance  # B
    excess: Information  # M − H

    @property
    def layout(self) -> Coefficients:
        return self.excess.coefficients

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """The covariance times a vector, or times each column of a matrix."""
        once = self.bread.times(vectors)
        return once + self.bread.times(self.excess.times(once))

    @cached_property
    def columns(self) -> np.ndarray:
        """The covariance of every coefficient (rows) with each one outside the eliminated term (columns)."""
        return self.times(np.eye(self.layout.rank, self.layout.dense))

    @cached_property
    def variances(self) -> np.ndarray:
        """The diagonal of the covariance, for every coefficient."""
        eliminated = self.bread.variances[self.layout.dense :] + self.bread.around(self.excess)
        return np.concatenate([self.columns.diagonal(), eliminated])

    def of_predictor(self, chunk: Chunk) -> np.ndarray:
        """The variance of each record's linear predictor."""
        return predictor_variance(self, chunk)
