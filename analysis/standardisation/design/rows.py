"""A few records' rows of the design matrix, as the columns that every record has and the few other entries of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.records.arrays import pieces


def entries(layout: Layout, chunk: Chunk, blocks: Sequence[Block] = ()) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The few entries of the records' rows that may not be zero: for each, its place and value in every record.

    A column that is aliased, or a level that was not fitted, has the value zero. `blocks` are all if none are given.
    """
    for block in blocks or layout.blocks:
        codes = chunk.codes(block)
        for j, values in enumerate(chunk.basis(block.curves)):
            place = layout.place_of[block][j :: block.width][codes]
            yield np.maximum(place, 0), ((place >= 0) & (codes >= 0)) * values


@dataclass(frozen=True)
class Rows:
    """Some rows of a design matrix, in a sparse form."""

    columns: int
    common: np.ndarray  # the places of the columns that every record has: the intercept and the curves
    basis: np.ndarray  # their values, as columns × records
    places: np.ndarray  # of the other entries, as entries × records, in the order of their blocks
    values: np.ndarray

    @classmethod
    def of(cls, layout: Layout, chunk: Chunk) -> "Rows":
        """The rows of a chunk of records."""
        count, by_level = len(chunk.records), [block for block in layout.blocks if block.levels]
        shared = {block: kept for block, kept in zip(layout.blocks, layout.kept, strict=True) if not block.levels}
        common = np.concatenate([layout.place_of[block][kept] for block, kept in shared.items()])
        basis = np.vstack([chunk.basis(block.curves)[kept] for block, kept in shared.items()])
        shape = sum(block.width for block in by_level), count
        places, values = np.empty(shape, np.intp), np.empty(shape)
        for i, entry in enumerate(entries(layout, chunk, by_level) if by_level else ()):
            places[i], values[i] = entry
        return cls(layout.rank, common, basis, places, values)

    def __getitem__(self, records: slice) -> "Rows":
        return Rows(self.columns, self.common, *(part[:, records] for part in (self.basis, self.places, self.values)))

    def scattered(self) -> csr_array:
        """The rows without their common columns."""
        each, count = self.places.shape
        return csr_array(
            (self.values.T.ravel(), self.places.T.ravel(), np.arange(count + 1) * each), (count, self.columns)
        )

    def touched(self) -> np.ndarray:
        """For each column, whether any of these records has it."""
        found = np.zeros(self.columns, bool)
        found[self.common] = found[self.places.ravel()] = True
        return found

    def among(self, touched: np.ndarray) -> "Rows":
        """The rows with only the `touched` columns, which must include all that the records have."""
        place = np.cumsum(touched) - 1
        return Rows(int(place[-1]) + 1, place[self.common], self.basis, place[self.places], self.values)

    def transposed(self, vector: np.ndarray) -> np.ndarray:
        """Xᵀ times a value for each record."""
        total = np.zeros(self.columns)
        np.add.at(total, self.places.ravel(), (self.values * vector).ravel())
        total[self.common] += self.basis @ vector
        return total

    def weighted(self, weights: np.ndarray) -> np.ndarray:
        """XᵀWX. Each pair of entries is counted once, and the result added to its mirror image."""
        half, basis = np.zeros((self.columns, self.columns)), self.basis * weights
        for i, (place, value) in enumerate(zip(self.places, self.values * weights, strict=True)):
            products = value * self.values[: i + 1]
            products[i] /= 2
            np.add.at(half.ravel(), (place * self.columns + self.places[: i + 1]).ravel(), products.ravel())
        half[:, self.common] += self.scattered().T @ basis.T
        half[np.ix_(self.common, self.common)] += basis @ self.basis.T / 2
        return half + half.T


class HasColumns(Protocol):
    """What the variance of a linear predictor needs of a covariance."""

    @property
    def layout(self) -> Layout: ...

    @property
    def columns(self) -> np.ndarray: ...

    @property
    def variances(self) -> np.ndarray: ...


def predictor_variance(covariance: HasColumns, chunk: Chunk) -> np.ndarray:
    """xᵀVx for each record."""
    rows, columns, variances = Rows.of(covariance.layout, chunk), covariance.columns, covariance.variances
    with_common = np.ascontiguousarray(columns[:, rows.common])
    each = [_of_rows(rows[piece], columns, with_common, variances) for piece in pieces(len(chunk.records), 16_384)]
    return np.concatenate([np.zeros(0), *each])


def _of_rows(rows: Rows, columns: np.ndarray, with_common: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """xᵀVx for a few rows. The columns that every record has are taken together, and the rest entry by entry."""
    total = np.einsum("ji,ji->i", with_common[rows.common] @ rows.basis, rows.basis)
    total += 2 * np.einsum("ij,ji->i", rows.scattered() @ with_common, rows.basis)
    flat = columns.ravel()
    for i, (place, value) in enumerate(zip(rows.places, rows.values, strict=True)):
        # An eliminated term comes last, so is never a column.
        with_earlier = flat[place * columns.shape[1] + rows.places[:i]] * rows.values[:i]
        total += value * (value * variances[place] + 2 * with_earlier.sum(axis=0))
    return total
