"""What every family must supply, with defaults for one that has a log link."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any, ClassVar, Self

import numpy as np

from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.weights import UNWEIGHTED, Weights
from analysis.standardisation.settings import Model
from analysis.words import named, one_unit
from warehouse.errors import CpueError

LOG_DISPERSIONS = (-30.0, 30.0)

Bounds = list[tuple[float, float]]
Loss = Callable[[np.ndarray], float]


@dataclass(frozen=True)
class Derivatives:
    """A log-likelihood, and for each record its first three derivatives with respect to the linear predictor."""

    total: float
    score: np.ndarray
    information: np.ndarray  # minus the second derivative
    information_derivative: np.ndarray  # minus the third


@dataclass(frozen=True, eq=False)
class Response:
    """Each record's modelled value and weight, with the summaries of them that likelihoods use again and again."""

    y: np.ndarray
    weights: Weights = UNWEIGHTED
    are_means: bool = False  # each y is the mean of several records that were merged
    sides: np.ndarray | None = None  # where one is not 0, y is a bound, and the true value lies on that side of it

    def __getitem__(self, rows: slice | np.ndarray) -> "Response":
        sides = None if self.sides is None else self.sides[rows]
        return Response(self.y[rows], self.weights[rows], self.are_means, sides)

    @cached_property
    def exact_and_bounded(self) -> list[tuple[np.ndarray, "Response"]]:
        """The places and the responses of the records whose values are known, and then of those that are censored."""
        return [(rows, self[rows]) for rows in map(np.flatnonzero, (self.sides == 0, self.sides != 0))]

    @property
    def size(self) -> float:
        """The number of records that the likelihood counts, which is also the sum of the weights."""
        return len(self.y) * self.weights.mean

    @cached_property
    def mean(self) -> float:
        return self.y.mean()

    @cached_property
    def sums_of_logs(self) -> tuple[float, float]:
        """The sum of log y with all the weights, and with only those that are counts."""
        logs = np.log(self.y)
        return self.weights.total(logs), self.weights.counted(logs)

    @cached_property
    def positive_frequencies(self) -> tuple[np.ndarray, np.ndarray, np.ndarray | float]:
        """The values above zero, how often each counts, and its precision. Like records are given once."""
        is_positive, weights = self.y > 0, self.weights.values
        if weights is None:
            return *np.unique(self.y[is_positive], return_counts=True), 1.0
        if self.weights.are_precisions:
            return self.y[is_positive], np.ones(is_positive.sum()), weights[is_positive]
        distinct, places = np.unique(self.y[is_positive], return_inverse=True)
        return distinct, np.bincount(places, weights[is_positive]), 1.0

    @cached_property
    def precision_frequencies(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct precisions, and how often each counts."""
        if self.weights.are_precisions:
            return np.unique(self.weights.precisions, return_counts=True)
        return np.ones(1), np.array([self.size])

    def derivatives(self, total: float, *unweighted: np.ndarray) -> Derivatives:
        """From the weighted log-likelihood, and the three derivatives that each record would have at a weight of 1."""
        return Derivatives(total, *map(self.weights.times, unweighted))


@dataclass(frozen=True)
class Family:
    """An error distribution and its link, which is the log unless a subclass says otherwise.

    A GLM works from the means, with `variance`, `variance_power`, `deviance`, `log_likelihood` and `probabilities`.
    Smooths, random terms and spatial fields work from the linear predictor, with `kernel` and `log_constant`. They
    estimate the dispersion and any shape together with their variances, as the vector called `parameters`.
    A method that is given a `Response` allows for its weights.
    """

    name: ClassVar[str]  # as the settings spell it
    label: ClassVar[str]  # as a sentence spells it
    is_chance: ClassVar[bool] = False  # it models whether there is a catch, not how much
    is_logged: ClassVar[bool] = False  # it is least squares on log catch rate, so a year alone gives a geometric mean
    is_for_counts: ClassVar[bool] = False  # it expects whole numbers
    is_censored: ClassVar[bool] = False  # some of its catches are known only by a bound
    has_offset: ClassVar[bool] = False  # `per` is an offset, where others divide the catch by it
    has_dispersion: ClassVar[bool] = True

    @classmethod
    def from_settings(cls, model: Model) -> Self:
        """The family with any parameter that the model's settings fix."""
        return cls()

    @property
    def is_penalised(self) -> bool:
        """Whether the likelihood itself has a penalty, beside those of any smooth and random terms."""
        return False

    @property
    def details(self) -> dict[str, float]:
        """The family's shape parameters, by their columns in results.model_summary."""
        return {}

    def response(self, records: Records, per: str | None) -> tuple[np.ndarray, np.ndarray]:
        """The value that is modelled for each record, and the record's offset."""
        if self.has_offset and per:
            return records.catch, np.log(records.numbers(per))
        return records.catch_rate(per), np.zeros(len(records))

    def weighting(self, weights: Weights) -> Weights:
        """What these weights mean in this family."""
        return weights if self.has_dispersion else weights.as_counts()

    def link(self, mean: float) -> float:
        """The linear predictor that gives this mean."""
        return float(np.log(mean))

    def mean(self, predictor: np.ndarray) -> np.ndarray:
        """The inverse of the link."""
        return np.maximum(np.exp(predictor), 1e-100)

    def expected(self, predictor: np.ndarray) -> np.ndarray:
        """The fitted values, on the scale of the `y` that the likelihood takes."""
        return predictor if self.is_logged else self.mean(predictor)

    def mean_factor(self, dispersion: float) -> float:
        """The ratio of the expected catch to the inverse of the link."""
        return 1.0

    def relative_catch(self, mean_residual: np.ndarray) -> np.ndarray:
        """The ratio of some records' catch to the model's, from their mean score for each unit of information."""
        return (1 + mean_residual).clip(min=0)

    def describe(self, model: Model, catch: str, estimates: Mapping[str, str]) -> str:
        """The sentences of the report's methods that give the response, the errors and the link.

        `catch` names what was caught, such as "catch (kg)". `estimates` has the fitted `details`, rounded for print.
        """
        response = catch if self.has_offset else f"{catch} per {one_unit(model.effort)}"
        zeros = ", zeros included" if "all" in model.parts else ""
        link = " and a log link"
        if self.has_offset and model.effort:
            link = f", a log link, and the log of {named(model.effort)} as an offset"
        return f"The response was the {response}{zeros}, with {self.label} errors{link}."

    def log_density(self, y: np.ndarray, predictor: np.ndarray, dispersion: np.ndarray | float) -> np.ndarray:
        """The log of each record's density at the `y` that `response` gives, or of its probability if y is discrete.

        `predictor` includes any offset. It may have several rows, each with a value for every record.
        """
        raise CpueError(f"The {self.label} family cannot score predictions. Remove `folds`.")

    def statsmodels_family(self, families: ModuleType) -> Any:
        """The equivalent in `statsmodels.genmod.families`, which is passed in because it is slow to import."""
        raise CpueError(f"statsmodels has no {self.label} family.")

    # As a function of the means.

    def variance(self, mean: np.ndarray) -> np.ndarray:
        """The variance of a response with this mean, at a dispersion of 1."""
        raise NotImplementedError

    def variance_power(self, mean: np.ndarray) -> np.ndarray | float:
        """The derivative of the log of the variance with respect to the log of the mean."""
        raise NotImplementedError

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        """Twice the log-likelihood lost against a perfect fit, at a dispersion of 1."""
        raise NotImplementedError

    def derivatives(self, y: np.ndarray, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each record's score, expected information and observed information for its predictor, at a weight of 1."""
        ratio = mean / self.variance(mean)
        score, expected = (y - mean) * ratio, mean * ratio
        return score, expected, expected + score * (self.variance_power(mean) - 1)

    def is_limit(self, y: np.ndarray) -> np.ndarray:
        """Which observations a fit can approach but never reach."""
        return y == 0

    def log_likelihood(self, response: Response, mean: np.ndarray, deviance: float) -> float:
        """The whole log-likelihood at these means, for AIC. `deviance` is that of the same means."""
        raise NotImplementedError

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        """Each record's probability of a value less than y, and of at most y, for quantile residuals."""
        raise NotImplementedError

    def likeliest_dispersion(self, response: Response, mean: np.ndarray) -> float:
        """The maximum-likelihood dispersion, which follows the few largest catches less than Pearson's does."""
        return 1.0

    def tuned(self, response: Response, mean: np.ndarray) -> Self:
        """The family with any free shape parameter at its maximum-likelihood value for these means."""
        return self

    # As a function of the linear predictor and the family's own parameters.

    @property
    def bounds(self) -> Bounds:
        """The limits of each parameter that is estimated beside the coefficients: by default, the log dispersion."""
        return [LOG_DISPERSIONS] if self.has_dispersion else []

    def initial_parameters(self, y: np.ndarray, mean: np.ndarray) -> np.ndarray:
        """Where the search for the parameters starts, given a first guess at the means."""
        return np.zeros(len(self.bounds))

    def with_parameters(self, response: Response, parameters: np.ndarray) -> tuple[Self, float]:
        """The family with the shape that these parameters give, and the dispersion that they give."""
        return self, float(np.exp(parameters[0])) if self.has_dispersion else 1.0

    def kernel(self, response: Response, predictor: np.ndarray, parameters: np.ndarray) -> Derivatives:
        """The part of the log-likelihood that depends on the linear predictor, with its derivatives."""
        raise NotImplementedError(f"The {self.name} family has no likelihood for smooth and random terms.")

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        """The part of the log-likelihood that does not depend on the linear predictor."""
        raise NotImplementedError

    def loss(
        self, response: Response, predictor: np.ndarray, per_information: np.ndarray, per_score: np.ndarray
    ) -> Loss:
        """The function of the parameters that a penalised fit minimises while it holds the linear predictor.

        It is minus the log-likelihood, plus the given multiples of each record's information and score.
        """

        def at(parameters: np.ndarray) -> float:
            here = self.kernel(response, predictor, parameters)
            added = per_information @ here.information + per_score @ here.score
            return float(added - here.total - self.log_constant(response, parameters))

        return at

    def likeliest_parameters(
        self, response: Response, predictor: np.ndarray, start: np.ndarray, settled: float
    ) -> np.ndarray:
        """The maximum-likelihood parameters at this linear predictor, by a search that stops as `minimise` does."""
        nothing = np.zeros(len(predictor))
        return minimise(self.loss(response, predictor, nothing, nothing), start, np.array(self.bounds), settled)[0]


def minimise(loss: Loss, start: np.ndarray, bounds: np.ndarray, settled: float = 0.03) -> tuple[np.ndarray, float]:
    """The best values of a family's one or two parameters, and how far the loss falls on the way to them.

    This is Newton's method with finite differences. It stops once a step is shorter than `settled`.
    """
    point, first = start, loss(start)
    value, nudges = first, 1e-3 * np.eye(len(start))
    for _ in range(40):
        up, down = (np.array([loss(point + sign * nudge) for nudge in nudges]) for sign in (1, -1))
        gradient, curvature = (up - down) / 2e-3, np.diag(up + down - 2 * value) / 1e-6
        if len(point) == 2:
            curvature[0, 1] = curvature[1, 0] = (loss(point + nudges.sum(axis=0)) - up.sum() + value) / 1e-6
        free = np.where(gradient > 0, point > bounds[:, 0], point < bounds[:, 1])
        sizes, directions = np.linalg.eigh(curvature[np.ix_(free, free)])
        step = np.zeros(len(point))
        step[free] = -directions @ (directions.T @ gradient[free] / np.abs(sizes).clip(min=1e-6))
        for size in 0.5 ** np.arange(8) / max(1, np.abs(step).max() / 2):
            trial = (point + size * step).clip(*bounds.T)
            if (lower := loss(trial)) <= value:
                break
        else:
            break
        moved, fell, point, value = np.abs(trial - point).max(), value - lower, trial, lower
        if moved < settled or fell < 1e-3 * settled**2:
            break
    return point, first - value
