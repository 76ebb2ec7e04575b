"""Least squares on log catch rate, from cross-products alone."""

from collections.abc import Sequence

import numpy as np

from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Family, Lognormal
from analysis.standardisation.fitters.families.base import Response
from analysis.standardisation.fitters.protocol import (
    EQUAL_CATCHES,
    Columns,
    Estimate,
    Fitted,
    Fitter,
    Score,
    Terms,
)
from analysis.standardisation.pickling import Constant
from warehouse.errors import EstimationError

LARGE_BLOCK = 100


class LeastSquares(Fitter):
    """The `Fitter` for the lognormal family with fixed, unpenalised terms."""

    family: Family = Lognormal()

    def __init__(self, design: Design, per: str | None) -> None:
        self.columns, self.n, self.per = Columns(design), len(design), per
        self.weights = design.weights
        self.size = self.n * self.weights.mean  # the number of records that the likelihood counts
        self.response, self.centre = design.log_rate(per)
        self.total = float(self.columns.products(self.response, self.response)[0, 0])
        if self.total < 1e-20 * self.n:
            raise EstimationError(EQUAL_CATCHES)

    def prepare(self, models: Sequence[Terms]) -> None:
        self.columns.products.fetch([*self.columns.design.blocks(terms), self.response] for terms in models)

    def _explained(self, terms: Terms) -> tuple[int, float]:
        """The model's rank, and the sum of squares that it explains."""
        block, products = self.columns.design.blocks(terms)[-1], self.columns.products
        if terms and block.size > LARGE_BLOCK and block.size > (before := self.columns(terms[:-1])).rank:
            rank, explained = before.explains_with(block, self.response, products)
            if rank < self.n:
                return rank, explained
        columns = self.columns(terms)
        return columns.rank, float(np.sum(columns.root.whiten(columns.against(self.response, products)) ** 2))

    def freedom(self, rank: int) -> float:
        """The residual degrees of freedom beside this many coefficients."""
        return self.weights.mean * (self.n - rank)

    def log_likelihood(self, squares: float) -> float:
        """The log-likelihood of a fit with this weighted sum of squared residuals, at its best variance."""
        return (self.weights.sum_of_log_precisions - self.size * (np.log(2 * np.pi * squares / self.size) + 1)) / 2

    def score(self, terms: Terms) -> Score:
        rank, explained = self._explained(terms)
        residual = max(self.total - explained, 1e-15 * self.total)
        aic = 2 * (rank + 1 - self.log_likelihood(residual))
        return Score(residual, rank, aic, residual / self.freedom(rank), residual)

    def estimate(self, terms: Terms) -> Estimate:
        columns, variance = self.columns(terms), self.score(terms).dispersion
        coefficients = columns.root.solve(columns.against(self.response, self.columns.products))[:, 0]
        coefficients[0] += self.centre
        return Estimate(columns, coefficients, Constant((columns.root, variance)))

    def fitted(self, estimate: Estimate) -> Fitted:
        design = self.columns.design
        observed = np.log(design.catch_rate(self.per))
        predictor = design.predictor(estimate.by_block()) + estimate.of_fields
        ones = np.zeros_like(observed) + 1 if design.is_in_engine else np.broadcast_to(1.0, self.n)
        score, weight = map(self.weights.times, (observed - predictor, ones))
        return Fitted(Response(observed, self.weights), predictor, predictor, score, weight, weight)

    def residuals(self, estimate: Estimate, fitted: Fitted, rng: np.random.Generator) -> np.ndarray:
        return (fitted.observed - fitted.expected) / np.sqrt(estimate.dispersion / self.weights.precisions)
