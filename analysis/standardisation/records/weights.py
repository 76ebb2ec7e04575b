"""How much each record counts in a fit.

Records carry what their weights are made from, in a column that no term can name. So a fit to any of them, such as a
stress test's, has the weights that are right for those records.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.settings import Model

PRIOR, CELL = " prior weight", " weighted cell"


def with_weights(records: Records, model: Model) -> Records:
    """The records with their prior weights, or with the number of the cell whose weight they share."""
    if model.weights is None:
        return records
    if isinstance(model.weights, str):
        return Records({**records.columns, PRIOR: records.numbers(model.weights)})
    cells = np.zeros(len(records), np.intp)
    for name in (*(factor.column for factor in model.time.factors), *model.weights.equal):
        column = records.columns[name]
        codes = column.codes if isinstance(column, Category) else pd.factorize(column, sort=True)[0]
        cells = pd.factorize(cells * (int(codes.max()) + 1) + codes, sort=True)[0]
    return Records({**records.columns, CELL: cells})


def to_effective_size(weights: np.ndarray) -> np.ndarray:
    """The weights, scaled to sum to the number of unweighted records whose mean would be as precise (Kish 1965)."""
    return weights * (weights.sum() / (weights @ weights))


@dataclass(frozen=True, eq=False)
class Weights:
    """A weight for each record, or none at all.

    A weight is a precision, which divides the record's variance, or else a count, which multiplies its log-likelihood.
    The two give the same coefficients, and differ in what they say of the dispersion.
    """

    values: np.ndarray | None = None
    are_precisions: bool = False  # they then have a mean of 1, so a dispersion is that of an average record
    unit: float = 1.0  # the user's weights are these times this
    cells: np.ndarray | None = None  # each record's, where every cell has the same total weight

    @classmethod
    def of(cls, records: Records) -> "Weights":
        """Those of a fit to just these records."""
        if PRIOR in records.columns:
            given = records.numbers(PRIOR)
            return cls(given / given.mean(), are_precisions=True, unit=float(given.mean()))
        if CELL in records.columns:
            cells = records.numbers(CELL)
            return cls(to_effective_size(1 / np.bincount(cells)[cells]), cells=cells)
        return cls()

    def __getitem__(self, rows: slice | np.ndarray) -> "Weights":
        """Some records' share of a sum over them all."""
        return self if self.values is None else replace(self, values=self.values[rows], cells=None)

    def as_counts(self) -> "Weights":
        """For a family with no dispersion to divide. As in R, a record of weight w then counts as w records."""
        return Weights(self.times(self.unit)) if self.are_precisions else self

    @property
    def are_equalising(self) -> bool:
        """Whether they only share out the say among cells, and tell nothing of how precise a record is."""
        return self.cells is not None

    @property
    def precisions(self) -> np.ndarray | float:
        """What each record's dispersion is divided by."""
        return self.values if self.are_precisions and self.values is not None else 1.0

    @property
    def counts(self) -> np.ndarray | float:
        """What each record's log-likelihood is multiplied by."""
        return 1.0 if self.are_precisions or self.values is None else self.values

    @cached_property
    def sum_of_log_precisions(self) -> float:
        return float(np.sum(np.log(self.precisions)))

    @cached_property
    def mean(self) -> float:
        """How many records an average one counts as."""
        return 1.0 if self.values is None or self.are_precisions else float(self.values.mean())

    def times(self, values: Any) -> Any:
        """Each record's value times its weight."""
        return values if self.values is None else self.values * values

    def total(self, values: np.ndarray) -> float:
        """The weighted sum of a value for each record."""
        return float(values.sum() if self.values is None else self.values @ values)

    def counted(self, values: np.ndarray) -> float:
        """The sum of a value for each record, weighted only if the weights are counts."""
        return float(values.sum()) if self.are_precisions else self.total(values)

    def lost_without(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The records whose weights change when those at these places go, and the share of its weight that each loses.

        The others in a cell make up what it loses, so their shares are negative.
        """
        if self.cells is None:
            return places, np.ones(len(places))
        sizes = np.bincount(self.cells)
        gone = np.bincount(self.cells[places], minlength=len(sizes))
        shares = (-gone / (sizes - gone).clip(min=1))[self.cells]
        shares[places] = 1
        return np.flatnonzero(shares), shares[shares != 0]


UNWEIGHTED = Weights()
