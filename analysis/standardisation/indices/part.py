"""One linear predictor with its selected terms. A delta model has two parts, and any other model one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.sums import MOST_COEFFICIENTS, Design
from analysis.standardisation.design.times import Times
from analysis.standardisation.engine.chances import EngineChances
from analysis.standardisation.fitters.censored import CensoredGlm
from analysis.standardisation.fitters.estimability import (
    check_year_effect,
    follows_year_within,
    inflates_year,
    is_nested,
    is_of_fleet,
)
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.families.censored import Censored
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.mixed import Mixed
from analysis.standardisation.fitters.penalised import PenalisedGlm, PenalisedLeastSquares
from analysis.standardisation.fitters.protocol import ByBlock, ConvergenceError, Estimate, Fitted, Fitter, Terms
from analysis.standardisation.fitters.rare_zeros import ZEROS_A_COEFFICIENT, rare_zeros
from analysis.standardisation.fitters.stepwise import Selection, Trial
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.chances import MeanChances
from analysis.standardisation.pickling import PickledWithoutCaches
from analysis.standardisation.records.arrays import Category, picked
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import VESSEL, YEAR, Term, strata_of, time_among
from warehouse.errors import EstimationError


@dataclass(frozen=True)
class Part(PickledWithoutCaches):
    """One fitted linear predictor, with the selection that chose its terms and the index that it gives."""

    name: str  # positive, binomial or all: the records that it describes
    selection: Selection
    estimate: Estimate

    @property
    def fitter(self) -> Fitter:
        return self.selection.fitter

    @property
    def family(self) -> Family:
        return self.fitter.family

    @property
    def design(self) -> Design:
        return self.fitter.columns.design

    @property
    def dispersion(self) -> float:
        """That of a record whose prior weight is 1, as R reports it. The estimate's is that of an average record."""
        return self.estimate.dispersion * self.family.weighting(self.design.weights).unit

    @property
    def terms(self) -> Terms:
        return self.selection.terms

    @property
    def time(self) -> Term:
        """The term that gives the index."""
        return time_among(self.terms)

    @cached_property
    def times(self) -> Times:
        return Times.of(self.design, self.time)

    @property
    def years(self) -> np.ndarray:
        return self.times.year.labels

    @cached_property
    def time_of_records(self) -> Category:
        """Each record's place among the part's times."""
        if self.time == YEAR:
            return Category(self.design.codes(*self.design.block(YEAR).levels), self.years)
        return Category(Chunk(self.design.records).codes(self.design.block(self.time)), np.arange(len(self.times)))

    @cached_property
    def time_counts(self) -> np.ndarray:
        """The number of the part's records at each time."""
        if len(self.design.records):
            return self.time_of_records.counts()
        return self.fitter.columns.products.within_cells(self.design.block(self.time)).ravel().astype(int)

    @cached_property
    def counts(self) -> np.ndarray:
        """The number of the part's records in each year."""
        return self.times.year.sums(self.time_counts).astype(int)

    @cached_property
    def nested(self) -> list[str]:
        """The columns whose effects cannot be wholly told from those of the strata, as month's from quarter's."""
        within = strata_of(self.time)
        factors = dict.fromkeys(factor for term in self.terms if not term.is_time for factor in term.factors)
        nested = (factor for factor in factors if factor not in within.factors)
        return list(dict.fromkeys(own.column for own in nested if is_nested(self.fitter.columns, own, within)))

    @cached_property
    def fitted(self) -> Fitted:
        return self.fitter.fitted(self.estimate)

    @cached_property
    def separated(self) -> np.ndarray | None:
        """The records that are fitted exactly by an infinite coefficient; None if there are none."""
        exact = self.fitter.separated(self.estimate, lambda: self.fitted)
        if exact is not None:  # a time with no zeros is a result, and is reported as one
            exact = exact & (picked(1 * self.is_certain, self.time_of_records.codes) == 0)
        return exact if exact is not None and exact.any() else None

    @cached_property
    def is_certain(self) -> np.ndarray:
        """For each time, whether the chance of a catch is 1 because every record had one."""
        if not self.family.is_chance or self.family.is_penalised:
            return np.zeros(len(self.times), bool)
        return self.design.cell_sums([self.design.block(self.time)], self.design.catch == 0)[0] == 0

    @cached_property
    def rare_zeros(self) -> int | None:
        """In a binomial part whose zero catches are rare, their number."""
        return rare_zeros(self.design, self.terms) if self.family.is_chance else None

    @property
    def has_few_zeros(self) -> bool:
        """Whether zero catches are rare, and too few to estimate all the part's coefficients, fixed and random."""
        size = self.estimate.columns.rank + sum(random.block.size for random in self.estimate.random)
        return self.rare_zeros is not None and self.rare_zeros < ZEROS_A_COEFFICIENT * size

    @cached_property
    def _fleets(self) -> list[Block]:
        """Vessels and the like whose power the fixed terms do not hold: random ones, and any that the model omits."""
        mains = [random.block for random in self.estimate.random if random.block.term.is_main]
        blocks = [block for block in mains if is_of_fleet(block.term, self.design)]
        vessels = None if VESSEL in self.terms else self.design.category(VESSEL.text)
        if vessels is not None and vessels.codes.min() >= 0:
            blocks.append(self.design.block(VESSEL))
        return [block for block in dict.fromkeys(blocks) if block.size <= MOST_COEFFICIENTS]

    def is_like_year(self, term: Term) -> bool:
        """Whether one of the part's fixed terms can hardly be told from year.

        Its errors may not show that, since a term that takes the trend also shrinks the variance of random vessels.
        """
        if term.is_time or is_of_fleet(term, self.design):
            return False
        return inflates_year(self.estimate, term, self.times, ~self.is_certain) or (
            term.is_main and any(follows_year_within(self.fitter.columns, term, fleet) for fleet in self._fleets)
        )

    @cached_property
    def unknown(self) -> np.ndarray | None:
        """The records of levels that were fished only at times of certain catches, which say nothing of a level."""
        if not self.is_certain.any():
            return None
        time, unknown = self.design.block(self.time), np.zeros_like(self.design.catch, bool)
        for block in self.estimate.columns.blocks:
            if block.levels and not block.curves and block is not time:
                is_unseen = self.fitter.columns.products(block, time)[:, ~self.is_certain].sum(axis=1) == 0
                unknown |= self.design.predictor({block: is_unseen.astype(float)}) > 0
        return unknown

    def _mean_chances(self, coefficients: ByBlock) -> MeanChances:
        time, codes = self.design.block(self.time), self.time_of_records.codes
        means = EngineChances if self.design.is_in_engine else MeanChances
        return means(self.design, time, self.times, codes, coefficients, self.unknown)

    def time_effects(self, coefficients: ByBlock | None = None) -> np.ndarray:
        """The log effect of each time, centred in its stratum, from the part's own coefficients or from others."""
        coefficients = coefficients or self.estimate.by_block()
        if self.family.is_chance:
            return self.times.centred(np.log(self._mean_chances(coefficients).totals))
        return self.times.centred(coefficients[self.design.block(self.time)])

    @cached_property
    def gradient(self) -> np.ndarray:
        """The gradient of the time effects, as times × coefficients. The fixed coefficients come first."""
        if self.family.is_chance:
            return self.times.centred(self._mean_chances(self.estimate.by_block()).gradient(self.estimate))
        return self.times.centred(self.estimate.columns.selector(self.design.block(self.time)).toarray())

    @cached_property
    def time_covariance(self) -> np.ndarray:
        """The covariance of the time effects, by the delta method."""
        return self.gradient @ self.estimate.covariance_times(self.gradient.T)

    @cached_property
    def _plain_rates(self) -> np.ndarray:
        """For each time, the catch rate of its stratum over all the years. It weights the strata in diagnostics."""
        if self.time == YEAR:
            return np.ones(len(self.times))
        records, strata = self.design.records, self.times.stratum[self.time_of_records.codes]
        per = self.fitter.per
        has_effort = per and per in records.columns and (records.numbers(per) > 0).all()
        effort = strata.sums(records.numbers(per)) if per and has_effort else strata.counts()
        return (strata.sums(records.catch) / effort)[self.times.stratum.codes]

    @cached_property
    def to_years(self) -> np.ndarray:
        """The matrix that takes the time effects to the log index by year."""
        return self.times.to_years(self._plain_rates)[1]

    @cached_property
    def to_levels(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each level whose years are linked, those years and the matrix that gives its log index in them."""
        found = {}
        if (level := self.times.level) is not None:
            for label, times in zip(level.labels, level.groups(), strict=True):
                with suppress(EstimationError):
                    found[str(label)] = self.times.to_years(self._plain_rates, times)
        return {label: own for label, own in found.items() if len(own[0]) > 1}

    def log_index(self, coefficients: ByBlock | None = None) -> np.ndarray:
        """The centred log index by year, from the part's own coefficients or from others."""
        return self.to_years @ self.time_effects(coefficients)

    def index_from(self, effects: np.ndarray, covariance: np.ndarray) -> Index:
        """The index by year, with each level's own, that these time effects would give."""

        def through(years: np.ndarray, matrix: np.ndarray) -> Index:
            return Index(years, matrix @ effects, matrix @ covariance @ matrix.T)

        of_levels = {level: through(*own) for level, own in self.to_levels.items()}
        return replace(through(self.years, self.to_years), of_levels=of_levels)

    @cached_property
    def index(self) -> Index:
        """The part's canonical index. With periods or levels it serves the diagnostics, and a total is reported."""
        return self.index_from(self.time_effects(), self.time_covariance)


def quickest_fitter(
    family: Family, design: Design, per: str | None, random: list[Term], has_smooths: bool, by_likelihood: bool = False
) -> Fitter:
    """The quickest fitter that can take this family, these random terms and any smooths."""
    if family.is_censored or not family.is_logged:
        glm = (
            CensoredGlm(design, family, per)
            if isinstance(family, Censored)
            else Glm(design, family, per, by_likelihood)
        )
        return PenalisedGlm(glm, random) if has_smooths or random else glm
    if has_smooths:
        return PenalisedLeastSquares(LeastSquares(design, per), random)
    return Mixed(design, per, random) if random else LeastSquares(design, per)


def fitter_for(family: Family, design: Design, model: Model, name: str, terms: Sequence[Term]) -> Fitter:
    """A new fitter for a part, which can take any of these terms. It starts at the family's present shape."""
    has_smooths = any(term.is_smooth for term in terms)
    return quickest_fitter(
        family, design, model.per, model.random_in(name), has_smooths, model.dispersion == "likelihood"
    )


def part_by(fitter: Fitter, name: str, terms: Terms) -> Part:
    """A part with just these fixed terms, and no selection."""
    check_year_effect(fitter.columns, terms)
    selection = Selection(fitter, [Trial(step, term) for step, term in enumerate(terms, 1)])
    return Part(name, selection, fitter.with_errors(fitter.estimate(terms)))


def is_like_year(family: Family, design: Design, model: Model, name: str, terms: Terms) -> bool:
    """Whether the last of the terms could hardly be told from year, in a part that had them all."""
    if terms[-1].is_time or is_of_fleet(terms[-1], design):
        return False
    try:
        with_time = tuple(dict.fromkeys((model.time, *terms)))
        part = part_by(fitter_for(family, design, model, name, terms), name, with_time)
    except ConvergenceError:
        return False
    except EstimationError:  # it cannot be told from year at all
        return True
    return part.is_like_year(terms[-1])
