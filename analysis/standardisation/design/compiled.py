"""The design matrix of many records in memory. Only a large model imports this module, and so waits for Numba.

Each core takes a share of the records, a piece at a time. It forms a piece's linear predictors, has the
family work on them, and adds the results to its own tables of sums before it reads the next piece.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import combinations_with_replacement
from math import gcd

import numpy as np

from analysis.standardisation.design import loops
from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.cholesky import Layout, Products
from analysis.standardisation.design.cores import in_shares
from analysis.standardisation.design.encoders import Curve, Levels
from analysis.standardisation.design.matrix import DesignMatrix, Gathered, Summands, SummandsOf
from analysis.standardisation.design.moments import Moment, read_off
from analysis.standardisation.design.sums import Design
from analysis.standardisation.records.arrays import CHUNK, pieces

ONES = np.ones((1, CHUNK))  # the basis of a term that has no curve


def _products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The sums of products of two bases' columns. BLAS is twice as quick on short strips of the records."""
    if len(left) == 1:
        return np.dot(right, left[0])
    left, right = (own.reshape(len(own), gcd(own.shape[1], 64), -1).swapaxes(0, 1) for own in (left, right))
    return (left @ right.swapaxes(1, 2)).sum(axis=0)


@dataclass(frozen=True)
class Piece:
    """Some records' cells and curves, in the form that the loops take."""

    cells: dict[Block | tuple[Levels, ...], np.ndarray]
    bases: dict[tuple[Curve, ...], np.ndarray]

    def add_effects(self, coefficients: dict[Block, np.ndarray], predictor: np.ndarray) -> None:
        """Each block's coefficients are as its curves × its cells."""
        for block, table in coefficients.items():
            if block.levels:
                loops.add_effects(self.cells[block], self.bases[block.curves], table, predictor)
            else:
                predictor += np.dot(table[:, 0], self.bases[block.curves]) if block.curves else table[0]

    def add_sums(self, sums: dict[Moment, np.ndarray], weights: np.ndarray) -> None:
        """Each table's sums are as the columns of its other curves × its cells × the columns of its last curve."""

        @cache
        def weighted(curves: tuple[Curve, ...]) -> np.ndarray:
            return self.bases[curves] * weights if curves else np.ascontiguousarray(weights)[None]

        for table, total in sums.items():
            others, last = weighted(table.curves[:-1]), self.bases[table.curves[-1:]]
            if not table.levels:
                total[:, 0] += _products(others, last)
                continue
            for column, by_cell in zip(others, total, strict=True):
                loops.add_by_cell(self.cells[table.levels], last, column, by_cell)

    def zeros(self, table: Moment) -> np.ndarray:
        return np.zeros((len(self.bases[table.curves[:-1]]), table.cells, len(self.bases[table.curves[-1:]])))


@dataclass
class Share:
    """What one core has gathered: each piece's totals and greatest values, and its tables for each kind of weight."""

    totals: list[list[float]] = field(default_factory=list)
    largest: list[list[float]] = field(default_factory=list)
    sums: dict[int | None, dict[Moment, np.ndarray]] = field(default_factory=dict)  # None is for the W of XᵀWX


class CompiledMatrix(DesignMatrix):
    def __init__(self, design: Design, layout: Layout) -> None:
        super().__init__(design, layout)
        pairs = combinations_with_replacement(layout.blocks, 2)
        self._for_products = design.planned(Moment.between(a, b) for a, b in pairs)
        self._for_columns = design.planned(Moment.between(block, layout.blocks[0]) for block in layout.blocks)
        self._kept: dict[int, Piece] = {}

    def _piece(self, rows: slice) -> Piece:
        """One of the design's chunks. It is kept between passes, if its curves are."""
        if rows.start in self._kept:
            return self._kept[rows.start]
        chunk, blocks, tables = self.design.chunk(rows), self.layout.blocks, [*self._for_products, *self._for_columns]
        cells: dict[Block | tuple[Levels, ...], np.ndarray] = {b: chunk.codes(b) for b in blocks if b.levels}
        cells |= {table.levels: chunk.combination(table.levels) for table in tables if table.levels}
        curves = {*(b.curves for b in blocks), *(own for t in tables for own in (t.curves[:-1], t.curves[-1:]))}
        piece = Piece(
            {key: codes.astype(np.uint32) for key, codes in cells.items()},
            {own: np.ascontiguousarray(chunk.basis(own)) if own else ONES[:, : len(chunk.records)] for own in curves},
        )
        if self.design.keeps_curves:
            self._kept[rows.start] = piece
        return piece

    def _weighted_tables(self, summands: Summands) -> Iterator[tuple[int | None, np.ndarray, list[Moment]]]:
        yield from ((i, values, self._for_columns) for i, values in enumerate(summands.by_column))
        if summands.weights is not None:
            yield None, summands.weights, self._for_products

    def _share(
        self, effects: dict[Block, np.ndarray], predictor: np.ndarray, summands_of: SummandsOf, chunks: Sequence[slice]
    ) -> Share:
        """One core's part of a pass. The `effects` are added to its records' `predictor`."""
        share = Share()
        for rows in chunks:
            piece = self._piece(rows)
            with np.errstate(all="ignore"):  # a step that is too long overflows, and is then shortened
                piece.add_effects(effects, predictor[rows])
                own = summands_of(rows, predictor[rows])
                share.totals.append([values.sum() for values in own.totals])
                share.largest.append([values.max() for values in own.largest])
                for key, weights, tables in self._weighted_tables(own):
                    if key not in share.sums:
                        share.sums[key] = {table: piece.zeros(table) for table in tables}
                    piece.add_sums(share.sums[key], weights)
        return share

    def _gather(self, effects: dict[Block, np.ndarray], predictor: np.ndarray, summands_of: SummandsOf) -> Gathered:
        size = sum(table.width * table.cells for table in self._for_products)
        shares = in_shares(partial(self._share, effects, predictor, summands_of), pieces(len(self.design), CHUNK), size)

        def sums(key: int | None, pairs: Sequence[tuple[Block, Block]]) -> list[np.ndarray]:
            tables = list(shares[0].sums[key])
            totals = (np.sum([share.sums[key][table] for share in shares], axis=0) for table in tables)
            found = [own.transpose(0, 2, 1).reshape(table.shape) for own, table in zip(totals, tables, strict=True)]
            return [read_off(a, b, tables, found) for a, b in pairs]

        layout, keys = self.layout, shares[0].sums
        return Gathered(
            predictor,
            np.sum([own for share in shares for own in share.totals], axis=0).tolist(),
            np.max([own for share in shares for own in share.largest], axis=0).tolist(),
            [layout.column_sums(partial(sums, key)) for key in keys if key is not None],
            layout.cross_products(partial(sums, None), layout.large) if None in keys else None,
        )

    def gather(self, coefficients: np.ndarray, offset: np.ndarray, summands_of: SummandsOf) -> Gathered:
        effects = {
            block: own.reshape(-1, block.width).T.copy() for block, own in self.layout.spread(coefficients).items()
        }
        return self._gather(effects, offset.copy(), summands_of)

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        return self.gather(coefficients, np.zeros(len(self.design)), lambda rows, _: Summands()).predictor

    def transposed(self, values: np.ndarray) -> np.ndarray:
        return self._gather({}, values, lambda rows, own: Summands(by_column=[own])).by_column[0]

    def weighted(self, weights: np.ndarray) -> Products:
        products = self._gather({}, weights, lambda rows, own: Summands(weights=own)).products
        assert products
        return products
