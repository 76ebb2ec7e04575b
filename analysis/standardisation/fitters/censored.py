"""Fixed terms fitted by maximum likelihood to catches of which some are known only by a bound.

The coefficients then depend on the family's dispersion or shape. So Newton's method finds them together, and their
covariance allows for the error in that parameter.
"""

from dataclasses import dataclass, replace

import numpy as np

from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families.censored import Censored
from analysis.standardisation.fitters.glm import MOST_ITERATIONS, TO_COMPARE, TO_REPORT, Glm, information_root
from analysis.standardisation.fitters.likelihood import Point, Step
from analysis.standardisation.fitters.protocol import ByBlock, ConvergenceError, Estimate, Fitted, Score, Terms
from analysis.standardisation.pickling import Constant
from analysis.standardisation.records.arrays import SIDE

NUDGE = 1e-3  # of the family's parameter, for its derivatives


def _parameter(point: Point) -> float:
    family, dispersion = point.distribution
    assert isinstance(family, Censored)
    return float(family.parameters(dispersion)[0])


@dataclass(frozen=True)
class Curvature:
    """The observed information at a point, with the coefficients eliminated from the parameter's equation."""

    response: np.ndarray  # how the best coefficients move with the parameter
    gradient: float  # of the parameter's profile log-likelihood
    information: float  # and minus its second derivative


class CensoredGlm(Glm):
    """The `Fitter` for fixed, unpenalised terms in a censored family."""

    family: Censored

    def __init__(self, design: Design, family: Censored, per: str | None) -> None:
        super().__init__(design, family, per)
        y = np.log(self.y) if family.is_logged else self.y
        self.response = replace(self.response, y=y, sides=design.numbers(SIDE))
        self._parameters: dict[Terms, float] = {}

    def _point(
        self, columns: Factorisation, coefficients: np.ndarray, parameter: float, since: Point | None, is_nudged: bool
    ) -> Point:
        """If it `is_nudged`, the same pass gives the sums on either side of the parameter."""
        nudged = np.array([[parameter], [parameter + NUDGE], [parameter - NUDGE]])[: 3 if is_nudged else 1]
        own, *beside = (self.family.with_parameters(self.response, parameters) for parameters in nudged)
        return self.likelihood(columns).at(coefficients, own, since, beside=beside)

    def _constant(self, parameter: float) -> float:
        return self.family.log_constant(self.response, np.array([parameter]))

    def _log_likelihood(self, point: Point) -> float:
        return point.total + self._constant(_parameter(point))

    def _curvature(self, root: Root, at: Point) -> Curvature:
        (up, up_gradient), (down, down_gradient) = at.beside
        up, down = up + self._constant(_parameter(at) + NUDGE), down + self._constant(_parameter(at) - NUDGE)
        across = (up_gradient - down_gradient) / (2 * NUDGE)
        response = root.solve(across)
        gradient = (up - down) / (2 * NUDGE) + response @ at.gradient
        information = (2 * self._log_likelihood(at) - up - down) / NUDGE**2 - response @ across
        return Curvature(response, float(gradient), float(information))

    def _joint_step(self, columns: Factorisation, now: Point) -> tuple[Step | None, float]:
        """One iteration, and the gain in log-likelihood that its move of the parameter promised.

        Far from the best coefficients the profile's gradient misleads, so the parameter moves only after a whole step.
        """
        likelihood, parameter = self.likelihood(columns), _parameter(now)
        root = information_root(columns, likelihood.products(now))
        step, move, gain = root.solve(now.gradient), 0.0, np.inf
        if now.beside:
            here = self._curvature(root, now)
            wanted = here.gradient / max(here.information, abs(here.gradient), 1e-12)  # so at most 1
            move = float(np.clip(parameter + wanted, *self.family.bounds[0])) - parameter
            step, gain = step + move * here.response, move * here.gradient

        def along(size: float) -> Point:
            return self._point(columns, now.coefficients + size * step, parameter + size * move, now, size == 1)

        return likelihood.climb(now, along, self._log_likelihood, self._least_information(now.mean_information)), gain

    def _fit(self, terms: Terms, tolerance: float) -> Point:
        columns, start = self.columns(terms), self._start(terms, self.columns(terms).rank)
        known = (self._parameters[terms[:i]] for i in range(len(terms), -1, -1) if terms[:i] in self._parameters)
        now = self._point(columns, start, next(known, float(self.first_guess[1][0])), None, terms in self._solved)
        for _ in range(MOST_ITERATIONS):
            taken, gain = self._joint_step(columns, now)
            if not taken:
                break
            now = taken.point
            if taken.shift < tolerance and gain < max(10 * tolerance, 1e-5):
                self._solved[terms], self._parameters[terms] = (self.family, now.coefficients), _parameter(now)
                return now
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
        fit, rank = self._fit(terms, TO_COMPARE), self.columns(terms).rank
        family, _ = fit.distribution
        left, whole = (family.deviance(self.response, family.expected(own)) for own in (fit.predictor, null))
        deviance = -2 * self._log_likelihood(fit)
        return Score(deviance, rank, deviance + 2 * (rank + 1), 1.0, left / whole)

    def coefficients(self, terms: Terms) -> ByBlock:
        """They do not depend on the parameter that the family has at present."""
        if terms not in self._solved:
            self._fit(terms, TO_REPORT)
        return self.columns(terms).spread(self._solved[terms][1])

    def estimate(self, terms: Terms) -> Estimate:
        columns, fit = self.columns(terms), self._fit(terms, TO_REPORT)
        fit = fit if fit.beside else self._point(columns, fit.coefficients, _parameter(fit), None, is_nudged=True)
        root = information_root(columns, self.likelihood(columns).products(fit))
        self.release()
        here, covariance = self._curvature(root, fit), root.inverse()
        if here.information > 1:  # otherwise the shape is at a limit, as it is for counts that are all but Poisson
            covariance = covariance + np.outer(here.response, here.response) / here.information
        self.family, dispersion = self.family.with_parameters(self.response, np.array([_parameter(fit)]))
        return Estimate(columns, fit.coefficients, Constant((covariance / dispersion, dispersion)))

    def fitted(self, estimate: Estimate) -> Fitted:
        predictor = self.offset + self.design.predictor(estimate.by_block()) + estimate.of_fields
        dispersion = estimate.dispersion
        with np.errstate(all="ignore"):
            here = self.family.kernel(self.response, predictor, dispersion)
        score, weight = dispersion * here.score, dispersion * here.information
        return Fitted(self.response, predictor, self.family.expected(predictor), score, weight, weight, self.offset)
