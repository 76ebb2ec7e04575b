"""A binomial part's index: the mean chance of a catch, with every record put in each year in turn.

Other parts need none of this. Under a log link a record's own part cancels, and the index is the year effect.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.protocol import ByBlock, Estimate
from analysis.standardisation.records.arrays import pieces
from analysis.standardisation.terms import YEAR


@dataclass(frozen=True)
class YearChances:
    """A record's linear predictor in any year is that year's part plus its own. No fixed term crosses the two."""

    design: Design
    coefficients: ByBlock
    unknown: np.ndarray | None  # records whose own part the data cannot tell, which no mean should include

    @cached_property
    def _own_odds(self) -> np.ndarray:
        """Each record's odds of a catch without its year's coefficient, or zero if it is `unknown`."""
        own = self.design.predictor({block: b for block, b in self.coefficients.items() if block.term != YEAR})
        odds = np.exp(own.clip(-700, 700))
        return odds if self.unknown is None else np.where(self.unknown, 0, odds)

    def _chances(self, rows: slice) -> np.ndarray:
        """Some records' chances of a catch in every year, as years × records.

        Working in odds takes one exponential for a record, and not one for each year.
        """
        of_years, odds = self.coefficients[self.design.block(YEAR)], self._own_odds[rows]
        sums = np.add.outer(np.exp(-of_years.clip(-700, 700)), odds)
        return np.divide(odds, sums, out=sums)

    @cached_property
    def totals(self) -> np.ndarray:
        """For each year, the sum of the records' chances of a catch, had all been in that year."""
        return np.sum([self._chances(rows).sum(axis=1) for rows in pieces(len(self.design), 2_048)], axis=0)

    def gradient(self, estimate: Estimate) -> np.ndarray:
        """The gradient of the log totals with respect to all the coefficients, as years × coefficients."""
        layout, year = estimate.joint.layout if estimate.find_joint else estimate.columns, estimate.block(YEAR)
        through = np.zeros((layout.rank, year.size))
        for piece in pieces(len(self.design)):
            chances, rows = self._chances(piece), Rows.of(layout, Chunk(self.design.records[piece]))
            derivatives = (chances * (1 - chances)).T
            through += rows.scattered().T @ derivatives
            through[rows.common] += rows.basis @ derivatives
        # A year's own coefficient moves every record, just as the intercept does.
        through[layout.places[year]] = 0
        return (through + layout.selector(year).T * through[0]).T / self.totals[:, None]
