"""What selection, the index and the diagnostics need from a model, whatever its family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import CrossProducts, Design
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.families.base import Response
from analysis.standardisation.fitters.information import Coefficients, Covariance, DenseCovariance, Information, Penalty
from analysis.standardisation.fitters.sandwich import Sandwich
from analysis.standardisation.pickling import Constant, PickledWithoutCaches
from analysis.standardisation.terms import Term
from warehouse.errors import EstimationError

Terms = tuple[Term, ...]
ByBlock = dict[Block, np.ndarray]  # coefficients, with zeros for those aliased

# Added to each coefficient's, where the vast variance of an infinite one would drown the rest in rounding error.
LEAST_INFORMATION = 1e-6

EQUAL_CATCHES = (
    "Every record with a catch has the same catch rate, so its size says nothing. If some records caught nothing, use "
    "the binomial family."
)


class ConvergenceError(EstimationError):
    """The iterations did not settle. Such a fit is never returned."""


@dataclass(frozen=True)
class Score:
    """The measures by which selection compares one model with another."""

    deviance: float
    rank: int
    aic: float
    dispersion: float
    unexplained: float  # r² is one less the ratio of this to the null model's
    freedom: float | None = None  # effective degrees of freedom, where penalties make them fewer than the rank
    total_variance: float | None = None  # random and residual together, where there are random terms
    variances: int = 0  # those of random terms that AIC counts, as it does in a lognormal model fitted by ML


@dataclass(frozen=True)
class RandomEffect:
    """A random term's standard deviation, and each level's predicted effect with its standard error."""

    block: Block
    sd: float
    effects: np.ndarray
    se: np.ndarray


@dataclass(frozen=True, eq=False)
class Tuning:
    """The penalties and family parameters that a fit found by search, for a similar model to take as known."""

    log_penalties: Mapping[Penalty, float]
    parameters: np.ndarray


@dataclass(frozen=True)
class Estimate(PickledWithoutCaches):
    """A fitted model's coefficients. Their covariance is worked out only when it is first needed."""

    columns: Factorisation
    coefficients: np.ndarray  # of the kept columns
    # The unscaled covariance or a root of its inverse, and the dispersion.
    find_covariance: Callable[[], tuple[np.ndarray | Root, float]]
    random: tuple[RandomEffect, ...] = ()
    find_joint: Callable[[], Covariance | DenseCovariance] | None = None  # where there are random terms
    tuning: Tuning | None = None
    of_fields: np.ndarray | float = 0.0  # what spatial fields add to each fitted record's linear predictor
    sandwich: Sandwich | None = None  # which then gives the errors

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the covariance itself, in place of the values for each record from which it may be found."""
        return super().__getstate__() | {"find_covariance": Constant(self._found)}

    @cached_property
    def _found(self) -> tuple[np.ndarray | Root, float]:
        return self.find_covariance()

    @property
    def dispersion(self) -> float:
        return self._found[1]

    @cached_property
    def covariance(self) -> np.ndarray:
        """The covariance of the fixed coefficients."""
        if self.sandwich:
            return self.sandwich.columns[: self.columns.rank, : self.columns.rank]
        unscaled = self._found[0]
        return (unscaled.inverse() if isinstance(unscaled, Root) else unscaled) * self.dispersion

    @property
    def by_likelihood(self) -> "Estimate":
        """The estimate without any sandwich. Its covariance is the inverse information, as Newton steps need."""
        return replace(self, sandwich=None, find_covariance=Constant(self._found)) if self.sandwich else self

    @cached_property
    def inverse_information(self) -> Covariance | DenseCovariance:
        """The covariance that the likelihood gives the fixed coefficients and the random ones together."""
        return self.find_joint() if self.find_joint else DenseCovariance(self.columns, self.by_likelihood.covariance)

    @property
    def joint(self) -> Covariance | DenseCovariance | Sandwich:
        """The covariance of the fixed coefficients and the random ones together."""
        return self.sandwich or self.inverse_information

    def covariance_times(self, vectors: np.ndarray) -> np.ndarray:
        """The covariance times `vectors`, which has a row for each fixed coefficient or for every coefficient."""
        if len(vectors) != self.columns.rank:
            return self.joint.times(vectors)
        if self.sandwich:
            return self.covariance @ vectors if self.random else self.sandwich.times(vectors)
        unscaled = self._found[0]
        return self.dispersion * (unscaled.solve(vectors) if isinstance(unscaled, Root) else unscaled @ vectors)

    def variance_if_known(self, rows: np.ndarray, block: Block) -> float:
        """The sum of the variances of some combinations of the other fixed coefficients, were the block's known."""
        own, unscaled = self.columns.places[block], self._found[0]
        if isinstance(unscaled, Root) and unscaled.levels == own:
            rows = rows[:, unscaled.others]
            return self.dispersion * float(np.sum(rows.T * np.linalg.solve(unscaled.among_others(), rows.T)))
        moved = self.covariance_times(rows.T)
        explained = moved[own] * np.linalg.solve(self.covariance[own, own], moved[own])
        return float(np.sum(rows.T * moved) - explained.sum())

    def block(self, term: Term) -> Block:
        """The block of columns of one of the model's fixed terms."""
        return next(block for block in self.columns.blocks if block.term == term)

    def by_block(self) -> ByBlock:
        """The coefficients of every block, fixed and random, with zeros for those aliased."""
        return self.columns.spread(self.coefficients) | {effect.block: effect.effects for effect in self.random}


