"""Penalised fits whose variances maximise the Laplace approximation to the restricted likelihood (Wood 2011).

With b the coefficients, S their penalty and H the information, the criterion to minimise is

    −log-likelihood + bᵀSb / 2 + log|H + S| / 2 − log|S| / 2,   at the b that minimises its first two terms.

Passes over the records take most of the time. So the penalties are proposed from a quadratic approximation to the
log-likelihood, which needs none. For a lognormal model it is exact. For the others it is corrected to have the
criterion's own gradient, and a proposal is kept only if the criterion falls.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.optimize import minimize

from analysis.standardisation.fitters.families.base import Family, Predicted, Response, minimise
from analysis.standardisation.fitters.information import Coefficients, Covariance, Information
from analysis.standardisation.fitters.likelihood import Likelihood, Point, Step
from analysis.standardisation.fitters.pooling import by_predictor

LOG_PENALTIES = (-16.0, 28.0)
LONGEST_STEP = 5.0  # on the log of a penalty
FAINT_PENALTY = 1e-9  # on every coefficient, so that one which the data would send to infinity stops short of it
MOST_STEPS, MOST_PROPOSALS = 150, 60
LOOSELY = 0.05  # the tolerance of a first mode, whose penalties and parameters will seldom be kept
LARGE_PENALTY = 6.5  # its log. One that is still rising from here is often on its way to infinity
SHORT_MOVE = 0.1  # of the family's parameters
SETTLED = 0.01  # a move of the family's parameters that is too small to sway the penalties
# An old information serves while each step is short, and under this share of the one before.
SHORT_STEP, QUICK_FALL = 1.0, 0.25


@dataclass(frozen=True)
class Quadratic:
    """A quadratic approximation to a log-likelihood, from its gradient and its information at `centre`."""

    information: Information
    centre: np.ndarray
    gradient: np.ndarray
    # For least squares whose residual variance is unknown: the sum of squares at the centre, and the records.
    squares: tuple[float, float] | None = None

    @property
    def layout(self) -> Coefficients:
        return self.information.coefficients

    def penalty(self, log_penalties: np.ndarray) -> np.ndarray:
        """The diagonal of the whole penalty S, from the log of each penalty's multiplier."""
        return np.exp(log_penalties) @ self.layout.weights + (0 if self.squares else FAINT_PENALTY)

    def solve(self, log_penalties: np.ndarray) -> tuple[np.ndarray, Covariance, float]:
        """The best coefficients, their covariance, and twice their penalised loss beyond the centre's plain one."""
        penalty = self.penalty(log_penalties)
        covariance, pull = Covariance(self.information, penalty), self.gradient - penalty * self.centre
        step = covariance.times(pull)
        return self.centre + step, covariance, float(penalty @ self.centre**2 - pull @ step)

    def residual_variance(self, loss: float) -> tuple[float, float]:
        """The REML residual variance of least squares and its degrees of freedom. `loss` is as `solve` gives it."""
        assert self.squares
        squares, records = self.squares
        freedom = records - (self.layout.rank - int(self.layout.is_penalised.sum()))
        return max(squares + loss, 1e-15 * squares) / freedom, freedom

    def criterion(self, log_penalties: np.ndarray) -> tuple[float, np.ndarray]:
        """The Laplace criterion at these log penalties, and its gradient with respect to them."""
        best, covariance, loss = self.solve(log_penalties)
        variance = 1.0
        if self.squares:
            variance, freedom = self.residual_variance(loss)
            loss = freedom * np.log(variance)
        of_penalty, its_gradient = self.layout.log_determinant(log_penalties)
        gradient = np.exp(log_penalties) * (self.layout.weights @ (best**2 / variance + covariance.variances))
        return (loss + covariance.log_determinant - of_penalty) / 2, (gradient - its_gradient) / 2

    def _of_smooths_alone(self) -> "Quadratic":
        """This quadratic with its unpenalised coefficients profiled out. Its criterion differs only by a constant."""
        layout, whole, is_bend = self.layout, self.information.columns, self.layout.is_penalised
        if layout.random or self.squares:
            return self
        bends, free = np.flatnonzero(is_bend), np.flatnonzero(~is_bend)
        factor = cho_factor(whole[np.ix_(free, free)] + FAINT_PENALTY * np.eye(len(free)), check_finite=False)
        answers = cho_solve(factor, whole[np.ix_(free, bends)], check_finite=False)
        kept = tuple(own[is_bend[layout.places[block]]] for block, own in zip(layout.blocks, layout.kept, strict=True))
        left = whole[np.ix_(bends, bends)] - whole[np.ix_(bends, free)] @ answers
        gradient = self.gradient[bends] - (self.gradient - FAINT_PENALTY * self.centre)[free] @ answers
        return Quadratic(
            Information(Coefficients(layout.blocks, kept), left, np.zeros(0)), self.centre[bends], gradient
        )

    def best_penalties(
        self, start: np.ndarray, correction: np.ndarray | None = None, is_settled: bool = False
    ) -> tuple[np.ndarray, float]:
        """The log penalties that minimise the criterion, and how far they lower it.

        With a `correction` to the gradient, they stay near `start`. From a huge penalty there is no gradient to follow
        back, so a large one may leap only once all else `is_settled`.
        """
        if not len(start):
            return start, 0.0
        criterion = self._of_smooths_alone().criterion
        unit, before = np.sqrt(self.layout.ranks / 2), criterion(start)[0]  # in these units the curvature is at most 1
        reach, tilt = (np.inf, 0 * start) if correction is None else (LONGEST_STEP, correction)
        upwards = np.where(is_settled & (start > LARGE_PENALTY), np.inf, reach)

        def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = criterion(start + point / unit)
            bent = np.tanh(point / unit)  # a straight tilt would run away where the criterion levels off
            return float(value - before + tilt @ bent), (gradient + tilt * (1 - bent**2)) / unit

        bounds = np.subtract.outer(LOG_PENALTIES, start).clip(-reach, upwards).T * unit[:, None]
        found = minimize(
            objective,
            0 * start,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"ftol": 1e-9, "gtol": 1e-5, "maxiter": 200},
        )
        return start + found.x / unit, -float(found.fun)


