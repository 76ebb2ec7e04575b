"""The design matrix of records in an engine. A pass over them is one GROUP BY, or two if it has very many sums."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.matrix import EVERY_RECORD, DesignMatrix, Gathered, SummandsOf
from analysis.standardisation.design.moments import Moment, read_off
from analysis.standardisation.design.rows import HasColumns
from analysis.standardisation.engine.design import EngineDesign
from analysis.standardisation.engine.expressions import added
from analysis.standardisation.records.arrays import picked


class EngineMatrix(DesignMatrix):
    design: EngineDesign

    def gather(self, coefficients: np.ndarray, offset: np.ndarray, summands_of: SummandsOf) -> Gathered:
        layout, predictor = self.layout, offset + self.times(coefficients)
        own, intercept = summands_of(EVERY_RECORD, predictor), layout.blocks[0]
        pairs = [] if own.weights is None else list(combinations_with_replacement(layout.blocks, 2))
        tables = [Moment.between(a, b) for a, b in pairs]
        alone = {block: Moment.between(block, intercept) for block in layout.blocks}
        wanted = [(table, own.weights) for table in tables]
        wanted += [(table, values) for values in own.by_column for table in alone.values()]
        wanted += [(alone[intercept], values) for values in own.totals]
        found, largest = self.design.weighted_moments(wanted, own.largest)
        in_order = iter(found)  # taken below as they were asked for: products, columns' sums, and then totals

        def sums(pairs: Sequence[tuple[Block, Block]]) -> list[np.ndarray]:
            return [read_off(a, b, [Moment.between(a, b)], [next(in_order)]) for a, b in pairs]

        products = layout.cross_products(sums, layout.large) if pairs else None
        by_column = [layout.column_sums(sums) for _ in own.by_column]
        return Gathered(predictor, [float(total) for total in in_order], largest, by_column, products)

    def _between(self, covariance: HasColumns, a: Block, b: Block) -> np.ndarray:
        """The covariance of two blocks, as a's curves × b's curves × their pairs of cells. `a` is not the large one."""
        of_a, of_b = (self.layout.place_of[own].reshape(own.cells, own.width).T for own in (a, b))
        if a is b:  # a block meets itself only within its cells
            rows, columns = np.broadcast_arrays(of_b[None], of_a[:, None])
        else:
            rows, columns = np.broadcast_arrays(of_b[None, :, None, :], of_a[:, None, :, None])
        if a is self.layout.large:
            return covariance.variances[rows]
        is_kept = (rows >= 0) & (columns >= 0)
        return (covariance.columns[rows.clip(min=0), columns.clip(min=0)] * is_kept).reshape(a.width, b.width, -1)

    def variances(self, covariance: HasColumns) -> np.ndarray:
        design, terms = self.design, []
        for a, b in combinations_with_replacement(self.layout.blocks, 2):
            cells = design.cells(a) if a is b else design.cells(a) * b.cells + design.cells(b)
            between = self._between(covariance, a, b) * (1 if a is b else 2)
            for left, row in zip(design.basis(a.curves), between, strict=True):
                looked_up = (picked(own, cells) if len(own) > 1 else own[0] for own in row)
                terms.append(left * added([x * v for x, v in zip(design.basis(b.curves), looked_up, strict=True)]))
        return added(terms)
