"""What the encoding of a numeric factor must know of its values, from queries."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.standardisation.design.encoders import Formula
from analysis.standardisation.design.factors import interval_of
from analysis.standardisation.engine.expressions import Source
from analysis.standardisation.engine.sample import as_number
from analysis.standardisation.terms import Factor


def _row(table: Any, *aggregates: Any) -> list[Any]:
    found = table.aggregate({f"a{i}": own for i, own in enumerate(aggregates)}).to_pyarrow()
    return [column[0].as_py() for column in found.columns]


class EngineValues:
    """The `Values` of a factor in an engine. Each summary is one query."""

    def __init__(self, source: Source, factor: Factor) -> None:
        column = as_number(source.table[factor.column])
        column = column.ln() if factor.logged else column
        self._table, self._factor, self.x = source.table.select(x=column), factor, source.column(column)

    def bounds(self) -> tuple[float, float]:
        low, high = _row(self._table, self._table.x.min(), self._table.x.max())
        return low, high

    def mean(self, formula: Formula) -> float:
        return formula(self.x).mean()

    def quantiles(self, shares: np.ndarray) -> np.ndarray:
        return np.array(_row(self._table, self._table.x.quantile(shares.tolist()))[0])

    def distinct(self, most: int) -> np.ndarray:
        found = self._table.distinct()
        if _row(found, found.count())[0] <= most:
            return np.sort(found.to_pyarrow()["x"])
        return np.array(_row(found, found.x.quantile(np.linspace(0, 1, most).tolist()))[0])

    def intervals(self, breaks: Sequence[float]) -> Any:
        """Each record's interval."""
        return interval_of(self._factor, breaks, self.x).astype(int)

    def places(self, breaks: Sequence[float]) -> np.ndarray:
        return self.intervals(breaks).sums_by_key([1])[0]
