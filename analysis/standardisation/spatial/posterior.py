"""Fitted fields, with the covariance of everything that a linear predictor is made of."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.rows import entries
from analysis.standardisation.fitters.information import Coefficients, DenseCovariance
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.spatial.elimination import Elimination
from analysis.standardisation.spatial.mesh import Places
from analysis.standardisation.spatial.prior import Prior
from analysis.standardisation.spatial.projection import Projection

SANDWICH_STEP = 1e-5


def _sandwich(inverse: np.ndarray, stepped: np.ndarray) -> np.ndarray:
    """B + BEB, from some entries of an inverse B, and the same entries once `SANDWICH_STEP` × E is added to its matrix.

    BEB is minus the derivative of the inverse in the direction of E, so the whole of B is never needed.
    """
    return inverse + (inverse - stepped) / SANDWICH_STEP


@dataclass(frozen=True)
class Rows:
    """Some records as the fitter sees them: the few entries of each that are not zero."""

    columns: np.ndarray  # records × entries, of the terms
    values: np.ndarray
    places: Places
    year: np.ndarray  # each record's place among the years, or among their periods

    @classmethod
    def of(cls, layout: Coefficients, steps: Block, chunk: Chunk, places: Places) -> "Rows":
        columns, values = (np.column_stack(side) for side in zip(*entries(layout, chunk), strict=True))
        return cls(columns.astype(np.int32), values, places, chunk.codes(steps).clip(min=0))


class Posterior:
    """The fitted fields and their covariance.

    All the coefficients are one vector: those of the terms, the lasting field, and then each year's field.
    `steps` has a level for each of those, which in a model with periods is a period of a year.
    """

    def __init__(
        self,
        layout: Coefficients,
        steps: Block,
        projection: Projection,
        prior: Prior,
        solved: Elimination,
        best: np.ndarray,
    ) -> None:
        self.steps = steps
        self._stepped: Elimination | None = None  # where the errors are a sandwich
        self.layout, self.projection, self.prior, self.best, self._solved = layout, projection, prior, best, solved
        terms, size, count = layout.rank, len(prior.mesh), len(prior.among_fields)
        self.of_terms = DenseCovariance(layout, solved.lasting[:terms, :terms])
        lasting, with_terms = solved.lasting[terms:, terms:], solved.lasting[terms:, :terms]
        # Of the whole field of each year, lasting and yearly together: with itself, and with the terms.
        self._own = np.empty((max(count - 1, 1), size, size))
        self._with_terms = np.empty((max(count - 1, 1), size, terms))
        self._own[0], self._with_terms[0] = lasting, with_terms
        # For each pair of fields, the trace of their covariance times the precision in space, and its derivative.
        self.traces = np.zeros((2, count, count))
        in_space = [matrix.tocoo() for matrix in prior.in_space]

        def traces(block: np.ndarray) -> list[float]:
            return [matrix.data @ block[matrix.coords] for matrix in in_space]

        self.traces[:, 0, 0] = traces(lasting)
        for t, year in solved.covariances():
            shared = year.with_lasting[:, terms:]
            self._own[t] = lasting + shared + shared.T + year.own
            self._with_terms[t] = with_terms + year.with_lasting[:, :terms]
            self.traces[:, t + 1, t + 1] = traces(year.own)
            if isinstance(year.with_neighbour, np.ndarray):
                self.traces[:, t + 1, t + 2] = self.traces[:, t + 2, t + 1] = traces(year.with_neighbour)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the solved system out of a pickle. It is the largest piece, and only `times` uses it."""
        return vars(self) | {"_solved": None, "_stepped": None}

    def sandwiched(self, stepped: "Posterior") -> "Posterior":
        """The same fields with the errors of `fitters.sandwich`, from their posterior at a stepped information."""
        new = copy(self)  # which leaves out the solved system, as a pickle does
        new.of_terms = DenseCovariance(self.layout, _sandwich(self.of_terms.columns, stepped.of_terms.columns))
        new._own, new._with_terms = _sandwich(self._own, stepped._own), _sandwich(self._with_terms, stepped._with_terms)
        new._solved, new._stepped = self._solved, stepped._solved
        return new

    @cached_property
    def freedoms(self) -> tuple[float, float]:
        """The effective degrees of freedom of the lasting field, and of the yearly fields together."""
        each = len(self.prior.mesh) - (self.prior.among_fields * self.traces[0]).sum(axis=1)
        return float(each[0]), float(each[1:].sum())

    def rows(self, chunk: Chunk) -> Rows:
        return Rows.of(self.layout, self.steps, chunk, self.places(chunk.records))

    def places(self, records: Records) -> Places:
        """Where each record lies in the mesh."""
        return self.prior.mesh.locate(self.projection.of(records))

    def _vertices(self, rows: Rows) -> np.ndarray:
        """The positions of each row's three vertices among the whole fields of all the years."""
        return rows.places.vertices + (rows.year * self.prior.has_years * len(self.prior.mesh))[:, None]

    def effect(self, rows: Rows) -> np.ndarray:
        """What the fields add to each row's linear predictor."""
        fields = self.best[self.layout.rank :].reshape(-1, len(self.prior.mesh))
        whole = fields[0] + fields[1:] if self.prior.has_years else fields
        return np.einsum("ij,ij->i", whole.ravel()[self._vertices(rows)], rows.places.weights)

    def added_variance(self, rows: Rows) -> np.ndarray:
        """What the fields add to the variance that the terms alone give each row's linear predictor."""
        size, weights, total = len(self.prior.mesh), rows.places.weights, np.zeros(len(rows.year))
        for vertex, weight in zip(self._vertices(rows).T[:, :, None], weights.T, strict=True):
            with_fields = self._own.ravel()[vertex * size + rows.places.vertices]
            with_terms = self._with_terms.ravel()[vertex * self.layout.rank + rows.columns]
            total += weight * (
                np.einsum("ij,ij->i", with_fields, weights) + 2 * np.einsum("ij,ij->i", with_terms, rows.values)
            )
        return total

    def matrix(self, rows: Rows) -> csr_array:
        """The derivatives of the rows' linear predictors with respect to the fields' values, as rows × values."""
        size, weights = len(self.prior.mesh), np.nan_to_num(rows.places.weights).ravel()
        row, shape = np.repeat(np.arange(len(rows.year)), 3), (len(rows.year), len(self.prior.among_fields) * size)
        lasting = csr_array((weights, (row, rows.places.vertices.ravel() % size)), shape)
        if not self.prior.has_years:
            return lasting
        return lasting + csr_array((weights, (row, size + self._vertices(rows).ravel() % (shape[1] - size))), shape)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """The covariance of all the coefficients times some vectors, for a total's errors. Not after unpickling."""
        product = self._solved.times(vectors)
        return _sandwich(product, self._stepped.times(vectors)) if self._stepped else product
