"""One fit of all the shapes, as Harley et al. (2001) propose in their Discussion.

A short series says little about its own error variances, and estimating them one by one biases the shape however many
series there are. So they are random too, as is the variance of abundance. That leaves eight parameters to estimate by
maximum likelihood: a mean for each kind of unknown, then an s.d. for each.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import minimize

from analysis.proportionality.quadrature import KINDS, LEAST_SD, Batch, Population
from analysis.proportionality.random_effects import JOINT_95, PROFILE_95

SD = len(KINDS)  # added to a kind, the place of its s.d. among the parameters
MOST_ROUNDS, SETTLED = 6, 0.25  # the points are placed again until a round gains less log-likelihood than this
FARTHEST = 8  # a bound that is further than this from the estimate is taken as infinite
REGION_VARIANCES = 13


def _start(populations: Sequence[Population]) -> np.ndarray:
    """Proportional series, in which abundance makes about two thirds of the variance."""
    log_sd = np.log(np.median(np.concatenate([np.nanstd(each.logs, axis=0, ddof=1) for each in populations])))
    return np.array([1, log_sd - 0.2, log_sd - 0.6, log_sd - 0.6, 0.4, 0.4, 0.4, 0.4])


class Hierarchical:
    """The fit to some populations. `points` overrides the number of quadrature points, and is a power of 2."""

    def __init__(self, populations: Sequence[Population], points: int | None = None) -> None:
        alike = defaultdict[tuple[int, int], list[int]](list)
        for place, population in enumerate(populations):
            alike[population.surveys, population.logs.shape[1]].append(place)
        self._places = list(alike.values())
        self._batches = [Batch([populations[place] for place in places], points) for places in self._places]
        self._latest: tuple[bytes, float, np.ndarray] = b"", 0, np.zeros(0)
        self.parameters, self.has_converged = _start(populations), False
        for batch in self._batches:
            batch.place_at_modes(self.parameters[:SD], self.parameters[SD:])
        for _ in range(MOST_ROUNDS):
            if self._maximise(rough_scale=np.sqrt(20 * len(populations))) < SETTLED:
                self.has_converged = True
                break
        self.highest = self.log_likelihood(self.parameters)[0]

    def log_likelihood(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """With its gradient. The latest is kept, since a search asks for the two separately."""
        if parameters.tobytes() != self._latest[0]:
            parts = [batch.integrate(parameters[:SD], parameters[SD:]) for batch in self._batches]
            value, gradient = sum(part.log_likelihood for part in parts), np.sum([p.gradient for p in parts], axis=0)
            self._latest = parameters.tobytes(), value, gradient
        return self._latest[1:]

    def _maximise(self, rough_scale: float) -> float:
        """Place the points for the present estimates and find new ones. Returns the gain in log-likelihood."""
        for batch in self._batches * 2:
            batch.adapt(self.parameters[:SD], self.parameters[SD:])
        self._latest = b"", 0, np.zeros(0)

        def objective(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = self.log_likelihood(scaled / rough_scale)
            return -value, -gradient / rough_scale

        before = self.log_likelihood(self.parameters)[0]
        start = self._off_zero(self.parameters) * rough_scale
        found = minimize(objective, start, jac=True, method="L-BFGS-B", options={"gtol": 2e-3, "ftol": 1e-12})
        # The likelihood is the same for an s.d. of either sign, so the search needs no bounds.
        self.parameters = np.r_[found.x[:SD], np.abs(found.x[SD:])] / rough_scale
        return float(-found.fun - before) if np.abs(found.jac).max() < 0.1 else np.inf

    @staticmethod
    def _off_zero(parameters: np.ndarray) -> np.ndarray:
        """The likelihood is level at an s.d. of zero, so a search that started there would never leave."""
        return np.r_[parameters[:SD], parameters[SD:].clip(min=LEAST_SD)]

    def mean(self, kind: int) -> float:
        return float(self.parameters[kind])

    def variance(self, kind: int) -> float:
        return round(float(self.parameters[SD + kind] ** 2), 5)  # the search nears zero without reaching it

    @cached_property
    def _root(self) -> np.ndarray:
        """A square root of the estimates' rough covariance. It only gives the searches for bounds their scale."""
        at, step = self._off_zero(self.parameters), 1e-4
        gradient = self.log_likelihood(at)[1]
        hessian = np.array([self.log_likelihood(at + step * unit)[1] - gradient for unit in np.eye(len(at))]) / step
        values, vectors = np.linalg.eigh(-(hessian + hessian.T) / 2)
        return vectors / np.sqrt(np.abs(values).clip(min=4))

    def _extreme(self, place: int, sign: int, drop: float, held: tuple[int, float] | None = None) -> float:
        """The least or greatest value of a parameter at which the log-likelihood can be within `drop` of its maximum.

        `held` is the place and value of another that is fixed. The result is NaN if the search fails.
        """
        root, origin = self._root, self._off_zero(self.parameters)
        direction = sign * root[place] / np.linalg.norm(root[place])
        limit = 0 if place >= SD and sign < 0 else self.parameters[place] + sign * FARTHEST

        def at(steps: np.ndarray) -> np.ndarray:
            return origin + root @ steps

        def spare(steps: np.ndarray) -> float:
            return self.log_likelihood(at(steps))[0] - self.highest + drop

        constraints: list[Any] = [
            {"type": "ineq", "fun": spare, "jac": lambda steps: self.log_likelihood(at(steps))[1] @ root},
            {
                "type": "ineq",
                "fun": lambda steps: sign * (limit - at(steps)[place]),
                "jac": lambda _: -sign * root[place],
            },
        ]
        start = direction * np.sqrt(2 * drop)
        if held:
            other, value = held
            constraints += [{"type": "eq", "fun": lambda steps: at(steps)[other] - value, "jac": lambda _: root[other]}]
            start = start / 2 + root[other] * (value - at(start / 2)[other]) / (root[other] @ root[other])
        elif limit == 0:
            start *= min(1, 0.7 * origin[place] / (origin[place] - at(start)[place]))
        steps = minimize(  # type: ignore[call-overload]
            lambda steps: -2 * float(direction @ steps),
            start,
            jac=lambda _: -2 * direction,
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 2e-3, "maxiter": 60},
        ).x
        if abs(at(steps)[place] - limit) < 2e-3 and spare(steps) > -0.05:
            return 0.0 if limit == 0 else sign * np.inf
        return float(at(steps)[place]) if abs(spare(steps)) < 0.05 else np.nan

    def mean_bounds(self, kind: int) -> tuple[float, float]:
        """The 95% profile-likelihood interval."""
        return self._extreme(kind, -1, PROFILE_95), self._extreme(kind, 1, PROFILE_95)

    def variance_bounds(self, kind: int, drop: float = PROFILE_95) -> tuple[float, float]:
        lowest = self._extreme(SD + kind, -1, drop) if self.variance(kind) else 0.0
        return lowest**2, self._extreme(SD + kind, 1, drop) ** 2

    def region(self, kind: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Variances across the joint 95% region, with the lowest and highest mean at each. Empty if it has no end."""
        low, high = np.sqrt(self.variance_bounds(kind, JOINT_95))
        if not np.isfinite(high - low):
            return np.zeros(0), np.zeros(0), np.zeros(0)
        # The region's very ends hold one point each, which a search would miss.
        sds = low + (high - low) * np.sin(np.linspace(0.07 * (low > 0), np.pi / 2 - 0.07, REGION_VARIANCES)) ** 2
        means = np.array([[self._extreme(kind, sign, JOINT_95, (SD + kind, sd)) for sign in (-1, 1)] for sd in sds])
        is_found = np.isfinite(means).all(axis=1)
        return sds[is_found] ** 2, means[is_found, 0], means[is_found, 1]

    def unknowns(self, kind: int) -> list[np.ndarray]:
        """For each population in turn, the expected values of its unknowns of one kind, given its data and the fit."""
        expected: dict[int, np.ndarray] = {}
        for places, batch in zip(self._places, self._batches, strict=True):
            found = batch.integrate(self.parameters[:SD], self.parameters[SD:])
            expected |= zip(places, (found.unknowns * found.weights).sum(axis=2)[:, batch.kinds == kind], strict=True)
        return [expected[place] for place in sorted(expected)]

    def effective_points(self) -> np.ndarray:
        """For each population, the number of equally weighted points that its quadrature is worth."""
        parts = [batch.integrate(self.parameters[:SD], self.parameters[SD:]) for batch in self._batches]
        return np.concatenate([1 / (part.weights**2).sum(axis=(1, 2)) for part in parts])
