"""What every family must supply, with defaults for one that has a log link."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any, ClassVar, Self

import numpy as np

from analysis.standardisation.records.arrays import HasNumbers, has_few_values, sums_by_key
from analysis.standardisation.records.weights import UNWEIGHTED, Weights
from analysis.standardisation.settings import Model
from analysis.words import named, one_unit
from warehouse.errors import CpueError

LOG_DISPERSIONS = (-30.0, 30.0)
MOST_DISTINCT = 10_000  # catches, beyond which a likelihood's constant is found from narrow bins of them
BINS_A_UNIT = 250  # of the log of the catch

Bounds = list[tuple[float, float]]
Loss = Callable[[np.ndarray], float]


@dataclass(frozen=True)
class Derivatives:
    """For each record, a log-likelihood and its first three derivatives with respect to the linear predictor."""

    log_likelihood: np.ndarray
    score: np.ndarray
    information: np.ndarray  # minus the second derivative
    information_derivative: np.ndarray  # minus the third

    @cached_property
    def total(self) -> float:
        """The log-likelihood of all the records. It may not be finite, after a step that was too long."""
        with np.errstate(all="ignore"):
            return float(self.log_likelihood.sum())


@dataclass(frozen=True, eq=False)
class Response:
    """Each record's modelled value and weight, with the summaries of them that likelihoods use again and again."""

    y: np.ndarray
    weights: Weights = UNWEIGHTED
    sides: np.ndarray | None = None  # where one is not 0, y is a bound, and the true value lies on that side of it
    spread: np.ndarray | None = None  # where each y is the mean of several records, their variance about it

    def __getitem__(self, rows: slice | np.ndarray) -> "Response":
        sides, spread = (None if own is None else own[rows] for own in (self.sides, self.spread))
        return Response(self.y[rows], self.weights[rows], sides, spread)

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
        y, weights = self.y, self.weights
        if weights.are_precisions:
            return y[y > 0], np.ones((y > 0).sum()), np.asarray(weights.precisions)[y > 0]
        if has_few_values(y, MOST_DISTINCT):
            distinct, (times,) = sums_by_key(y, [weights.counts])
        else:
            bins = np.floor(BINS_A_UNIT * np.log(np.maximum(y, 1e-100))).astype(np.int64)
            times, totals, squares = sums_by_key(bins, [weights.counts, weights.times(y), weights.times(y**2)])[1]
            means = totals / times
            sds = np.sqrt((squares / times - means**2).clip(min=0))
            # Two values stand for each bin. They have its mean and its variance.
            distinct, times = np.append(means - sds, means + sds), np.tile(times / 2, 2)
        return distinct[distinct > 0], times[distinct > 0], 1.0

    @cached_property
    def precision_frequencies(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct precisions, and how often each counts."""
        if self.weights.are_precisions:
            return np.unique(self.weights.precisions, return_counts=True)
        return np.ones(1), np.array([self.size])

    def derivatives(self, *unweighted: np.ndarray) -> Derivatives:
        """From the log-likelihood and the three derivatives that each record would have at a weight of 1."""
        return Derivatives(*map(self.weights.times, unweighted))


@dataclass(frozen=True)
class Predicted:
    """Responses beside their linear predictors, which are held while a family's parameters are sought."""

    response: Response
    predictor: np.ndarray
    # The multiples of each record's information and score that a penalised fit adds to its loss.
    per_information: np.ndarray | float = 0.0
    per_score: np.ndarray | float = 0.0


@dataclass(frozen=True)
class Family:
    """An error distribution and its link, which is the log unless a subclass says otherwise.

    Every fit works from `kernel`, which gives the part of each record's log-likelihood that depends on its linear
    predictor. It is written in NumPy's functions, and the same code serves arrays and an engine's expressions. Smooths,
    random terms and spatial fields estimate the dispersion and any shape together with their variances, as the vector
    called `parameters`. A method that is given a `Response` allows for its weights.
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

    def _catch(self, records: HasNumbers) -> np.ndarray:
        return records.numbers("catch_kg")

    def response(self, records: HasNumbers, per: str | None) -> tuple[np.ndarray, np.ndarray]:
        """The value that is modelled for each record, and the record's offset."""
        catch = self._catch(records)
        if self.has_offset and per:
            return catch, np.log(records.numbers(per))
        return catch / records.numbers(per) if per else catch, np.zeros_like(catch)

    def without_offset(self, response: Response, offset: np.ndarray) -> Response | None:
        """A response that has the same kernel with no offset, at the family's present shape; None if there is none."""
        return None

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

    def is_limit(self, response: Response) -> np.ndarray:
        """Which observations a fit can approach but never reach."""
        return response.y == 0

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        """Each record's probability of a value less than y, and of at most y, for quantile residuals."""
        raise NotImplementedError

    # As a function of the sum of the kernel, so that no record need be read again.

    def saturated(self, response: Response) -> float:
        """The sum of the kernel in a perfect fit, at a dispersion of 1. A zero catch adds nothing to it."""
        distinct, times, precisions = response.positive_frequencies
        return self.kernel(Response(distinct, Weights(times * precisions)), np.log(distinct), 1.0).total

    def deviance_from(self, response: Response, total: float) -> float:
        """The deviance of a fit whose kernel sums to `total`, at a dispersion of 1."""
        return max(2 * (self.saturated(response) - total), 0.0)

    def log_likelihood(self, response: Response, deviance: float) -> float:
        """The whole log-likelihood of a fit with this deviance, for AIC."""
        raise NotImplementedError

    def likeliest_dispersion(self, response: Response, deviance: float) -> float:
        """The maximum-likelihood dispersion, which follows the few largest catches less than Pearson's does."""
        return 1.0

    # As a function of the linear predictor and the family's own parameters.

    @property
    def has_free_shape(self) -> bool:
        """Whether a parameter other than the dispersion is to be estimated."""
        return len(self.bounds) > self.has_dispersion

    def tuned(self, response: Response, predicted: Predicted) -> Self:
        """The family with its free shape parameter at the maximum-likelihood value for these predictions."""
        raise NotImplementedError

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

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        """The part of each record's log-likelihood that depends on its linear predictor, with its derivatives."""
        raise NotImplementedError

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        """The part of the log-likelihood that does not depend on the linear predictor."""
        raise NotImplementedError

    def loss(self, response: Response, predicted: Predicted) -> Loss:
        """The function of the parameters that a fit minimises while it holds the linear predictor.

        It is minus the log-likelihood, plus any multiples of each record's information and score.
        """

        def at(parameters: np.ndarray) -> float:
            family, dispersion = self.with_parameters(response, parameters)
            here = family.kernel(predicted.response, predicted.predictor, dispersion)
            added = np.sum(predicted.per_information * here.information + predicted.per_score * here.score)
            return float(added - here.total - self.log_constant(response, parameters))

        return at

    def likeliest_parameters(
        self, response: Response, predicted: Predicted, start: np.ndarray, settled: float
    ) -> np.ndarray:
        """The maximum-likelihood parameters for these predictions, by a search that stops as `minimise` does."""
        return minimise(self.loss(response, predicted), start, np.array(self.bounds), settled)[0]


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
