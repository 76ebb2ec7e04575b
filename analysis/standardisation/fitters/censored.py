"""Fixed terms fitted by maximum likelihood to catches of which some are known only by a bound.

The coefficients then depend on the family's dispersion or shape. So Newton's method finds them together, and their
covariance allows for the error in that parameter.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families.base import Derivatives
from analysis.standardisation.fitters.families.censored import Censored
from analysis.standardisation.fitters.glm import (
    LONGEST_STEP,
    MOST_ITERATIONS,
    TO_COMPARE,
    TO_REPORT,
    Glm,
    information_root,
)
from analysis.standardisation.fitters.protocol import ByBlock, ConvergenceError, Estimate, Fitted, Score, Terms
from analysis.standardisation.records.arrays import SIDE

NUDGE = 1e-3  # of the family's parameter, for its derivatives


@dataclass(frozen=True)
class Point:
    """Coefficients and a value of the family's parameter, with the whole log-likelihood there."""

    coefficients: np.ndarray
    parameter: float
    predictor: np.ndarray
    derivatives: Derivatives


@dataclass(frozen=True)
class Curvature:
    """The observed information at a point, with the coefficients eliminated from the parameter's equation."""

    root: Root  # of the coefficients' information, at a fixed parameter
    response: np.ndarray  # how the best coefficients move with the parameter
    gradient: float  # of the parameter's profile log-likelihood
    information: float  # and minus its second derivative


