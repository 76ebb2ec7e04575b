"""The lognormal, gamma and negative binomial families, for catches of which some are known only by a bound.

Such a record's likelihood is the chance P of a catch on its side of the bound. As the linear predictor rises, P changes
at a rate f, upwards for a catch above its bound and downwards for one below. With g = log f and r = ±f / P, the
derivatives of log P are r, then r(g′ − r), and then r(g′ − r)(g′ − 2r) + rg″. So a family supplies only P and g.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import betainc, betaln, expit, gammainc, gammaincc, gammaln, log_expit, log_ndtr

from analysis.standardisation.fitters.families.base import Derivatives, Family, Response
from analysis.standardisation.fitters.families.gamma import Gamma
from analysis.standardisation.fitters.families.lognormal import Lognormal
from analysis.standardisation.fitters.families.negative_binomial import NegativeBinomial
from analysis.standardisation.records.arrays import ABOVE, BELOW, BOUND, HasNumbers

LEAST_CHANCE = 1e-290  # a smaller one has lost its digits

Dispersions = np.ndarray | float


@dataclass(frozen=True)
class Tail:
    """For each record, the log chance of a catch on one side of its bound, and the g of the module's description."""

    log_chance: np.ndarray
    log_density: np.ndarray  # g
    gradient: np.ndarray  # g′
    curvature: np.ndarray | float  # g″

    @classmethod
    def of(cls, chance: np.ndarray, log_density: np.ndarray, gradient: np.ndarray, curvature: np.ndarray) -> "Tail":
        """From the chance itself. Far out in a tail that is f / |g′|."""
        with np.errstate(divide="ignore", invalid="ignore"):
            log_chance = np.where(chance > LEAST_CHANCE, np.log(chance), log_density - np.log(np.abs(gradient)))
        return cls(log_chance, log_density, gradient, curvature)


@dataclass(frozen=True)
class Censored(Family):
    """What the three have in common. The family that follows it among a class's bases serves the exact catches."""

    is_censored = True
    dispersion: float = 1.0  # a chance cannot be scaled by it afterwards, as a deviance can

    def tail(self, y: np.ndarray, sides: np.ndarray, predictor: np.ndarray, dispersion: Dispersions) -> Tail:
        """The chance of less than y where the side is BELOW, and of at least y where it is ABOVE."""
        raise NotImplementedError

    def parameters(self, dispersion: float) -> np.ndarray:
        """The inverse of `with_parameters`."""
        return np.log([dispersion])

    def _catch(self, records: HasNumbers) -> np.ndarray:
        """A censored record's bound stands in place of its catch."""
        return records.numbers(BOUND)

    def is_limit(self, response: Response) -> np.ndarray:
        return np.asarray((response.sides != 0) | (self.is_for_counts & (response.y == 0)))

    def with_parameters(self, response: Response, parameters: np.ndarray) -> tuple[Self, float]:
        family, dispersion = super().with_parameters(response, parameters)
        return replace(family, dispersion=dispersion), dispersion

    def _tail(self, bounded: Response, predictor: np.ndarray) -> Tail:
        assert bounded.sides is not None
        return self.tail(bounded.y, bounded.sides, predictor, self.dispersion / bounded.weights.precisions)

    def kernel(self, response: Response, predictor: np.ndarray, dispersion: float) -> Derivatives:
        (exact_rows, exact), (rows, bounded) = response.exact_and_bounded
        known = super().kernel(exact, predictor[exact_rows], dispersion)
        tail = replace(self, dispersion=dispersion)._tail(bounded, predictor[rows])
        score = bounded.sides * np.exp(tail.log_density - tail.log_chance)
        information = (score * (score - tail.gradient)).clip(min=0)
        third = information * (tail.gradient - 2 * score) - score * tail.curvature
        whole = np.empty((4, len(predictor)))
        of_exact = known.log_likelihood, known.score, known.information, known.information_derivative
        for values, own, others in zip(whole, (tail.log_chance, score, information, third), of_exact, strict=True):
            values[rows], values[exact_rows] = bounded.weights.counts * own, others
        return Derivatives(*whole)

    def log_constant(self, response: Response, parameters: np.ndarray) -> float:
        (_, exact), _ = response.exact_and_bounded
        return super().log_constant(exact, parameters)

    def deviance(self, response: Response, mean: np.ndarray) -> float:
        """A perfect fit would make a catch on the right side of its bound certain."""
        (exact_rows, exact), (rows, bounded) = response.exact_and_bounded
        tail = self._tail(bounded, mean[rows] if self.is_logged else np.log(mean[rows]))
        lost = -2 * self.dispersion * bounded.weights.counted(tail.log_chance)
        return super().deviance(exact, mean[exact_rows]) + lost

    def probabilities(self, response: Response, mean: np.ndarray, dispersion: float) -> tuple[np.ndarray, np.ndarray]:
        """For a censored record, the range of probabilities that its bound leaves open."""
        predictor, own = mean if self.is_logged else np.log(mean), dispersion / response.weights.precisions

        def chance_below(y: np.ndarray) -> np.ndarray:
            return np.exp(self.tail(y, np.full(len(y), BELOW), predictor, own).log_chance)

        less = at_most = chance_below(response.y.clip(min=1) if self.is_for_counts else response.y)
        if self.is_for_counts:
            less, at_most = less * (response.y > 0), chance_below(response.y + 1)
        is_below, is_above = response.sides == BELOW, response.sides == ABOVE
        return np.where(is_below, 0, less), np.select([is_below, is_above], [less, 1.0], at_most)


