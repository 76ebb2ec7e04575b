"""A model's design matrix X, as the few things that a fit does with it. This is the version in plain NumPy.

Small models use it, and it is the reference for the other two: `design.compiled` and `engine.matrix`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.standardisation.design.cholesky import Layout, Products
from analysis.standardisation.design.rows import HasColumns, predictor_variance
from analysis.standardisation.design.sums import Design

EVERY_RECORD = slice(0, None)


@dataclass(frozen=True)
class Summands:
    """What a pass over the records should gather. Each array has a value for every record."""

    totals: Sequence[np.ndarray] = ()  # to be summed
    largest: Sequence[np.ndarray] = ()  # to have its greatest value found
    by_column: Sequence[np.ndarray] = ()  # to be multiplied by Xᵀ
    weights: np.ndarray | None = None  # the W of XᵀWX


@dataclass(frozen=True)
class Gathered:
    """The results for each of the `Summands`, and the linear predictor at which they were found."""

    predictor: np.ndarray
    totals: Sequence[float]
    largest: Sequence[float]
    by_column: Sequence[np.ndarray]
    products: Products | None


SummandsOf = Callable[[slice, np.ndarray], Summands]  # from some of the records, and their linear predictors


class DesignMatrix:
    """The columns of a layout, at the records of a design."""

    def __init__(self, design: Design, layout: Layout) -> None:
        self.design, self.layout = design, layout

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        """X times a value for each column."""
        return self.layout.predictor(self.design, coefficients)

    def transposed(self, values: np.ndarray) -> np.ndarray:
        """Xᵀ times a value for each record."""
        return self.layout.column_sums(partial(self.design.sums, weights=values))

    def weighted(self, weights: np.ndarray) -> Products:
        """XᵀWX, with a weight for each record."""
        return self.layout.cross_products(partial(self.design.sums, weights=weights), self.layout.large)

    def variances(self, covariance: HasColumns) -> np.ndarray:
        """xᵀVx for each record, which is the variance of its linear predictor."""
        return np.concatenate(self.design.for_each_chunk(partial(predictor_variance, covariance)))

    def gather(self, coefficients: np.ndarray, offset: np.ndarray, summands_of: SummandsOf) -> Gathered:
        """One pass over the records: their linear predictors, and the sums of whatever follows from those."""
        predictor = offset + self.times(coefficients)
        own = summands_of(EVERY_RECORD, predictor)
        return Gathered(
            predictor,
            [float(values.sum()) for values in own.totals],
            [float(values.max()) for values in own.largest],
            [self.transposed(values) for values in own.by_column],
            None if own.weights is None else self.weighted(own.weights),
        )
