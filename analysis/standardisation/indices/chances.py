"""A binomial part's time effects, as mean chances of a catch."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import Design
from analysis.standardisation.design.times import Times
from analysis.standardisation.fitters.protocol import ByBlock, Estimate
from analysis.standardisation.records.arrays import pieces


@dataclass(frozen=True)
class MeanChances:
    """The mean chance of a catch, with every record put in each year in turn. It stays in its own period and level.

    A record's linear predictor at any time is that time's part plus its own. No fixed term crosses the two. Under a
    log link a record's own part cancels, so other parts' indices are just their time effects.
    """

    design: Design
    time: Block
    times: Times
    time_codes: np.ndarray  # of each record
    coefficients: ByBlock
    unknown: np.ndarray | None  # records whose own part the data cannot tell, which no mean should include

    @cached_property
    def _own_odds(self) -> np.ndarray:
        """Each record's odds of a catch without its time's coefficient, or zero if it is `unknown`."""
        own = self.design.predictor({block: b for block, b in self.coefficients.items() if block is not self.time})
        odds = np.exp(own.clip(-700, 700))
        return odds if self.unknown is None else np.where(self.unknown, 0, odds)

    def _chances(self, size: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For `size` records of a stratum at a time: its times, the records, and their chances as times × records.

        Working in odds takes one exponential for a record, and not one for each year.
        """
        strata, against = self.times.stratum, np.exp(-self.coefficients[self.time].clip(-700, 700))
        for times, records in zip(strata.groups(), strata[self.time_codes].groups(), strict=True):
            for piece in pieces(len(records), size):
                odds = self._own_odds[records[piece]]
                sums = np.add.outer(against[times], odds)
                yield times, records[piece], np.divide(odds, sums, out=sums)

    @cached_property
    def totals(self) -> np.ndarray:
        """For each time, the sum of its stratum's records' chances of a catch, had all been at that time."""
        totals = np.zeros(len(self.times))
        for times, _, chances in self._chances(2_048):
            totals[times] += chances.sum(axis=1)
        return totals.clip(min=1e-300)

    def _through(self, layout: Layout) -> np.ndarray:
        """The derivative of each time's total with respect to each column's coefficient, as columns × times."""
        through = np.zeros((layout.rank, len(self.times)))
        for times, records, chances in self._chances(8_192):
            rows, derivatives = Rows.of(layout, Chunk(self.design.records[records])), (chances * (1 - chances)).T
            own = rows.scattered().T @ derivatives
            own[rows.common] += rows.basis @ derivatives
            through[:, times] += own
        return through

    def gradient(self, estimate: Estimate) -> np.ndarray:
        """The gradient of the log totals with respect to all the coefficients, as times × coefficients."""
        layout = estimate.joint.layout if estimate.find_joint else estimate.columns
        through = self._through(layout)
        # A time's own coefficient moves every record, just as the intercept does.
        through[layout.places[self.time]] = 0
        return (through + layout.selector(self.time).toarray().T * through[0]).T / self.totals[:, None]
