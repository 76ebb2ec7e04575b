"""The penalised information of a model with yearly fields, solved one year at a time.

The coefficients that last (terms, and the lasting field) meet every year's field, but a year's field meets only its
neighbours'. So each year is eliminated in turn, and the cost is in proportion to the years.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dpotri
from scipy.sparse import csr_array


def inverted(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The inverse of a positive definite matrix, and the log of its determinant."""
    lower = cholesky(matrix.T, lower=True, check_finite=False)
    log_determinant = 2 * float(np.log(lower.diagonal()).sum())
    half = dpotri(lower, lower=1, overwrite_c=1)[0]
    whole = half + half.T
    np.fill_diagonal(whole, half.diagonal())
    return whole, log_determinant


@dataclass(frozen=True)
class YearBlocks:
    """One year's rows of a symmetric matrix."""

    own: np.ndarray
    with_lasting: np.ndarray
    with_neighbour: csr_array | np.ndarray | None  # the year before in the information, the year after in its inverse


class Elimination:
    """The inverse of the penalised information, in factored form, with the information's log determinant."""

    def __init__(self, lasting: np.ndarray, years: Iterable[YearBlocks]) -> None:
        self.log_determinant = 0.0
        self._inverses: list[np.ndarray] = []  # of each year's own block, once the years before it are gone
        self._carried: list[np.ndarray] = []  # how its field then answers the lasting coefficients
        self._links: list[csr_array | np.ndarray | None] = []
        for year in years:
            own, with_lasting, link = year.own, year.with_lasting, year.with_neighbour
            if link is not None:
                own, with_lasting = own - link @ (link @ self._inverses[-1]).T, with_lasting - link @ self._carried[-1]
            inverse, log_determinant = inverted(own)
            self._inverses.append(inverse)
            self._carried.append(inverse @ with_lasting)
            self._links.append(link)
            self.log_determinant += log_determinant
            lasting = lasting - with_lasting.T @ self._carried[-1]
        self.lasting, log_determinant = inverted(lasting)  # their covariance
        self.log_determinant += log_determinant

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """The inverse times a vector, or each column of a matrix. The lasting coefficients come first."""
        size, count = len(self.lasting), len(self._inverses)
        lasting, years = vectors[:size], np.split(vectors[size:], count) if count else []
        for t, link in enumerate(self._links):
            if link is not None:
                years[t] = years[t] - link @ (self._inverses[t - 1] @ years[t - 1])
            lasting = lasting - self._carried[t].T @ years[t]
        lasting = self.lasting @ lasting
        for t, link in reversed(list(enumerate([*self._links, None][1:]))):
            pull = years[t] if link is None else years[t] - link @ years[t + 1]
            years[t] = self._inverses[t] @ pull - self._carried[t] @ lasting
        return np.concatenate([lasting, *years])

    def covariances(self) -> Iterator[tuple[int, YearBlocks]]:
        """Each year's blocks of the inverse where the matrix's are not zero, from the last year to the first."""
        later = None
        for t, link in reversed(list(enumerate([*self._links, None][1:]))):
            inverse, carried = self._inverses[t], self._carried[t]
            with_lasting, with_later, own = -carried @ self.lasting, None, inverse
            if link is not None and later is not None:
                passed = (link @ inverse).T
                with_lasting -= passed @ later.with_lasting
                with_later = -passed @ later.own - carried @ later.with_lasting.T
                own = own - with_later @ passed.T
            later = YearBlocks(own - with_lasting @ carried.T, with_lasting, with_later)
            yield t, later
