"""The information matrix of a model with penalties, and its inverse.

Every penalty is diagonal: a random intercept's by nature, and a smooth's by the choice of its basis. The random term
with most levels meets itself only on the diagonal too, so it is eliminated level by level, however many there are.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.lapack import dpotri

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout, Sums
from analysis.standardisation.design.rows import predictor_variance
from analysis.standardisation.design.sums import MOST_COEFFICIENTS, TooLargeError
from analysis.standardisation.pickling import PickledWithoutCaches
from analysis.standardisation.terms import Term

Penalty = tuple[Term, int]  # a term, and which of its penalties. A random term has only the first

MOST_CELLS = 40_000_000  # levels of the largest random term, times all other columns


def check_size(largest: Block, others: int) -> None:
    """Raise TooLargeError if a model has too many other columns beside its largest random term."""
    if others > MOST_COEFFICIENTS or others * largest.size > MOST_CELLS:
        raise TooLargeError(
            f"The mixed model is too large: {largest.term} has {largest.size:,} levels, beside {others:,} other "
            f"columns. The limits are {MOST_COEFFICIENTS:,} other columns, and {MOST_CELLS:,} for the product of the "
            "two."
        )


@dataclass(frozen=True)
class Coefficients(Layout):
    """The order of a penalised model's coefficients: the fixed columns, then the random terms from the smallest.

    The largest random term comes last, and is the one that is eliminated level by level.
    """

    random: tuple[Block, ...] = ()

    @classmethod
    def of(cls, fixed: Layout, random: Sequence[Block]) -> "Coefficients":
        """The layout of these fixed columns and random terms. Raises TooLargeError if there are too many."""
        ordered = tuple(sorted(random, key=lambda block: block.size))
        whole = cls((*fixed.blocks, *ordered), (*fixed.kept, *(np.arange(block.size) for block in ordered)), ordered)
        if ordered:
            check_size(ordered[-1], whole.dense)
        return whole

    @property
    def large(self) -> Block | None:
        return self.random[-1] if self.random else None

    @property
    def dense(self) -> int:
        """The number of coefficients before those of the eliminated term."""
        return self.rank - (self.random[-1].size if self.random else 0)

    @cached_property
    def penalties(self) -> dict[Penalty, np.ndarray]:
        """The diagonal of each penalty over all the coefficients."""
        found = {}
        for block, kept in zip(self.blocks, self.kept, strict=True):
            for number, own in enumerate(
                np.ones((1, block.size)) if block in self.random else block.penalties[:, kept]
            ):
                if own.any():
                    found[block.term, number] = np.zeros(self.rank)
                    found[block.term, number][self.places[block]] = own
        return found

    @cached_property
    def weights(self) -> np.ndarray:
        """The `penalties` as one array, of penalties × coefficients."""
        return np.reshape(list(self.penalties.values()), (-1, self.rank))

    @cached_property
    def ranks(self) -> np.ndarray:
        """The number of coefficients that each penalty acts on."""
        return (self.weights > 0).sum(axis=1)

    @cached_property
    def is_penalised(self) -> np.ndarray:
        """For each coefficient, whether any penalty acts on it."""
        return np.asarray(self.weights.any(axis=0))

    @cached_property
    def _shared(self) -> np.ndarray:
        """The `weights` of the coefficients that have several penalties, as most of a surface's do."""
        return self.weights[:, (self.weights > 0).sum(axis=0) > 1]

    def log_determinant(self, log_penalties: np.ndarray) -> tuple[float, np.ndarray]:
        """log|S| over the penalised coefficients, less a constant, and its gradient in the log penalties."""
        alone = self.ranks - (self._shared > 0).sum(axis=1)
        shared = np.exp(log_penalties)[:, None] * self._shared
        totals = shared.sum(axis=0)
        return float(alone @ log_penalties + np.log(totals).sum()), alone + shared @ (1 / totals)


