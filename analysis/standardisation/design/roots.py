"""A square root of a matrix of cross-products, which stays small however many levels one category has.

A record is in one level of a category, so the levels' columns meet each other only on the diagonal. Taken first, they
need no factorising, and what is left is a Cholesky factor of the few other columns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.sparse import csr_array


@dataclass(frozen=True)
class Root:
    """L, where LLᵀ is a matrix of cross-products. Its columns are in the order of the levels, and then the others."""

    levels: slice  # the places of the category's columns. Most models have no category large enough to need this
    scale: np.ndarray  # the root of their diagonal
    crossed: np.ndarray  # their products with the other columns, over `scale`
    lower: np.ndarray  # the factor of what they leave of the other columns

    @classmethod
    def of(cls, levels: slice, diagonal: np.ndarray, with_levels: np.ndarray, others: np.ndarray) -> "Root":
        """Factorise a matrix from its parts. Raises LinAlgError or ValueError if it is not positive definite."""
        if not (diagonal > 0).all():
            raise LinAlgError
        crossed = with_levels / np.sqrt(diagonal)[:, None]
        return cls(levels, np.sqrt(diagonal), crossed, cholesky(others - crossed.T @ crossed, lower=True))

    @cached_property
    def others(self) -> np.ndarray:
        """The places of the other columns."""
        return np.delete(np.arange(len(self.scale) + len(self.lower)), self.levels)

    def whiten(self, matrix: np.ndarray) -> np.ndarray:
        """L⁻¹ times a vector or a matrix."""
        first = (matrix[self.levels].T / self.scale).T
        left = matrix[self.others] - self.crossed.T @ first
        return np.concatenate([first, solve_triangular(self.lower, left, lower=True, check_finite=False)])

    def explain(self, products: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For further columns: their products with these, whitened, and what these explain of their own products."""
        first = products[self.levels] / self.scale[:, None]
        if np.count_nonzero(first) >= first.size / 10:
            shared = self.whiten(products)
            return shared, shared.T @ shared
        few = csr_array(first)  # as where both terms are by vessel, and a level meets only its own vessel's columns
        left = products[self.others] - (few.T @ self.crossed).T
        last = solve_triangular(self.lower, left, lower=True, check_finite=False)
        return np.concatenate([first, last]), (few.T @ few).toarray() + last.T @ last

    def unwhiten(self, matrix: np.ndarray) -> np.ndarray:
        """The transpose of L⁻¹, times a vector or a matrix."""
        count = len(self.scale)
        last = solve_triangular(self.lower, matrix[count:], lower=True, trans="T", check_finite=False)
        found = np.empty(matrix.shape)
        found[self.others], found[self.levels] = last, ((matrix[:count] - self.crossed @ last).T / self.scale).T
        return found

    def solve(self, matrix: np.ndarray) -> np.ndarray:
        """The inverse of LLᵀ times a vector or a matrix."""
        return self.unwhiten(self.whiten(matrix))

    def inverse(self) -> np.ndarray:
        """The inverse of LLᵀ, as a dense matrix."""
        through_others = self.unwhiten(np.vstack([np.zeros(self.crossed.shape), np.eye(len(self.lower))]))
        inverse, levels = through_others @ through_others.T, np.arange(self.levels.start, self.levels.stop)
        inverse[levels, levels] += self.scale**-2
        return inverse

    def among_others(self) -> np.ndarray:
        """The matrix without the levels' rows and columns."""
        return self.crossed.T @ self.crossed + self.lower @ self.lower.T

    def bordered(self, shared: np.ndarray, corner: np.ndarray) -> "Root":
        """The factor with more columns, from their whitened products with these and the factor of what is left."""
        count, size = len(self.scale), len(self.lower)
        lower = np.zeros((size + len(corner),) * 2, order="F")
        lower[:size, :size], lower[size:, :size], lower[size:, size:] = self.lower, shared[count:].T, corner
        return Root(self.levels, self.scale, np.hstack([self.crossed, shared[:count]]), lower)
