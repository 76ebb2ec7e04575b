"""Generalised linear models without penalties: their fits, shape parameters, dispersions and residuals."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import ndtri

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.groups import groups_of
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.observations import Iterate, Observations, information_root
from analysis.standardisation.fitters.protocol import (
    EQUAL_CATCHES,
    ByBlock,
    Columns,
    ConvergenceError,
    Estimate,
    Fitted,
    Score,
    Terms,
)
from warehouse.errors import EstimationError

# Largest change in any record's linear predictor. The error left after such a step is about its square.
TO_COMPARE, TO_REPORT = 1e-3, 1e-7


class Glm:
    """The `Fitter` for fixed, unpenalised terms in any family but the lognormal."""

    def __init__(self, design: Design, family: Family, per: str | None, by_likelihood: bool = False) -> None:
        """The dispersion is estimated by maximum likelihood if `by_likelihood`, and otherwise it is Pearson's."""
        self._by_likelihood = by_likelihood
        self.design, self.columns, self.family = design, Columns(design), family
        self.y, self.offset = family.response(design.records, per)
        if self.y.min() == self.y.max() and not self.offset.any() and not family.is_penalised:
            raise EstimationError(EQUAL_CATCHES if not family.is_chance else "Every record has a catch.")
        self._solved: dict[Terms, np.ndarray] = {}

    def prepare(self, models: Sequence[Terms]) -> None:
        self.columns.products.fetch(self.design.blocks(terms) for terms in models)

    @property
    def _records(self) -> Observations:
        return Observations(self.design, self.family, self.y, self.offset)

    def _fewest(self, terms: Terms) -> Observations:
        """The observations to fit, with binomial records that the model cannot tell apart merged into groups."""
        if self.family.is_chance and (groups := groups_of(self.design, self.columns(terms).blocks, self.y)):
            return Observations(groups.design, self.family, groups.means, np.zeros(len(groups.means)), groups.counts)
        return self._records

    def _start(self, terms: Terms, rank: int) -> np.ndarray:
        """The solution of the longest model that this one extends, with zeros for the rest."""
        known = (self._solved[terms[:i]] for i in range(len(terms), -1, -1) if terms[:i] in self._solved)
        first = next(known, None)
        if first is None:
            first = np.array([self.family.link(self.y.sum() / np.exp(self.offset).sum())])
        return np.append(first, np.zeros(rank - len(first)))

    def _fit(self, terms: Terms, tolerance: float, observations: Observations | None = None) -> Iterate:
        columns = self.columns(terms)
        fit = (observations or self._records).fit(columns, self._start(terms, columns.rank), tolerance)
        if fit is None:
            raise ConvergenceError(
                f"The fit of {', '.join(map(str, terms))} did not converge. Look for extreme catches or values of the "
                "terms, or use a lower degree or fewer levels."
            )
        self._solved[terms] = fit.coefficients
        return fit

    def separated(self, estimate: Estimate, fitted: Callable[[], Fitted]) -> np.ndarray | None:
        """The records that an infinite coefficient fits exactly; None if there are none.

        The far end of an ordinary curve is fitted all but exactly too, but there the predictor is well known.
        """
        if not self.family.is_limit(self.y).any() or not (exact := self._records.is_exact(fitted().weight)).any():
            return None
        predictor = fitted().predictor
        distance = np.abs(predictor[exact] - np.median(predictor))
        errors = [
            np.sqrt(estimate.joint.of_predictor(Chunk(piece))) for _, piece in self.design.records[exact].chunks()
        ]
        exact[exact] = np.concatenate(errors) > distance / 2
        return exact if exact.any() else None

    def tune(self, terms: Terms) -> bool:
        """Maximise the likelihood over any shape parameter, in turn with the coefficients. True if it moved."""
        before = self.family
        for _ in range(30):
            tuned = self.family.tuned(self.y, self._fit(terms, TO_REPORT).mean) if self.family.details else self.family
            if tuned == self.family:
                return tuned != before
            self.family = tuned
        raise ConvergenceError("The family's shape parameter did not converge. For Tweedie, set tweedie_power.")

    def _dispersion(self, mean: np.ndarray, rank: int) -> float:
        if not self.family.has_dispersion:
            return 1.0
        if self._by_likelihood:
            return self.family.likeliest_dispersion(self.y, mean)
        return float(np.sum((self.y - mean) ** 2 / self.family.variance(mean))) / (len(mean) - rank)

    def _aic(self, terms: Terms, fit: Iterate) -> float:
        """AIC at the model's own shape parameter, though deviances are compared at one that all the models share."""
        shared = self.family
        try:
            self.family = shared.tuned(self.y, fit.mean)
            if self.family != shared:
                fit = self._fit(terms, TO_COMPARE)
            likelihood = self.family.log_likelihood(self.y, fit.mean, fit.deviance)
            return 2 * (len(fit.coefficients) + len(self.family.bounds) - likelihood)
        finally:
            self.family = shared

    def score(self, terms: Terms) -> Score:
        fit = self._fit(terms, TO_COMPARE, self._fewest(terms))
        rank = len(fit.coefficients)
        return Score(fit.deviance, rank, self._aic(terms, fit), self._dispersion(fit.mean, rank), fit.deviance)

    def coefficients(self, terms: Terms) -> ByBlock:
        if terms not in self._solved or self.family.details:  # a shape may have moved since the model was solved
            self._fit(terms, TO_REPORT)
        columns = self.columns(terms)
        return dict(zip(columns.blocks, columns.spread(self._solved[terms]), strict=True))

    def _covariance(self, columns: Factorisation, mean: np.ndarray) -> tuple[Root, float]:
        expected = self._records.derivatives(mean)[1]
        return information_root(columns, self.design, expected), self._dispersion(mean, columns.rank)

    def estimate(self, terms: Terms) -> Estimate:
        columns, fit = self.columns(terms), self._fit(terms, TO_REPORT)
        covariance = partial(self._covariance, columns, fit.mean)
        return Estimate(columns, fit.coefficients, covariance, details=self.family.details)

    def fitted(self, estimate: Estimate) -> Fitted:
        predictor = self.offset + self.design.predictor(estimate.by_block()) + estimate.of_fields
        fit = self._records.at(estimate.coefficients, predictor)
        score, expected, observed = self._records.derivatives(fit.mean)
        curvature = observed if estimate.tuning else expected
        return Fitted(self.y, fit.predictor, fit.mean, score, expected, curvature, self.offset)

    def residuals(self, estimate: Estimate, fitted: Fitted, rng: np.random.Generator) -> np.ndarray:
        """Randomised quantile residuals (Dunn & Smyth 1996)."""
        low, high = self.family.probabilities(self.y, fitted.expected, estimate.dispersion)
        return ndtri((low + rng.random(len(low)) * (high - low)).clip(1e-12, 1 - 1e-12))
