"""The best parameters from a start, and the errors of whatever is worked out from them and the states."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from analysis.production.state_space.laplace import Point, integrate
from analysis.production.state_space.stock import B0, INITIAL_DEPLETION, PRODUCTIVITY, Stock

Z_95 = 1.959963984540054
SETTLED = 1e-6  # what a further Newton step may promise to gain, in log-likelihood
# Each start's B0 and productivity, as multiples of their priors' medians. No two share a B0: productivity may be fixed.
STARTS = ((1, 1), (1 / 2.5, 2), (3, 1 / 2), (10, 1), (1.5, 1 / 3), (2, 3))


class Interval(NamedTuple):
    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Estimate:
    stock: Stock
    point: Point
    parameter_covariance: np.ndarray  # of the free parameters; NaN if the point is no minimum
    has_converged: bool

    @property
    def has_errors(self) -> bool:
        return bool(np.isfinite(self.parameter_covariance).all())

    @cached_property
    def values(self) -> np.ndarray:
        """Every parameter, and then the states."""
        return np.append(self.point.parameters, self.point.states)

    @cached_property
    def covariance(self) -> np.ndarray:
        """Of `values`. A state is uncertain in itself, and moves with the parameters too."""
        count = len(self.point.parameters)
        slopes = np.vstack([np.eye(count)[:, self.stock.free], self.point.state_slopes])
        covariance = slopes @ self.parameter_covariance @ slopes.T
        covariance[count:, count:] += self.point.state_covariance
        return covariance

    def state(self, year: int) -> int:
        """Its place in `values`. The year is counted from the first catch, or back from the end if it is negative."""
        return len(self.point.parameters) + year % self.stock.states

    def log_sum(self, places: list[int]) -> tuple[float, float]:
        """The sum of these values, which is the log of their product, and its standard error."""
        return float(self.values[places].sum()), float(np.sqrt(self.covariance[np.ix_(places, places)].sum()))

    def interval(self, places: list[int], times: float = 1, power: float = 1) -> Interval:
        """Wald's, on the log scale, for `times` the product of these values to a power."""
        log, se = self.log_sum(places)
        with np.errstate(over="ignore"):
            return Interval(*(times * np.exp(power * log + np.array([0, -Z_95 * se, Z_95 * se]))))


class _Search:
    """Each trial looks for its states from those of the best one so far."""

    def __init__(self, stock: Stock, first: Point) -> None:
        self.stock, self.best = stock, first

    def at(self, free: np.ndarray) -> Point | None:
        parameters = self.best.parameters.copy()
        parameters[self.stock.free] = free
        return integrate(self.stock, parameters, self.best.states)

    def descend(self) -> None:
        start = self.best.parameters[self.stock.free]
        scales = np.where(np.isfinite(self.stock.spreads), self.stock.spreads.clip(max=0.3), 0.1)[self.stock.free]

        def objective(steps: np.ndarray) -> tuple[float, np.ndarray]:
            point = self.at(start + scales * steps)
            if point is None:
                return self.best.value + 10, np.zeros(len(steps))
            if point.value < self.best.value:
                self.best = point
            return point.value, scales * point.gradient

        options = {"maxfun": 300, "maxcor": 25, "gtol": 1e-4, "ftol": 1e-12}
        minimize(objective, np.zeros(len(start)), jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]

    def inverse_curvature(self) -> np.ndarray:
        """NaN unless the best point is a minimum."""
        free, rows = self.best.parameters[self.stock.free], []
        for nudge in 1e-4 * np.eye(len(free)):
            up, down = self.at(free + nudge), self.at(free - nudge)
            rows.append((up.gradient - down.gradient) / 2e-4 if up and down else np.full(len(free), np.nan))
        curvature = (np.array(rows) + np.array(rows).T) / 2
        is_minimum = np.isfinite(curvature).all() and np.linalg.eigvalsh(curvature).min() > 1e-9
        return np.linalg.inv(curvature) if is_minimum else curvature * np.nan


def fit_from(stock: Stock, parameters: np.ndarray, states: np.ndarray | None = None) -> Estimate | None:
    """None if the likelihood cannot be worked out at this start."""
    parameters = np.where(stock.spreads > 0, parameters, stock.centres)
    near = np.full(stock.states, parameters[INITIAL_DEPLETION]) if states is None else states[: stock.states]
    if not (first := integrate(stock, parameters, near)):
        return None
    search = _Search(stock, first)
    search.descend()
    covariance = search.inverse_curvature()
    for _ in range(3 if np.isfinite(covariance).all() else 0):  # Newton's steps, from where the descent stopped
        point = search.at(search.best.parameters[stock.free] - covariance @ search.best.gradient)
        if point is None or point.value > search.best.value + 1e-10:
            break
        search.best = point
    gain = search.best.gradient @ covariance @ search.best.gradient / 2
    return Estimate(stock, search.best, covariance, bool(gain < SETTLED))


def starts_of(stock: Stock) -> list[np.ndarray]:
    starts = np.tile(stock.centres, (len(STARTS), 1))
    starts[:, [B0, PRODUCTIVITY]] += np.log(STARTS)
    return list(np.where(stock.spreads > 0, starts, stock.centres))


def best_of(fits: list[Estimate | None]) -> Estimate | None:
    """One that converged is preferred, and then the earliest of those that tie."""
    made = [fit for fit in fits if fit]
    made = [fit for fit in made if fit.has_converged] or made
    return next((fit for fit in made if fit.point.value < min(other.point.value for other in made) + 1e-5), None)


def refit(stock: Stock, near: Estimate) -> Estimate | None:
    """A variant of a fit, from that fit and the priors, or else from the other starts. None if none converges."""
    first, *others = starts_of(stock)
    best = best_of([fit_from(stock, near.point.parameters, near.point.states), fit_from(stock, first)])
    if not (best and best.has_converged):
        best = best_of([fit_from(stock, start) for start in others])
    return best if best and best.has_converged else None
