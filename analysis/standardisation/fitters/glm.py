"""Generalised linear models without penalties: their fits, shape parameters, dispersions and residuals.

The coefficients are found by Newton's method, with one pass over the records an iteration. Fisher scoring, which R and
statsmodels use by default, can diverge on real catches, and a test on the deviance stops early. So steps use the
observed information, are halved until they help, and go on until the fit stops moving.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError
from scipy.special import ndtri

from analysis.standardisation.design.cholesky import Factorisation, Layout, Products
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.families.base import Predicted, Response
from analysis.standardisation.fitters.likelihood import Likelihood, Point, Step, matrix_for
from analysis.standardisation.fitters.pooling import Pool, Pools, by_predictor
from analysis.standardisation.fitters.protocol import (
    EQUAL_CATCHES,
    ByBlock,
    Columns,
    ConvergenceError,
    Estimate,
    Fitted,
    Fitter,
    Score,
    Terms,
)
from analysis.standardisation.pickling import Constant
from warehouse.errors import EstimationError

# Largest change in any record's linear predictor. The error left after such a step is about its square.
TO_COMPARE, TO_REPORT = 1e-3, 1e-7
MOST_ITERATIONS = 150
# Information, as a share of the mean, below which a record has been fitted exactly and its coefficient is infinite.
SEPARATED = 1e-7


def information_root(columns: Factorisation, products: Products) -> Root:
    """The Cholesky factor of XᵀWX.

    Separation can leave a direction with next to no information. A trace of ridge then keeps it finite.
    """
    levels, diagonal, with_levels, others = columns.for_root(products)
    for ridge in (0, 1e-14, 1e-12, 1e-10):
        with suppress(LinAlgError, ValueError):
            return Root.of(levels, diagonal * (1 + ridge), with_levels, others + ridge * np.diag(others.diagonal()))
    raise ConvergenceError("The fit did not converge: its information matrix is singular. Use simpler terms.")


class Glm(Fitter):
    """The `Fitter` for fixed, unpenalised terms in any family but the lognormal."""

    def __init__(self, design: Design, family: Family, per: str | None, by_likelihood: bool = False) -> None:
        """The dispersion is estimated by maximum likelihood if `by_likelihood`, and otherwise it is Pearson's."""
        self._by_likelihood = by_likelihood
        self.design, self.columns, self.family, self.per = design, Columns(design), family, per
        y, self.offset = family.response(design, per)
        self.response = Response(y, family.weighting(design.weights))
        self._has_offset = bool(family.has_offset and per and (self.offset != 0).any())
        if not self._has_offset and not family.is_penalised and y.min() == y.max():
            raise EstimationError(EQUAL_CATCHES if not family.is_chance else "Every record has a catch.")
        self._solved: dict[Terms, tuple[Family, np.ndarray]] = {}
        self._pools: dict[Family | None, Pools | None] = {}
        self._latest: tuple[Layout, Family, Likelihood] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cells and the design matrix out of a pickle."""
        return vars(self) | {"_pools": {}, "_latest": None}

    @property
    def y(self) -> np.ndarray:
        return self.response.y

    @cached_property
    def first_guess(self) -> tuple[float, np.ndarray]:
        """The intercept and the family's parameters from which a fit with no terms starts."""
        if self.family.is_logged:
            return self.response.mean, self.family.initial_parameters(self.y, np.array(self.response.mean))
        effort = np.exp(self.offset).mean() if self._has_offset else 1.0
        level = self.family.link(self.response.mean / effort)
        return level, self.family.initial_parameters(self.y, np.exp(level + self.offset))

    def _cells(self, is_shape_held: bool = True) -> Pools | None:
        """The sums by cell, in any family that can be fitted to them. With an offset they depend on its shape."""
        if self.family.is_censored or (self._has_offset and not is_shape_held):
            return None
        if (shape := self.family if self._has_offset else None) not in self._pools:
            response = self.family.without_offset(self.response, self.offset) if shape else self.response
            self._pools = {shape: Pools(Pool(self.design, response)) if response else None}
        return self._pools[shape]

    def likelihood(self, layout: Layout, is_shape_held: bool = True) -> Likelihood:
        """A model's likelihood, on its cells if it has only categories. The latest is kept."""
        if self._latest and self._latest[0] is layout and (self._latest[1] == self.family or not self._has_offset):
            return self._latest[2]
        self._latest, cells = None, self._cells(is_shape_held)
        if pool := cells and cells.of(layout.blocks):
            matrix = matrix_for(pool.design, layout, pooled_from=len(self.design))
            found = Likelihood(matrix, pool.response, np.zeros(len(pool.design)))
        else:
            found = Likelihood(matrix_for(self.design, layout), self.response, self.offset)
        self._latest = layout, self.family, found
        return found

    def release(self) -> None:
        """Let go of the cells and the design matrix, once the fits that need them are done."""
        self._pools, self._latest = {}, None

    def prepare(self, models: Sequence[Terms]) -> None:
        self.columns.products.fetch(self.design.blocks(terms) for terms in models)
        if len(models) == 1 and (cells := self._cells()):
            cells.prepare(self.design.blocks(models[0]))

    def _least_information(self, mean: float) -> float:
        """Below this a record is fitted all but exactly, as it is by sending a coefficient towards infinity."""
        return SEPARATED * max(mean, 0 if self.family.bounds else 1e-3)

    def _start(self, terms: Terms, rank: int) -> np.ndarray:
        """The solution of the longest model that this one extends, with zeros for the rest."""
        known = (self._solved[terms[:i]][1] for i in range(len(terms), -1, -1) if terms[:i] in self._solved)
        first = next(known, None)
        if first is None:
            first = np.array([self.first_guess[0]])
        return np.append(first, np.zeros(rank - len(first)))

    def _step(self, columns: Factorisation, now: Point, tolerance: float) -> Step | None:
        """One iteration. The information at its end is left out if the step seems short enough to be the last."""
        likelihood = self.likelihood(columns)
        step = information_root(columns, likelihood.products(now)).solve(now.gradient)
        mean_square_shift = step @ now.gradient / (now.mean_information * likelihood.response.size)
        may_go_on = mean_square_shift > (tolerance / 10) ** 2

        def along(size: float) -> Point:
            return likelihood.at(now.coefficients + size * step, now.distribution, now, with_products=may_go_on)

        least = self._least_information(now.mean_information)
        if self._has_offset and likelihood.response is not self.response:
            least /= 1000  # so that even the record with most effort in a cell is fitted exactly
        return likelihood.climb(now, along, lambda point: point.total, least)

    def _fit(self, terms: Terms, tolerance: float) -> Point:
        """Iterate until no linear predictor moves by `tolerance`. Raises ConvergenceError if that does not happen."""
        columns = self.columns(terms)
        now = self.likelihood(columns).at(self._start(terms, columns.rank), (self.family, 1.0))
        for _ in range(MOST_ITERATIONS):
            if not (taken := self._step(columns, now, tolerance)):
                break
            if taken.shift < 0:
                raise ConvergenceError("The terms separate zero from positive catches completely. Use simpler terms.")
            now = taken.point
            if taken.shift < tolerance:
                self._solved[terms] = self.family, now.coefficients
                return now
        raise ConvergenceError(
            f"The fit of {', '.join(map(str, terms))} did not converge. Look for extreme catches or values of the "
            "terms, or use a lower degree or fewer levels."
        )

    def separated(self, estimate: Estimate, fitted: Callable[[], Fitted]) -> np.ndarray | None:
        """The records that an infinite coefficient fits exactly; None if there are none.

        The far end of an ordinary curve is fitted all but exactly too, but there the predictor is well known.
        """
        if not (is_limit := self.family.is_limit(self.response)).any():
            return None
        information, predictor = fitted().weight / self.response.weights.times(1.0), fitted().predictor
        if not (exact := is_limit & (information < self._least_information(information.mean()))).any():
            return None
        distance = np.abs(predictor - np.median(predictor)).clip(min=2)  # a far bound is met at any predictor
        covariance = estimate.inverse_information
        exact &= matrix_for(self.design, covariance.layout).variances(covariance) > (distance / 2) ** 2
        return exact if exact.any() else None

    def _tuned(self, terms: Terms, fit: Point) -> Family:
        """The family at the shape that is likeliest for this fit's predictions."""
        if not self.family.has_free_shape:
            return self.family
        columns = self.columns(terms)
        predicted = Predicted(self.likelihood(columns).response, fit.predictor)
        if self._has_offset and predicted.response is not self.response:  # the cells serve only the present shape
            predicted = Predicted(self.response, self.offset + columns.predictor(self.design, fit.coefficients))
        return self.family.tuned(self.response, by_predictor(predicted))

    def tune(self, terms: Terms) -> bool:
        """Maximise the likelihood over any shape parameter, in turn with the coefficients. True if it moved."""
        before = self.family
        for _ in range(30):
            tuned = self._tuned(terms, self._fit(terms, TO_REPORT)) if before.has_free_shape else before
            if tuned == self.family:
                return tuned != before
            self.family = tuned
        raise ConvergenceError("The family's shape parameter did not converge. For Tweedie, set tweedie_power.")

    def _deviance(self, fit: Point) -> float:
        return self.family.deviance_from(self.response, fit.total)

    def _dispersion(self, fit: Point, pearson: Callable[[], float]) -> float:
        if not self.family.has_dispersion:
            return 1.0
        if self._by_likelihood:
            return self.family.likeliest_dispersion(self.response, self._deviance(fit))
        return pearson() / (self.response.weights.mean * (len(self.design) - len(fit.coefficients)))

    def _aic(self, terms: Terms, fit: Point) -> float:
        """AIC at the model's own shape parameter, though deviances are compared at one that all the models share."""
        shared, solved, pools = self.family, self._solved[terms], self._pools
        try:
            self.family = self._tuned(terms, fit)
            if self.family != shared:
                fit = self._fit(terms, TO_COMPARE)
            likelihood = self.family.log_likelihood(self.response, self._deviance(fit))
            return 2 * (len(fit.coefficients) + len(self.family.bounds) - likelihood)
        finally:
            self.family, self._solved[terms], self._pools = shared, solved, pools

    def score(self, terms: Terms) -> Score:
        fit, likelihood = self._fit(terms, TO_COMPARE), self.likelihood(self.columns(terms))
        dispersion = self._dispersion(fit, lambda: likelihood.expected(fit, with_products=False)[0])
        deviance = self._deviance(fit)
        return Score(deviance, len(fit.coefficients), self._aic(terms, fit), dispersion, deviance)

    def coefficients(self, terms: Terms) -> ByBlock:
        if terms not in self._solved or self._solved[terms][0] != self.family:  # the shape may have moved since
            self._fit(terms, TO_REPORT)
            self.release()
        return self.columns(terms).spread(self._solved[terms][1])

    def estimate(self, terms: Terms) -> Estimate:
        columns, fit = self.columns(terms), self._fit(terms, TO_REPORT)
        pearson, products = self.likelihood(columns).expected(fit, with_products=True)
        assert products
        self.release()
        found = information_root(columns, products), self._dispersion(fit, lambda: pearson)
        return Estimate(columns, fit.coefficients, Constant(found))

    def fitted(self, estimate: Estimate) -> Fitted:
        predictor = self.offset + self.design.predictor(estimate.by_block()) + estimate.of_fields
        mean = self.family.mean(predictor)
        score, expected, observed = map(self.response.weights.times, self.family.derivatives(self.y, mean))
        curvature = observed if estimate.tuning else expected
        return Fitted(self.response, predictor, mean, score, expected, curvature, self.offset)

    def residuals(self, estimate: Estimate, fitted: Fitted, rng: np.random.Generator) -> np.ndarray:
        """Randomised quantile residuals (Dunn & Smyth 1996)."""
        low, high = self.family.probabilities(self.response, fitted.expected, estimate.dispersion)
        return ndtri((low + rng.random(len(low)) * (high - low)).clip(1e-12, 1 - 1e-12))
