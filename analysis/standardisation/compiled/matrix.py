"""The design matrix of many records in memory.

Each core takes a share of the records, in pieces that stay in its cache. It forms a piece's linear predictors, has the
family work on them, and adds the results to its own sums before it reads the next piece.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from analysis.standardisation.compiled import loops
from analysis.standardisation.design import sums
from analysis.standardisation.design.cholesky import Layout, Products
from analysis.standardisation.design.matrix import DesignMatrix, Gathered, Summands, SummandsOf
from analysis.standardisation.design.rows import HasColumns
from analysis.standardisation.design.sums import Design
from analysis.standardisation.records.arrays import CHUNK, pieces

PIECE = CHUNK // 4
MOST_SUMS = 100_000_000  # that the cores hold between them. A model that needs more uses fewer cores

T = TypeVar("T")


@dataclass(frozen=True)
class Piece:
    """Some records' rows, in the form that `loops` takes."""

    rows: slice
    places: np.ndarray
    values: np.ndarray
    basis: np.ndarray


class CompiledMatrix(DesignMatrix):
    """It has every column of its blocks, aliased or not: first the common ones, and last those of any large block."""

    def __init__(self, design: Design, layout: Layout) -> None:
        super().__init__(design, layout)
        self._common = [block for block in layout.blocks if not block.levels]
        self._by_level = sorted((block for block in layout.blocks if block.levels), key=lambda own: own is layout.large)
        blocks = [*self._common, *self._by_level]
        self._starts = dict(zip(blocks, np.cumsum([0, *(block.size for block in blocks)]).tolist(), strict=False))
        self._width, self._size = (sum(block.size for block in own) for own in (self._common, blocks))
        self._dense = self._size - (layout.large.size if layout.large else 0)
        # Where each of the layout's coefficients is among those columns.
        self._own = np.concatenate([self._starts[b] + kept for b, kept in zip(layout.blocks, layout.kept, strict=True)])
        self._ones = np.ones((PIECE, len(self._by_level)))  # the values, unless a curve is crossed with a category
        self._kept: dict[int, list[Piece]] = {}

    def _pieces(self, rows: slice) -> list[Piece]:
        """Those of one of the design's chunks. They are kept between passes, if there is room."""
        if rows.start in self._kept:
            return self._kept[rows.start]
        chunk = self.design.chunk(rows)
        count, columns = len(chunk.records), [(block, j) for block in self._by_level for j in range(block.width)]
        places, values = np.empty((count, len(columns)), np.uint32), None
        for k, (block, j) in enumerate(columns):
            places[:, k] = chunk.codes(block) * block.width + (self._starts[block] + j)
        if any(block.curves for block in self._by_level):
            values = np.vstack([chunk.basis(block.curves) for block in self._by_level]).T.copy()
        found = []
        for own in pieces(count, PIECE):
            basis = np.vstack([chunk.basis(block.curves)[:, own] for block in self._common]).T.copy()
            at = slice(rows.start + own.start, rows.start + own.start + len(basis))
            found.append(Piece(at, places[own], self._ones[: len(basis)] if values is None else values[own], basis))
        if len(self.design) <= sums.MOST_KEPT_RECORDS:
            self._kept[rows.start] = found
        return found

    def _on_every_core(self, work: Callable[[Iterator[Piece]], T]) -> list[T]:
        """The result of the work on each core's share. The shares are fixed, so that every run rounds alike."""
        chunks = pieces(len(self.design), CHUNK)
        cores = min(loops.CORES, len(chunks), max(MOST_SUMS // (self._size * self._dense), 1))

        def on_share(core: int) -> T:
            with np.errstate(all="ignore"):  # a step that is too long overflows, and is then shortened
                return work(piece for rows in chunks[core::cores] for piece in self._pieces(rows))

        with ThreadPoolExecutor(cores) as pool:
            return list(pool.map(on_share, range(cores)))

    def _gather_share(
        self, share: Iterator[Piece], coefficients: np.ndarray | None, predictor: np.ndarray, summands_of: SummandsOf
    ) -> tuple[np.ndarray, ...]:
        """One core's sums. Any `coefficients` have their effects added to the `predictor`."""
        totals, largest, by_column, width = [], [], dict[int, np.ndarray](), self._width
        diagonal, with_common = np.zeros(self._size), np.zeros((self._size, width))
        with_earlier = np.zeros((self._size, self._dense))
        for piece in share:
            at = predictor[piece.rows]
            if coefficients is not None:
                at += piece.basis @ coefficients[:width]
                loops.add_effects(piece.places, piece.values, coefficients, at)
            own = summands_of(piece.rows, at)
            totals.append([values.sum() for values in own.totals])
            largest.append([values.max() for values in own.largest])
            for i, values in enumerate(map(np.ascontiguousarray, own.by_column)):
                total = by_column.setdefault(i, np.zeros(self._size))
                total[:width] += values @ piece.basis
                loops.add_transposed(piece.places, piece.values, values, total)
            if own.weights is not None:
                weights = np.ascontiguousarray(own.weights)
                with_common[:width] += (piece.basis.T * weights) @ piece.basis
                loops.add_products(
                    piece.places, piece.values, piece.basis, weights, diagonal, with_earlier, with_common
                )
        products = () if own.weights is None else (diagonal, with_earlier, with_common)
        return np.max(largest, axis=0), np.sum(totals, axis=0), np.array(list(by_column.values())), *products

    def _products(self, diagonal: np.ndarray, with_earlier: np.ndarray, with_common: np.ndarray) -> Products:
        """XᵀWX of the layout's own columns, from the parts that the loops made."""
        whole, width, dense = with_earlier, self._width, self._dense
        whole[:dense] += whole[:dense].T + np.diag(diagonal[:dense])
        whole[:, :width], whole[:width] = with_common, with_common[:dense].T
        is_dense = self._own < dense
        return diagonal[self._own[~is_dense]], whole[np.ix_(self._own, self._own[is_dense])]

    def _gather(self, coefficients: np.ndarray | None, predictor: np.ndarray, summands_of: SummandsOf) -> Gathered:
        shares = self._on_every_core(lambda share: self._gather_share(share, coefficients, predictor, summands_of))
        largest, *to_add = zip(*shares, strict=True)
        totals, by_column, *products = (sum(others, first) for first, *others in to_add)
        return Gathered(
            predictor,
            totals.tolist(),
            np.max(largest, axis=0).tolist(),
            [total[self._own] for total in by_column],
            self._products(*products) if products else None,
        )

    def gather(self, coefficients: np.ndarray, offset: np.ndarray, summands_of: SummandsOf) -> Gathered:
        of_all_columns = np.zeros(self._size)
        of_all_columns[self._own] = coefficients
        return self._gather(of_all_columns, offset.copy(), summands_of)

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        return self.gather(coefficients, np.zeros(len(self.design)), lambda rows, _: Summands()).predictor

    def transposed(self, values: np.ndarray) -> np.ndarray:
        return self._gather(None, values, lambda rows, own: Summands(by_column=[own])).by_column[0]

    def weighted(self, weights: np.ndarray) -> Products:
        products = self._gather(None, weights, lambda rows, own: Summands(weights=own)).products
        assert products
        return products

    def variances(self, covariance: HasColumns) -> np.ndarray:
        is_dense, found = self._own < self._dense, np.empty(len(self.design))
        diagonal, whole = np.zeros(self._size), np.zeros((self._size, self._dense))
        diagonal[self._own], whole[np.ix_(self._own, self._own[is_dense])] = covariance.variances, covariance.columns
        with_common = whole[:, : self._width].copy()

        def of_share(share: Iterator[Piece]) -> None:
            for piece in share:
                own = found[piece.rows]
                own[:] = np.einsum("ij,ij->i", piece.basis @ with_common[: self._width], piece.basis)
                loops.add_variances(piece.places, piece.values, piece.basis, diagonal, whole, with_common, own)

        self._on_every_core(of_share)
        return found