@dataclass(frozen=True)
class Information:
    """XᵀWX, without the square of zeros that the eliminated term would take."""

    coefficients: Coefficients
    columns: np.ndarray  # all the rows, of the dense columns
    diagonal: np.ndarray  # of the eliminated term

    @classmethod
    def of(cls, coefficients: Coefficients, sums: Sums) -> "Information":
        """The information of these coefficients, from a source of their blocks' cross-products."""
        diagonal, columns = coefficients.cross_products(sums, coefficients.large)
        return cls(coefficients, columns, diagonal)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """The information times a vector, or times each column of a matrix."""
        size = self.coefficients.dense
        first, last = vectors[:size], vectors[size:]
        return self.columns @ first + np.concatenate([self.columns[size:].T @ last, (last.T * self.diagonal).T])

    def over(self, dispersion: float) -> "Information":
        """The information divided by a dispersion."""
        return Information(self.coefficients, self.columns / dispersion, self.diagonal / dispersion)


class Covariance(PickledWithoutCaches):
    """The inverse of the information plus a diagonal penalty."""

    def __init__(self, information: Information, penalty: np.ndarray) -> None:
        self.layout = information.coefficients
        size = self._size = self.layout.dense
        crossed, self._diagonal = information.columns[size:], information.diagonal + penalty[size:]
        self._carried = crossed / self._diagonal[:, None]  # how each level's effect answers the other coefficients
        reduced = information.columns[:size] + np.diag(penalty[:size]) - crossed.T @ self._carried
        self._lower = cholesky(reduced, lower=True, overwrite_a=True, check_finite=False)

    @property
    def log_determinant(self) -> float:
        """The log of the determinant of the penalised information."""
        return float(np.log(self._diagonal).sum() + 2 * np.log(self._lower.diagonal()).sum())

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """The covariance times a vector, or times each column of a matrix."""
        first, last = vectors[: self._size], vectors[self._size :]
        solved = cho_solve((self._lower, True), first - self._carried.T @ last, check_finite=False)
        return np.concatenate([solved, (last.T / self._diagonal).T - self._carried @ solved])

    @cached_property
    def columns(self) -> np.ndarray:
        """The covariance of every coefficient (rows) with each one outside the eliminated term (columns)."""
        lower = dpotri(self._lower, lower=1)[0]
        dense = lower + np.tril(lower, -1).T
        return np.vstack([dense, -self._carried @ dense])

    @cached_property
    def variances(self) -> np.ndarray:
        """The diagonal of the covariance, for every coefficient."""
        eliminated = 1 / self._diagonal - np.einsum("ij,ij->i", self.columns[self._size :], self._carried)
        return np.concatenate([self.columns.diagonal(), eliminated])

    def with_ridge(self, ridge: float) -> "Covariance":
        """The covariance with this much more information on each coefficient outside the eliminated term."""
        new = copy(self)  # which leaves out the cached properties, as a pickle does
        new._lower = cholesky(self._lower @ self._lower.T + ridge * np.eye(self._size), lower=True, check_finite=False)
        return new

    def around(self, middle: Information) -> np.ndarray:
        """For each level of the eliminated term, the diagonal of the covariance × `middle` × the covariance."""
        through = middle.times(self.columns)
        rows = self._carried @ (self.columns.T @ through) - 2 * through[self._size :] / self._diagonal[:, None]
        return middle.diagonal / self._diagonal**2 + np.einsum("ij,ij->i", rows, self._carried)

    def among(self, places: np.ndarray) -> np.ndarray:
        """The covariance of some coefficients, whose places are in order."""
        dense, levels = places[places < self._size], places[places >= self._size] - self._size
        beside = self.columns[np.ix_(places, dense)]
        own = np.diag(1 / self._diagonal[levels]) - self.columns[self._size + levels] @ self._carried[levels].T
        return np.hstack([beside, np.vstack([beside[len(dense) :].T, own])])

    def of_predictor(self, chunk: Chunk) -> np.ndarray:
        """The variance of each record's linear predictor."""
        return predictor_variance(self, chunk)


@dataclass(frozen=True)
class DenseCovariance:
    """A covariance that is held whole, with the same methods as `Covariance`."""

    layout: Layout
    columns: np.ndarray

    @property
    def variances(self) -> np.ndarray:
        return self.columns.diagonal()

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return self.columns @ vectors

    def among(self, places: np.ndarray) -> np.ndarray:
        return self.columns[np.ix_(places, places)]

    def of_predictor(self, chunk: Chunk) -> np.ndarray:
        return predictor_variance(self, chunk)
