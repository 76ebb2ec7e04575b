"""Generalised linear models without penalties: their fits, shape parameters, dispersions and residuals.

The coefficients are found by Newton's method, with one weighted cross-product an iteration. Fisher scoring, which R and
statsmodels use by default, can diverge on real catches, and a test on the deviance stops early. So steps use the
observed information, are halved until they help, and go on until the fit stops moving.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import LinAlgError
from scipy.special import ndtri

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.groups import groups_of
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.families.base import Response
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
from analysis.standardisation.records.arrays import pieces
from warehouse.errors import EstimationError

# Largest change in any record's linear predictor. The error left after such a step is about its square.
TO_COMPARE, TO_REPORT = 1e-3, 1e-7
MOST_ITERATIONS = 150
LONGEST_STEP = 5.0  # on the linear predictor. A longer one can lower the deviance and still strand some records.
# Information, as a share of the mean, below which a record has been fitted exactly and its coefficient is infinite.
SEPARATED = 1e-7


@dataclass(frozen=True)
class Iterate:
    """One set of coefficients, with each record's linear predictor and mean, and the deviance."""

    coefficients: np.ndarray
    predictor: np.ndarray
    mean: np.ndarray
    deviance: float


def information_root(columns: Factorisation, design: Design, weights: np.ndarray) -> Root:
    """The Cholesky factor of XᵀWX.

    Separation can leave a direction with next to no information. A trace of ridge then keeps it finite.
    """
    levels, diagonal, with_levels, others = columns.weighted_parts(design, weights)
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
        y, self.offset = family.response(design.records, per)
        self.response = Response(y, family.weighting(design.weights))
        if y.min() == y.max() and not self.offset.any() and not family.is_penalised:
            raise EstimationError(EQUAL_CATCHES if not family.is_chance else "Every record has a catch.")
        self._solved: dict[Terms, np.ndarray] = {}

    @property
    def y(self) -> np.ndarray:
        return self.response.y

    @property
    def _is_limit(self) -> np.ndarray:
        """Which observations a fit can approach but never reach."""
        return self.family.is_limit(self.y)

    def first_guess(self) -> tuple[float, np.ndarray]:
        """The intercept and the family's parameters from which a fit with no terms starts."""
        level = self.family.link(self.y.sum() / np.exp(self.offset).sum())
        return level, self.family.initial_parameters(self.y, np.exp(level + self.offset))

    def _merged(self, terms: Terms) -> "Glm":
        """With binomial records that the terms cannot tell apart fitted as one, which halves a large search's time."""
        blocks = self.columns(terms).blocks
        if not self.family.is_chance or not (groups := groups_of(self.design, blocks, self.y, self.response.weights)):
            return self
        merged = copy(self)
        merged.design, merged.response = groups.design, Response(groups.means, groups.weights, are_means=True)
        merged.offset = np.zeros(len(groups.means))
        return merged

    def prepare(self, models: Sequence[Terms]) -> None:
        self.columns.products.fetch(self.design.blocks(terms) for terms in models)

    def _at(self, coefficients: np.ndarray, predictor: np.ndarray) -> Iterate:
        """The means and the deviance at this linear predictor."""
        mean, deviance = np.empty(len(predictor)), 0.0
        with np.errstate(all="ignore"):
            for rows in pieces(len(predictor)):
                mean[rows] = self.family.mean(predictor[rows])
                deviance += self.family.deviance(self.response[rows], mean[rows])
        return Iterate(coefficients, predictor, mean, deviance)

    def _derivatives(self, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each record's score, expected information and observed information, at these means and a weight of 1."""
        score, expected = np.empty(len(mean)), np.empty(len(mean))
        observed = expected if self.family.is_chance else np.empty(len(mean))  # with a logit link they are the same
        for rows in pieces(len(mean)):
            score[rows], expected[rows], observed[rows] = self.family.derivatives(self.y[rows], mean[rows])
        return score, expected, observed

    def _is_exact(self, information: np.ndarray) -> np.ndarray:
        """Records that the fit reproduces all but exactly, as it does by sending a coefficient towards infinity."""
        usual = max(information.mean(), 0 if self.family.bounds else 1e-3)
        return (information < SEPARATED * usual) & self._is_limit

    def _newton_step(self, columns: Factorisation, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Newton step in the coefficients, and which records are not yet fitted all but exactly."""
        score, expected, observed = self._derivatives(mean)
        score, observed = map(self.response.weights.times, (score, observed))
        step = information_root(columns, self.design, observed).solve(columns.transposed(self.design, score))
        return step, ~self._is_exact(expected)

    def _start(self, terms: Terms, rank: int) -> np.ndarray:
        """The solution of the longest model that this one extends, with zeros for the rest."""
        known = (self._solved[terms[:i]] for i in range(len(terms), -1, -1) if terms[:i] in self._solved)
        first = next(known, None)
        if first is None:
            first = np.array([self.first_guess()[0]])
        return np.append(first, np.zeros(rank - len(first)))

    def _fit(self, terms: Terms, tolerance: float) -> Iterate:
        """Iterate until no linear predictor moves by `tolerance`. Raises ConvergenceError if that does not happen."""
        columns = self.columns(terms)
        start = self._start(terms, columns.rank)
        now = self._at(start, self.offset + columns.predictor(self.design, start))
        for _ in range(MOST_ITERATIONS):
            step, live = self._newton_step(columns, now.mean)
            if not live.any():
                raise ConvergenceError("The terms separate zero from positive catches completely. Use simpler terms.")
            shift = columns.predictor(self.design, step)
            largest = max(shift.max(), -shift.min()) if live.all() else np.abs(shift[live]).max()
            for size in LONGEST_STEP / max(largest, LONGEST_STEP) * 0.5 ** np.arange(50):
                trial = self._at(now.coefficients + size * step, now.predictor + size * shift)
                if trial.deviance <= now.deviance + 1e-12 * (abs(now.deviance) + len(self.y)):
                    now = trial
                    break
            else:
                break
            if largest < tolerance:
                self._solved[terms] = now.coefficients
                return now
        raise ConvergenceError(
            f"The fit of {', '.join(map(str, terms))} did not converge. Look for extreme catches or values of the "
            "terms, or use a lower degree or fewer levels."
        )

    def separated(self, estimate: Estimate, fitted: Callable[[], Fitted]) -> np.ndarray | None:
        """The records that an infinite coefficient fits exactly; None if there are none.

        The far end of an ordinary curve is fitted all but exactly too, but there the predictor is well known.
        """
        if not self._is_limit.any():
            return None
        if not (exact := self._is_exact(fitted().weight / self.response.weights.times(1.0))).any():
            return None
        predictor = fitted().predictor
        distance = np.abs(predictor[exact] - np.median(predictor)).clip(min=2)  # a far bound is met at any predictor
        errors = [
            np.sqrt(estimate.inverse_information.of_predictor(Chunk(piece)))
            for _, piece in self.design.records[exact].chunks()
        ]
        exact[exact] = np.concatenate(errors) > distance / 2
        return exact if exact.any() else None

    def tune(self, terms: Terms) -> bool:
        """Maximise the likelihood over any shape parameter, in turn with the coefficients. True if it moved."""
        before = self.family
        for _ in range(30):
            tuned = self.family.tuned(self.response, self._fit(terms, TO_REPORT).mean) if before.details else before
            if tuned == self.family:
                return tuned != before
            self.family = tuned
        raise ConvergenceError("The family's shape parameter did not converge. For Tweedie, set tweedie_power.")

    def _dispersion(self, mean: np.ndarray, rank: int) -> float:
        if not self.family.has_dispersion:
            return 1.0
        if self._by_likelihood:
            return self.family.likeliest_dispersion(self.response, mean)
        weights = self.response.weights
        return weights.total((self.y - mean) ** 2 / self.family.variance(mean)) / (weights.mean * (len(mean) - rank))

    def _aic(self, terms: Terms, fit: Iterate) -> float:
        """AIC at the model's own shape parameter, though deviances are compared at one that all the models share."""
        shared = self.family
        try:
            self.family = shared.tuned(self.response, fit.mean)
            if self.family != shared:
                fit = self._fit(terms, TO_COMPARE)
            likelihood = self.family.log_likelihood(self.response, fit.mean, fit.deviance)
            return 2 * (len(fit.coefficients) + len(self.family.bounds) - likelihood)
        finally:
            self.family = shared

    def score(self, terms: Terms) -> Score:
        fit = self._merged(terms)._fit(terms, TO_COMPARE)
        rank = len(fit.coefficients)
        return Score(fit.deviance, rank, self._aic(terms, fit), self._dispersion(fit.mean, rank), fit.deviance)

    def coefficients(self, terms: Terms) -> ByBlock:
        if terms not in self._solved or self.family.details:  # a shape may have moved since the model was solved
            self._fit(terms, TO_REPORT)
        return self.columns(terms).spread(self._solved[terms])

    def _covariance(self, columns: Factorisation, mean: np.ndarray) -> tuple[Root, float]:
        expected = self.response.weights.times(self._derivatives(mean)[1])
        return information_root(columns, self.design, expected), self._dispersion(mean, columns.rank)

    def estimate(self, terms: Terms) -> Estimate:
        columns, fit = self.columns(terms), self._fit(terms, TO_REPORT)
        return Estimate(columns, fit.coefficients, partial(self._covariance, columns, fit.mean))

    def fitted(self, estimate: Estimate) -> Fitted:
        predictor = self.offset + self.design.predictor(estimate.by_block()) + estimate.of_fields
        fit = self._at(estimate.coefficients, predictor)
        score, expected, observed = map(self.response.weights.times, self._derivatives(fit.mean))
        curvature = observed if estimate.tuning else expected
        return Fitted(self.response, fit.predictor, fit.mean, score, expected, curvature, self.offset)

    def residuals(self, estimate: Estimate, fitted: Fitted, rng: np.random.Generator) -> np.ndarray:
        """Randomised quantile residuals (Dunn & Smyth 1996)."""
        low, high = self.family.probabilities(self.response, fitted.expected, estimate.dispersion)
        return ndtri((low + rng.random(len(low)) * (high - low)).clip(1e-12, 1 - 1e-12))