@dataclass(frozen=True)
class Mode:
    """The best coefficients for some penalties and family parameters."""

    log_penalties: np.ndarray
    parameters: np.ndarray
    point: Point
    log_likelihood: float
    quadratic: Quadratic
    covariance: Covariance
    is_loose: bool  # good enough only to propose from. Its information may be that of an earlier step

    @property
    def coefficients(self) -> np.ndarray:
        return self.quadratic.centre

    @property
    def criterion(self) -> float:
        """The Laplace criterion at this mode, which the search minimises."""
        penalised = self.quadratic.penalty(self.log_penalties) @ self.coefficients**2 - 2 * self.log_likelihood
        of_penalty, _ = self.quadratic.layout.log_determinant(self.log_penalties)
        return float(penalised + self.covariance.log_determinant - of_penalty) / 2


@dataclass(frozen=True)
class Laplace:
    """The penalised fit of one model, in a family other than the lognormal."""

    likelihood: Likelihood
    layout: Coefficients
    family: Family
    response: Response  # of the records, even where the likelihood is of their cells

    def _information(self, point: Point) -> Information:
        diagonal, columns = self.likelihood.products(point)
        return Information(self.layout, columns, diagonal)

    def _step(
        self, here: Point, step: np.ndarray, penalty: np.ndarray, tolerance: float, with_products: bool
    ) -> Step | None:
        def along(size: float) -> Point:
            return self.likelihood.at(here.coefficients + size * step, here.distribution, here, with_products)

        def height(point: Point) -> float:
            return float(point.total - penalty @ point.coefficients**2 / 2)

        # Records that are fitted all but exactly move with rounding error, and matter only to the determinant.
        return self.likelihood.climb(here, along, height, 1e-6 * here.mean_information, min(100 * tolerance, 0.1))

    def mode(
        self,
        start: np.ndarray,
        log_penalties: np.ndarray,
        parameters: np.ndarray,
        tolerance: float,
        nearby: Information | None = None,
        is_loose: bool = False,
    ) -> Mode:
        """The best coefficients for these penalties and parameters. Raises LinAlgError if they are not found.

        Newton steps are halved until they help, and go on until no linear predictor moves by `tolerance`. The
        information is most of a pass's cost. So an old one, even that of a mode `nearby`, is used while the steps
        shrink quickly. The mode that is returned has its own, unless it `is_loose`.
        """
        penalty = np.exp(log_penalties) @ self.layout.weights + FAINT_PENALTY
        here = self.likelihood.at(start, self.family.with_parameters(self.response, parameters), None, not nearby)
        information, last = nearby or self._information(here), np.inf
        covariance = Covariance(information, penalty)
        for _ in range(MOST_STEPS):
            pull = here.gradient - penalty * here.coefficients
            step, is_own = covariance.times(pull), here.products is not None
            # The largest shift is seldom over ten times the typical one, which needs no pass.
            typical = np.sqrt(abs(step @ pull) / (here.mean_information * self.likelihood.response.size))
            seems_last = typical < tolerance / 10 and not is_loose
            taken = self._step(here, step, penalty, tolerance, seems_last or typical > SHORT_STEP / 5)
            if not taken and is_own:
                break
            is_closing_in = taken is not None and taken.shift < min(QUICK_FALL * last, SHORT_STEP)
            is_done = taken is not None and taken.shift < tolerance and (is_own or is_closing_in)
            here, last = (taken.point, taken.shift) if taken else (here, last)
            if here.products or not is_closing_in or (is_done and not is_loose):
                here = replace(here, products=self.likelihood.products(here))
                information = self._information(here)
                covariance = Covariance(information, penalty)
            if is_done:
                total = here.total + self.family.log_constant(self.response, parameters)
                quadratic = Quadratic(information, here.coefficients, here.gradient)
                return Mode(log_penalties, parameters, here, total, quadratic, covariance, is_loose)
        raise LinAlgError

    def _proposal(self, mode: Mode, is_rough: bool) -> tuple[np.ndarray, np.ndarray, float]:
        """Better penalties and parameters, and how far they should lower the criterion.

        The determinant also moves with the weights, which move with the coefficients: `drift` is that dependence. It
        needs each record's own variance, so a rough proposal does without it.
        """
        matrix, response, point = self.likelihood.matrix, self.likelihood.response, mode.point
        if is_rough:
            freedom = self.layout.rank - mode.quadratic.penalty(mode.log_penalties) @ mode.covariance.variances
            drift = 0 * mode.coefficients
            predicted = Predicted(response, point.predictor, freedom / (point.mean_information * response.size) / 2)
        else:
            variances, (family, dispersion) = matrix.variances(mode.covariance), point.distribution
            with np.errstate(all="ignore"):
                third = family.kernel(response, point.predictor, dispersion).information_derivative
            drift = mode.covariance.times(matrix.transposed(variances * third))
            predicted = Predicted(response, point.predictor, variances / 2, matrix.times(drift / 2))
        parameters, further = mode.parameters, 0.0
        if len(parameters):
            with np.errstate(all="ignore"):
                criterion = self.family.loss(self.response, by_predictor(predicted))
                parameters, further = minimise(criterion, parameters, np.array(self.family.bounds))
        moved = np.abs(parameters - mode.parameters).max(initial=0)
        is_settled = moved < SETTLED and not (is_rough and mode.is_loose)
        correction = -np.exp(mode.log_penalties) * (self.layout.weights @ (drift * mode.coefficients)) / 2
        log_penalties, gain = mode.quadratic.best_penalties(mode.log_penalties, correction, is_settled)
        if is_rough and moved < SHORT_MOVE:  # the records are so many that the quadratic serves for a second move
            log_penalties, more = mode.quadratic.best_penalties(log_penalties, correction, is_settled=True)
            gain += more
        return log_penalties, parameters, gain + further

    def _better(
        self, mode: Mode, log_penalties: np.ndarray, parameters: np.ndarray, tolerance: float, tries: int
    ) -> Mode | None:
        """The mode at a proposal, or halfway to it and so on, if any lowers the criterion."""
        for size in 0.5 ** np.arange(tries):
            penalties = mode.log_penalties + size * (log_penalties - mode.log_penalties)
            towards = mode.parameters + size * (parameters - mode.parameters)
            with suppress(LinAlgError):
                start = mode.quadratic.solve(penalties)[0]
                trial = self.mode(start, penalties, towards, tolerance, mode.quadratic.information)
                if trial.criterion < mode.criterion:
                    return trial
        return None

    def _search(self, mode: Mode, enough: float, tolerance: float, is_rough: bool) -> Mode:
        """The mode at the best penalties and parameters, by repeated proposals.

        When a short cut brings no gain, it is given up: first a loose mode, and then rough proposals.
        """
        for _ in range(MOST_PROPOSALS):
            log_penalties, parameters, gain = self._proposal(mode, is_rough)
            tries = 1 if is_rough else 6
            if gain >= enough and (better := self._better(mode, log_penalties, parameters, tolerance, tries)):
                moved = np.abs(better.parameters - mode.parameters).max(initial=0)
                # With no penalties there is nothing that a short move of the parameters could have put out.
                if is_rough and not self.layout.penalties and moved < SHORT_MOVE:
                    return better
                mode = better
            elif mode.is_loose:
                mode = self.mode(mode.coefficients, mode.log_penalties, mode.parameters, tolerance)
            elif gain < enough:
                return mode
            elif is_rough:
                is_rough = False
            elif gain < 0.01 + enough:  # too little to tell from rounding
                return mode
            else:
                break
        raise LinAlgError

    def fit(
        self,
        start: np.ndarray,
        log_penalties: np.ndarray,
        parameters: np.ndarray,
        is_final: bool,
        nearby: Information | None = None,
    ) -> Mode:
        """Estimate the coefficients, penalties and parameters from these starting values, or raise LinAlgError.

        Unless it `is_final`, the fit is only to be compared with others, and stops sooner. `nearby` is the information
        of such a fit, when this one refines it.
        """
        enough, tolerance = (1e-5, 1e-5) if is_final else (0.05, 1e-3)
        is_large = len(self.response.y) > 100 * self.layout.rank
        if is_large and (nearby or not is_final):
            mode = self.mode(start, log_penalties, parameters, LOOSELY, nearby, is_loose=True)
        else:
            mode = self.mode(start, log_penalties, parameters, tolerance)
        return self._search(mode, enough, tolerance, is_rough=is_large and not is_final)
