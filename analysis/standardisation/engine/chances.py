"""A binomial part's mean chances of a catch, from sums that an engine makes."""

from functools import cached_property

import numpy as np

from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.design.matrix import Summands
from analysis.standardisation.engine.matrix import EngineMatrix
from analysis.standardisation.indices.chances import MeanChances
from analysis.standardisation.records.arrays import sums_by_key


class EngineChances(MeanChances):
    """In an engine the times are years, so every record is put in each of them."""

    @cached_property
    def _by_year(self) -> list[np.ndarray]:
        """For each year, every record's chance of a catch."""
        against = np.exp(-self.coefficients[self.time].clip(-700, 700))
        return [self._own_odds / (self._own_odds + own) for own in against]

    @cached_property
    def totals(self) -> np.ndarray:
        keys = np.zeros_like(self._own_odds, int)
        return sums_by_key(keys, self._by_year)[1][:, 0].clip(min=1e-300)

    def _through(self, layout: Layout) -> np.ndarray:
        derivatives = Summands(by_column=[chance * (1 - chance) for chance in self._by_year])
        found = EngineMatrix(self.design, layout).gather(np.zeros(layout.rank), self._own_odds, lambda *_: derivatives)
        return np.transpose(found.by_column)