@dataclass(frozen=True)
class Fitted:
    """A fit, record by record."""

    response: Response
    predictor: np.ndarray  # on the scale of the link, with any offset
    expected: np.ndarray  # on the scale of `observed`
    score: np.ndarray  # each record's pull on its linear predictor
    weight: np.ndarray  # and its expected information
    curvature: np.ndarray  # the information that the covariance rests on: the expected, or else the observed
    offset: np.ndarray | float = 0.0

    @property
    def observed(self) -> np.ndarray:
        return self.response.y

    def excess_information(self, family: Family, dispersion: float, variances: np.ndarray) -> np.ndarray:
        """For a sandwich, the variance of each record's score less its information. `variances` are of the predictors.

        A fit is drawn towards each record, which hides a share 1 − (1 − leverage)² of its variance. That share is
        taken from the family, so even a record that is fitted exactly has an error. So is all of a chance's variance,
        which its mean settles.
        """
        expected = self.weight / dispersion
        by_family = self.response.weights.times(expected)
        hidden = 1 - (1 - (expected * variances).clip(0, 1)) ** 2
        of_score = by_family if family.is_chance else (self.score / dispersion) ** 2 + hidden * by_family
        return of_score - self.curvature / dispersion


class Columns:
    """The factorisation of any model's columns, found by extending that of the model one term shorter."""

    def __init__(self, design: Design) -> None:
        self.design, self.products = design, CrossProducts(design)
        self.is_penalised = False
        self._known: dict[Terms, Factorisation] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave the factorisations out of a pickle. An estimate holds its own."""
        return vars(self) | {"_known": {}}

    def __call__(self, terms: Terms) -> Factorisation:
        if terms not in self._known:
            blocks = self.design.blocks(terms)
            self.products.fetch([blocks])
            shorter = self(terms[:-1]) if terms else Factorisation.of([], self.products)
            # Rival candidates are dropped, since each factor can be large.
            self._known = {known: factor for known, factor in self._known.items() if known == terms[: len(known)]}
            self._known[terms] = shorter.extended(blocks[-1], self.products, self.is_penalised)
        if (rank := self._known[terms].rank) >= len(self.design):
            raise EstimationError(f"{len(self.design):,} records are too few for {rank:,} coefficients.")
        return self._known[terms]


class Fitter(ABC):
    """What least squares, the mixed model, the GLM and the penalised fitter have in common.

    One fitter serves every model on one set of records. A model is given as its fixed terms, without the intercept.
    """

    columns: Columns
    family: Family
    per: str | None

    def tune(self, terms: Terms) -> bool:
        """Fit any shape parameter that is held fixed while models are compared. True if it moved."""
        return False

    @abstractmethod
    def prepare(self, models: Sequence[Terms]) -> None:
        """Fetch in one pass what scoring these models will need."""

    @abstractmethod
    def score(self, terms: Terms) -> Score:
        """Fit a model closely enough to compare it with others."""

    def bic(self, score: Score) -> float:
        """A model's AIC, with each parameter costing the log of the number of records in place of 2."""
        of_terms = score.rank if score.freedom is None else score.freedom
        parameters = of_terms + score.variances + len(self.family.bounds)
        return float(score.aic + (np.log(len(self.columns.design)) - 2) * parameters)

    def coefficients(self, terms: Terms) -> ByBlock:
        """The coefficients of a model on the way to the final one, for the index at each step."""
        return self.estimate(terms).by_block()

    @abstractmethod
    def estimate(self, terms: Terms) -> Estimate:
        """Fit a model in full, to be reported."""

    def with_errors(self, estimate: Estimate) -> Estimate:
        """The estimate as it is reported, with sandwich errors if its weights are not precisions."""
        design = self.columns.design
        if not design.weights.are_equalising or not estimate.dispersion:
            return estimate
        fitted, layout = self.fitted(estimate), Coefficients.of(estimate.columns, [r.block for r in estimate.random])

        def information(of_records: np.ndarray) -> Information:
            return Information.of(layout, partial(design.sums, weights=of_records))

        if estimate.find_joint and isinstance(penalised := estimate.find_joint(), Covariance):
            bread = penalised.with_ridge(LEAST_INFORMATION)
        else:
            bread = Covariance(
                information(fitted.curvature / estimate.dispersion), np.full(layout.rank, LEAST_INFORMATION)
            )
        variances = np.concatenate(design.for_each_chunk(bread.of_predictor))
        sandwich = Sandwich(bread, information(fitted.excess_information(self.family, estimate.dispersion, variances)))
        errors = np.sqrt(sandwich.variances.clip(min=0))
        random = tuple(replace(own, se=errors[layout.places[own.block]]) for own in estimate.random)
        return replace(estimate, random=random, sandwich=sandwich, find_covariance=Constant(estimate._found))

    @abstractmethod
    def fitted(self, estimate: Estimate) -> Fitted:
        """Each record's fitted value, score and weight under an estimate."""

    def separated(self, estimate: Estimate, fitted: Callable[[], Fitted]) -> np.ndarray | None:
        """The records that an infinite coefficient fits exactly; None if there are none."""
        return None

    @abstractmethod
    def residuals(self, estimate: Estimate, fitted: Fitted, rng: np.random.Generator) -> np.ndarray:
        """Residuals that are standard normal if the model is right."""


def random_blocks(design: Design, terms: Sequence[Term]) -> list[Block]:
    """The block of each random term. Raises EstimationError if one has too few levels, or one for each record."""
    blocks = [design.block(term) for term in terms]
    for block in blocks:
        if not 1 < block.size < len(design):
            raise EstimationError(
                f"The random term {block.term} has {block.size:,} level(s) in {len(design):,} records, so its "
                "variance cannot be estimated. Remove it."
            )
    return blocks