@dataclass(frozen=True)
class CensoredLognormal(Censored, Lognormal):
    """The Tobit model of log catch rate."""

    def tail(self, y: np.ndarray, sides: np.ndarray, predictor: np.ndarray, dispersion: Dispersions) -> Tail:
        gap = y - predictor
        log_density = -(gap**2 / dispersion + np.log(2 * np.pi * dispersion)) / 2
        return Tail(log_ndtr(-sides * gap / np.sqrt(dispersion)), log_density, gap / dispersion, -1 / dispersion)


@dataclass(frozen=True)
class CensoredGamma(Censored, Gamma):
    """Its chances are incomplete gamma functions."""

    def tail(self, y: np.ndarray, sides: np.ndarray, predictor: np.ndarray, dispersion: Dispersions) -> Tail:
        log_scaled = np.log(y / dispersion) - predictor
        shape, scaled, is_above = np.broadcast_arrays(1 / dispersion, np.exp(log_scaled), sides == ABOVE)
        chance = np.empty(scaled.shape)
        chance[is_above] = gammaincc(shape[is_above], scaled[is_above])
        chance[~is_above] = gammainc(shape[~is_above], scaled[~is_above])
        return Tail.of(chance, shape * log_scaled - scaled - gammaln(1 / dispersion), scaled - shape, -scaled)


@dataclass(frozen=True)
class CensoredNegativeBinomial(Censored, NegativeBinomial):
    """Its chances are incomplete beta functions. A bound between two counts acts as the larger."""

    def parameters(self, dispersion: float) -> np.ndarray:
        return np.log([self.theta])

    def tail(self, y: np.ndarray, sides: np.ndarray, predictor: np.ndarray, dispersion: Dispersions) -> Tail:
        count, theta, log_ratio, is_above = np.ceil(y), self.theta, predictor - np.log(self.theta), sides == ABOVE
        share, rest = expit(log_ratio), expit(-log_ratio)
        chance = betainc(np.where(is_above, count, theta), np.where(is_above, theta, count), expit(sides * log_ratio))
        log_density = count * log_expit(log_ratio) + theta * log_expit(-log_ratio) - betaln(theta, count)
        return Tail.of(chance, log_density, count * rest - theta * share, -(count + theta) * share * rest)
