"""How a factor becomes columns: the levels of a category, or the basis of a curve.

Each has two forms that agree: a function of records held as arrays, and what an engine needs to do the same in SQL.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Protocol

import numpy as np

from analysis.standardisation.records.arrays import Records
from analysis.standardisation.terms import Factor

Formula = Callable[[Any], Any]  # in NumPy's functions, which serve arrays and an engine's expressions alike


@dataclass(frozen=True, eq=False)
class Levels:
    """A factor encoded as categories: their labels, and the function that gives each record's level."""

    labels: list[str]
    codes: Callable[[Records], np.ndarray]  # -1 for a level that was not fitted
    keys: Sequence[Any] = ()  # the value, or for intervals the place, of each level
    breaks: Sequence[float] = ()  # between quantile groups


@dataclass(frozen=True, eq=False)
class Curve:
    """A factor encoded as numbers: the function that gives its columns at any records."""

    width: int
    basis: Callable[[Records], np.ndarray]  # width × records
    formula: Formula | None = None  # from the factor's value to a list of columns
    slope: float = 1.0  # of a plain number's basis, to put its coefficient back in the number's own unit
    # For a smooth, the weight of each column's squared coefficient. A surface has a row of them for each direction.
    penalty: np.ndarray | None = None
    serial: int = field(default_factory=count().__next__)  # an order for curves that is the same on every run


class Values(Protocol):
    """What an encoding must know of a factor's values, wherever they are."""

    def bounds(self) -> tuple[float, float]:
        """The least value and the greatest."""

    def mean(self, formula: Formula) -> float:
        """The mean over the records of a formula of the value."""

    def quantiles(self, shares: np.ndarray) -> np.ndarray: ...

    def distinct(self, most: int) -> np.ndarray:
        """The distinct values in order or, if there are more than `most`, that many quantiles of them."""

    def places(self, breaks: Sequence[float]) -> np.ndarray:
        """The intervals that hold any value, in order."""


def values(factor: Factor, records: Records) -> np.ndarray:
    """Each record's value of a numeric factor, logged if the factor says so."""
    numbers = records.numbers(factor.column)
    return np.log(numbers) if factor.logged else numbers
