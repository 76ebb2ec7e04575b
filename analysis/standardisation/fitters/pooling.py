"""Records that a calculation cannot tell apart, pooled so that it works on their sums.

Without censoring, a kernel and its derivatives are linear in the response. So records with the same linear predictor
count as one, which has their total weight and their mean response.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families.base import Predicted, Response
from analysis.standardisation.records.arrays import has_few_values, sums_by_key
from analysis.standardisation.records.weights import Weights

FEWEST_FOR_CELLS, FEWEST_FOR_BINS = 20_000, 50_000  # fewer records in memory are quick enough one by one
MOST_CELLS = 2_000_000
# Predictors within a thousandth are taken at their mean. That moves a smooth function's sum by about 1e-7 of itself.
BINS_A_UNIT = 1_000
NO_CATEGORY = Levels([""], lambda records: np.zeros(len(records), np.intp))  # gives the null model's one cell a row


class Cells(Design):
    """A design with one row for each occupied combination of the levels of some categories."""

    def __init__(self, codes: dict[Levels, np.ndarray]) -> None:
        super().__init__(Chunk.of_codes(codes).records)
        self._codes = codes

    def codes(self, levels: Levels) -> np.ndarray:
        return self._codes[levels]

    def chunk(self, rows: slice) -> Chunk:
        return Chunk.of_codes({levels: own[rows] for levels, own in self._codes.items()})


@dataclass(frozen=True)
class Pool:
    """Records, or cells of them, with a response that has no offset."""

    design: Design
    response: Response
    levels: frozenset[Levels] | None = None  # the categories that tell the cells apart; None for the records themselves

    def by_cell(self, levels: Sequence[Levels]) -> "Pool | None":
        """Pooled wherever they agree in these categories; None if that would not halve them."""
        design, response, shape = self.design, self.response, [len(own.labels) for own in levels]
        if prod(shape) > 2**62 or (len(design) < FEWEST_FOR_CELLS and not design.is_in_engine):
            return None
        keys = np.zeros_like(response.y, np.int64)
        for own, size in zip(levels, shape, strict=True):
            keys *= size
            keys += design.codes(own)
        most = min(len(design) // 2, MOST_CELLS)
        if prod(shape) > most and not has_few_values(keys, most):
            return None
        squares = response.y**2 if response.spread is None else response.y**2 + response.spread
        summands = [response.weights.times(own) for own in (1, response.y, squares)]
        cells, (weights, totals, squares) = sums_by_key(keys, summands)
        means = totals / weights
        pooled = Response(means, Weights(weights), spread=(squares / weights - means**2).clip(min=0))
        codes = dict(zip(levels, np.unravel_index(cells, shape), strict=True)) if levels else {NO_CATEGORY: cells}
        return Pool(Cells(codes), pooled, frozenset(levels))


class Pools:
    """The cells on which any model of categories alone can be fitted to one set of records."""

    def __init__(self, records: Pool) -> None:
        self._records = self._finest = records
        self._too_fine: list[frozenset[Levels]] = []

    def of(self, blocks: Sequence[Block]) -> Pool | None:
        """The cells of a model; None if it has a curve, or if they would be too many to save any time."""
        levels = list(dict.fromkeys(own for block in blocks for own in block.levels))
        if any(block.curves for block in blocks) or any(known <= set(levels) for known in self._too_fine):
            return None
        if self._finest.levels is not None and self._finest.levels >= set(levels):
            return self._finest.by_cell(levels) or self._finest
        if not (found := self._records.by_cell(levels)):
            self._too_fine.append(frozenset(levels))
        return found

    def prepare(self, blocks: Sequence[Block]) -> None:
        """Read the records once for all the first steps of a model, by keeping the cells of the last that has any."""
        steps = (self.of(blocks[:count]) for count in range(len(blocks), 0, -1))
        self._finest = next(filter(None, steps), self._finest)


def by_predictor(predicted: Predicted) -> Predicted:
    """Predictions pooled in narrow bins of the linear predictor, if there are enough of them to gain by that."""
    response, predictor = predicted.response, predicted.predictor
    if response.sides is not None or (isinstance(predictor, np.ndarray) and len(predictor) < FEWEST_FOR_BINS):
        return predicted
    multiples = predicted.per_information, predicted.per_score
    varying = [own * factor for own in multiples if not np.isscalar(own) for factor in (1, response.y)]
    bins = np.floor(BINS_A_UNIT * predictor).astype(np.int64)
    _, (weights, *sums) = sums_by_key(bins, list(map(response.weights.times, (1, predictor, response.y, *varying))))
    predictor, y, *means = sums / weights
    if not means:
        return Predicted(Response(y, Weights(weights)), predictor, *multiples)

    # A penalised fit's loss also needs each bin's sums of a multiple, and of that multiple times the response. One row
    # cannot match both. So a bin has two, with responses of zero and twice the mean, whose multiples are solved for.
    def of_both_rows(mean: np.ndarray, times_y: np.ndarray) -> np.ndarray:
        upper = np.divide(times_y, y, out=mean.copy(), where=y != 0)
        return np.append(2 * mean - upper, upper)

    both = Response(np.append(0 * y, 2 * y), Weights(np.tile(weights / 2, 2)))
    return Predicted(both, np.tile(predictor, 2), of_both_rows(*means[:2]), of_both_rows(*means[2:]))
