"""The state-space model: its data, its parameters, and the joint density of the states and the indices.

The states are log(B / B0) at the start of each catch year and of the next. Parameters are logarithms too, in one
vector. Arrays of states and of parameters may have leading axes, so that many are tried at once.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.production.curves import Curve

FLOOR = 0.001  # of B0: what is left if the catch is more than there is
# Places in the vector of parameters. Each series' level, error s.d. and shape follow them.
B0, PRODUCTIVITY, INITIAL_DEPLETION, PROCESS_SD = range(4)
OF_STOCK = ("b0_t", "productivity", "initial_depletion", "process_sd")
OF_SERIES = ("level", "observation_sd", "shape")  # the level is the index at B0, or q × B0^shape


@dataclass(frozen=True)
class Observations:
    """Every value of every index, in order of time."""

    series: np.ndarray  # counted from 0
    places: np.ndarray  # years since the first catch
    times: np.ndarray  # the share of the year gone
    logs: np.ndarray
    sds: np.ndarray  # of the logs; NaN where the series' own is estimated

    def where(self, wanted: np.ndarray) -> "Observations":
        return Observations(*(values[wanted] for values in (self.series, self.places, self.times, self.logs, self.sds)))


@dataclass(frozen=True)
class Joint:
    """The negative log density, less constants, with its slope and its tridiagonal curvature in the states."""

    value: np.ndarray
    slope: np.ndarray
    diagonal: np.ndarray
    beside: np.ndarray  # the diagonal
    safe_diagonal: np.ndarray  # without the bend of the production curve, which makes the matrix positive definite


@dataclass(frozen=True)
class Stock:
    curve: Curve
    catches: np.ndarray
    names: tuple[str, ...]  # of the series
    observations: Observations
    centres: np.ndarray  # of each parameter's prior, or its fixed value
    spreads: np.ndarray  # the prior's s.d.; 0 for a fixed parameter, and infinite for one with no prior

    @property
    def states(self) -> int:
        return len(self.catches) + 1

    @cached_property
    def free(self) -> np.ndarray:
        return np.flatnonzero(self.spreads > 0)

    @cached_property
    def with_priors(self) -> np.ndarray:
        return np.flatnonzero((self.spreads > 0) & np.isfinite(self.spreads))

    @cached_property
    def weights(self) -> np.ndarray:
        """A row for each value, which takes log biomass in a straight line from one year's start to the next's."""
        seen = self.observations
        weights, rows = np.zeros((len(seen.logs), self.states)), np.arange(len(seen.logs))
        weights[rows, seen.places] = 1 - seen.times
        weights[rows, np.minimum(seen.places + 1, self.states - 1)] += seen.times
        return weights

    def place(self, parameter: str, series: np.ndarray | int) -> np.ndarray:
        return np.asarray(len(OF_STOCK) + OF_SERIES.index(parameter) * len(self.names) + series)

    def label(self, place: int) -> tuple[str, str | None]:
        """A parameter's name, and its series if it has one."""
        if place < len(OF_STOCK):
            return OF_STOCK[place], None
        parameter, series = divmod(place - len(OF_STOCK), len(self.names))
        return OF_SERIES[parameter], self.names[series]

    def with_prior(self, places: np.ndarray | int, median: np.ndarray | float, log_sd: float) -> "Stock":
        centres, spreads = self.centres.copy(), self.spreads.copy()
        centres[places], spreads[places] = np.log(median), log_sd
        return replace(self, centres=centres, spreads=spreads)

    @cached_property
    def years_back(self) -> np.ndarray:
        """The peel that first loses each value. A series with a value after the last catch stays that year ahead."""
        seen, current = self.observations, len(self.catches)
        return np.asarray(current - seen.places + np.isin(seen.series, seen.series[seen.places == current]))

    def peeled(self, years: int) -> "Stock":
        """As it would have been this many years ago. A series that had not begun has no level to estimate."""
        catches, seen = self.catches[:-years], self.observations
        kept, spreads = seen.where(self.years_back > years), self.spreads.copy()
        spreads[self.place("level", np.setdiff1d(seen.series, kept.series))] = 0
        return replace(self, catches=catches, observations=kept, spreads=spreads)

    def following(
        self, parameters: np.ndarray, states: np.ndarray, catches: np.ndarray | float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The state that is expected a year after each of these, and its first and second derivatives in that one."""
        b0, productivity = np.exp(parameters[..., [B0]]), np.exp(parameters[..., [PRODUCTIVITY]])
        now = np.exp(states)
        surplus, surplus_slope, surplus_bend = self.curve.with_log_slopes(now)
        left = np.maximum(now + productivity * surplus - catches / b0, FLOOR)
        slope = (left > FLOOR) * (now + productivity * surplus_slope) / left
        bend = (left > FLOOR) * (now + productivity * surplus_bend) / left - slope**2
        return np.log(left), slope, bend

    def process_errors(self, parameters: np.ndarray, states: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each state less what was expected of it, and the derivatives from `following`."""
        expected, slope, bend = self.following(parameters, states[..., :-1], self.catches)
        return states - np.concatenate([parameters[..., [INITIAL_DEPLETION]], expected], axis=-1), slope, bend

    def of_observations(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log level, the error s.d. and the shape that go with each value."""
        seen = self.observations
        level, sd, shape = (parameters[..., self.place(name, seen.series)] for name in OF_SERIES)
        return level, np.where(np.isnan(seen.sds), np.exp(sd), seen.sds), np.exp(shape)

    def joint(self, parameters: np.ndarray, states: np.ndarray) -> Joint:
        errors, slope, bend = self.process_errors(parameters, states)
        level, sd, shape = self.of_observations(parameters)
        residuals = self.observations.logs - level - shape * (states @ self.weights.T)
        from_prior = (parameters - self.centres)[..., self.with_priors] / self.spreads[self.with_priors]
        precision = np.exp(-2 * parameters[..., [PROCESS_SD]])
        value = (
            np.sum(precision * errors**2 / 2 + parameters[..., [PROCESS_SD]], axis=-1)
            + np.sum((residuals / sd) ** 2 / 2 + np.log(sd), axis=-1)
            + np.sum(from_prior**2 / 2, axis=-1)
        )

        gradient = precision * errors - (shape * residuals / sd**2) @ self.weights
        gradient[..., :-1] -= precision * slope * errors[..., 1:]
        information = (shape / sd) ** 2
        safe = precision + information @ self.weights**2
        safe[..., :-1] += precision * slope**2
        diagonal = safe.copy()
        diagonal[..., :-1] -= precision * bend * errors[..., 1:]
        beside = information @ (self.weights[:, :-1] * self.weights[:, 1:]) - precision * slope
        return Joint(value, gradient, diagonal, beside, safe)