class CensoredGlm(Glm):
    """The `Fitter` for fixed, unpenalised terms in a censored family."""

    family: Censored

    def __init__(self, design: Design, family: Censored, per: str | None) -> None:
        super().__init__(design, family, per)
        y = np.log(self.y) if family.is_logged else self.y
        self.response = replace(self.response, y=y, sides=design.records.numbers(SIDE))
        self._parameters: dict[Terms, float] = {}

    @property
    def _is_limit(self) -> np.ndarray:
        return np.asarray((self.response.sides != 0) | (self.family.is_for_counts & (self.y == 0)))

    def first_guess(self) -> tuple[float, np.ndarray]:
        if not self.family.is_logged:
            return super().first_guess()
        return self.response.mean, self.family.initial_parameters(self.y, np.array(self.response.mean))

    def _point(self, coefficients: np.ndarray, parameter: float, predictor: np.ndarray) -> Point:
        with np.errstate(all="ignore"):
            kernel = self.family.kernel(self.response, predictor, np.array([parameter]))
            total = kernel.total + self.family.log_constant(self.response, np.array([parameter]))
        return Point(coefficients, parameter, predictor, replace(kernel, total=total))

    def _curvature(self, columns: Factorisation, at: Point) -> Curvature:
        here = at.derivatives
        up, down = (self._point(at.coefficients, at.parameter + by, at.predictor).derivatives for by in (NUDGE, -NUDGE))
        root = information_root(columns, self.design, here.information)
        across = columns.transposed(self.design, (up.score - down.score) / (2 * NUDGE))
        response = root.solve(across)
        gradient = (up.total - down.total) / (2 * NUDGE) + response @ columns.transposed(self.design, here.score)
        information = (2 * here.total - up.total - down.total) / NUDGE**2 - response @ across
        return Curvature(root, response, float(gradient), float(information))

    def _step(self, columns: Factorisation, now: Point, has_settled: bool) -> tuple[np.ndarray, float, float]:
        """A step in the coefficients and in the parameter, and the gain in log-likelihood that the second promises.

        Far from the best coefficients the profile's gradient misleads, so the parameter waits until they are near.
        """
        score = columns.transposed(self.design, now.derivatives.score)
        if not has_settled:
            return information_root(columns, self.design, now.derivatives.information).solve(score), 0.0, np.inf
        here = self._curvature(columns, now)
        wanted = here.gradient / max(here.information, abs(here.gradient), 1e-12)  # so at most 1
        move = float(np.clip(now.parameter + wanted, *self.family.bounds[0])) - now.parameter
        return here.root.solve(score) + move * here.response, move, move * here.gradient

    def _maximum(self, terms: Terms, tolerance: float) -> Point:
        """Iterate until no linear predictor moves by `tolerance`. Raises ConvergenceError if that does not happen."""
        columns, start = self.columns(terms), self._start(terms, self.columns(terms).rank)
        known = (self._parameters[terms[:i]] for i in range(len(terms), -1, -1) if terms[:i] in self._parameters)
        parameter = next(known, None)
        parameter = float(self.first_guess()[1][0]) if parameter is None else parameter
        now = self._point(start, parameter, self.offset + columns.predictor(self.design, start))
        has_settled = terms in self._solved
        for _ in range(MOST_ITERATIONS):
            step, move, gain = self._step(columns, now, has_settled)
            shift = columns.predictor(self.design, step)
            is_live = ~self._is_exact(now.derivatives.information / self.response.weights.times(1.0))
            largest = np.abs(shift[is_live]).max(initial=0)
            height = now.derivatives.total - 1e-12 * (abs(now.derivatives.total) + len(self.y))
            for size in LONGEST_STEP / max(largest, LONGEST_STEP) * 0.5 ** np.arange(40):
                moved = now.coefficients + size * step, now.parameter + size * move, now.predictor + size * shift
                if (trial := self._point(*moved)).derivatives.total >= height:
                    now = trial
                    break
            else:
                break
            if largest < tolerance and gain < max(10 * tolerance, 1e-5):
                self._solved[terms], self._parameters[terms] = now.coefficients, now.parameter
                return now
            has_settled = size == 1
        raise ConvergenceError(
            f"The censored fit of {', '.join(map(str, terms)) or 'the mean'} did not converge. Too few catches may be "
            "known exactly. Check the bounds, or use fewer terms."
        )

    def tune(self, terms: Terms) -> bool:
        """Every model is fitted with its own parameter, so none is held."""
        return False

    def score(self, terms: Terms) -> Score:
        """A deviance depends on the parameter, so for r² the null model's is taken at this model's."""
        null = self.offset + next(iter(self.coefficients(()).values()))[0]
        fit, rank = self._maximum(terms, TO_COMPARE), self.columns(terms).rank
        family, _ = self.family.with_parameters(self.response, np.array([fit.parameter]))
        left, whole = (family.deviance(self.response, family.expected(own)) for own in (fit.predictor, null))
        deviance = -2 * fit.derivatives.total
        return Score(deviance, rank, deviance + 2 * (rank + 1), 1.0, left / whole)

    def coefficients(self, terms: Terms) -> ByBlock:
        if terms not in self._solved:
            self._maximum(terms, TO_REPORT)
        return self.columns(terms).spread(self._solved[terms])

    def _inverse_information(self, columns: Factorisation, at: Point, dispersion: float) -> tuple[np.ndarray, float]:
        here = self._curvature(columns, at)
        covariance = here.root.inverse()
        if here.information > 1:  # otherwise the shape is at a limit, as it is for counts that are all but Poisson
            covariance = covariance + np.outer(here.response, here.response) / here.information
        return covariance / dispersion, dispersion

    def estimate(self, terms: Terms) -> Estimate:
        columns, fit = self.columns(terms), self._maximum(terms, TO_REPORT)
        self.family, dispersion = self.family.with_parameters(self.response, np.array([fit.parameter]))
        return Estimate(columns, fit.coefficients, partial(self._inverse_information, columns, fit, dispersion))

    def fitted(self, estimate: Estimate) -> Fitted:
        predictor = self.offset + self.design.predictor(estimate.by_block()) + estimate.of_fields
        dispersion = estimate.dispersion
        here = self._point(estimate.coefficients, self.family.parameters(dispersion)[0], predictor).derivatives
        score, weight = dispersion * here.score, dispersion * here.information
        return Fitted(self.response, predictor, self.family.expected(predictor), score, weight, weight, self.offset)
