"""One linear predictor with its selected terms. A delta model has two parts, and any other model one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import MOST_COEFFICIENTS, Design
from analysis.standardisation.fitters.estimability import (
    check_without_separated,
    check_year_effect,
    follows_year_within,
    inflates_year,
    is_of_fleet,
)
from analysis.standardisation.fitters.families import Family, family_of
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.mixed import Mixed
from analysis.standardisation.fitters.penalised import PenalisedGlm, PenalisedLeastSquares
from analysis.standardisation.fitters.protocol import ByBlock, ConvergenceError, Estimate, Fitted, Fitter, Terms
from analysis.standardisation.fitters.rare_zeros import ZEROS_A_COEFFICIENT, penalised_binomial, rare_zeros
from analysis.standardisation.fitters.stepwise import Selection, Trial, select
from analysis.standardisation.indices.canonical import Index, are_void
from analysis.standardisation.pickling import PickledWithoutCaches
from analysis.standardisation.records.arrays import Category, pieces
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import VESSEL, YEAR, Term
from warehouse.errors import EstimationError


@dataclass(frozen=True)
class YearChances:
    """A binomial part's index: the mean chance of a catch, with every record put in each year in turn.

    A record's linear predictor in any year is that year's part plus its own. No fixed term crosses the two. Under a
    log link a record's own part cancels, so other parts' indices are just their year effects.
    """

    design: Design
    coefficients: ByBlock
    unknown: np.ndarray | None  # records whose own part the data cannot tell, which no mean should include

    @cached_property
    def _own_odds(self) -> np.ndarray:
        """Each record's odds of a catch without its year's coefficient, or zero if it is `unknown`."""
        own = self.design.predictor({block: b for block, b in self.coefficients.items() if block.term != YEAR})
        odds = np.exp(own.clip(-700, 700))
        return odds if self.unknown is None else np.where(self.unknown, 0, odds)

    def _chances(self, rows: slice) -> np.ndarray:
        """Some records' chances of a catch in every year, as years × records.

        Working in odds takes one exponential for a record, and not one for each year.
        """
        of_years, odds = self.coefficients[self.design.block(YEAR)], self._own_odds[rows]
        sums = np.add.outer(np.exp(-of_years.clip(-700, 700)), odds)
        return np.divide(odds, sums, out=sums)

    @cached_property
    def totals(self) -> np.ndarray:
        """For each year, the sum of the records' chances of a catch, had all been in that year."""
        return np.sum([self._chances(rows).sum(axis=1) for rows in pieces(len(self.design), 2_048)], axis=0)

    def gradient(self, estimate: Estimate) -> np.ndarray:
        """The gradient of the log totals with respect to all the coefficients, as years × coefficients."""
        layout, year = estimate.joint.layout if estimate.find_joint else estimate.columns, estimate.block(YEAR)
        through = np.zeros((layout.rank, year.size))
        for piece in pieces(len(self.design)):
            chances, rows = self._chances(piece), Rows.of(layout, Chunk(self.design.records[piece]))
            derivatives = (chances * (1 - chances)).T
            through += rows.scattered().T @ derivatives
            through[rows.common] += rows.basis @ derivatives
        # A year's own coefficient moves every record, just as the intercept does.
        through[layout.places[year]] = 0
        return (through + layout.selector(year).toarray().T * through[0]).T / self.totals[:, None]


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
    def terms(self) -> Terms:
        return self.selection.terms

    @cached_property
    def years(self) -> np.ndarray:
        return np.array(self.design.block(YEAR).labels).astype(int)

    @cached_property
    def counts(self) -> np.ndarray:
        """The number of the part's records in each year."""
        year = self.design.block(YEAR)
        return self.fitter.columns.products(year, year).diagonal().astype(int)

    @cached_property
    def fitted(self) -> Fitted:
        return self.fitter.fitted(self.estimate)

    @cached_property
    def separated(self) -> np.ndarray | None:
        """The records that are fitted exactly by an infinite coefficient; None if there are none."""
        exact = self.fitter.separated(self.estimate, lambda: self.fitted)
        if exact is not None:  # a year with no zeros is a result, and is reported as one
            exact = exact & ~self.is_certain[self.design.records.year.codes]
        return exact if exact is not None and exact.any() else None

    @cached_property
    def is_certain(self) -> np.ndarray:
        """For each year, whether the chance of a catch is 1 because every record had one."""
        if not self.family.is_chance or self.family.is_penalised:
            return np.zeros(len(self.years), bool)
        return self.design.records.year.sums(self.design.records.catch == 0) == 0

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
        vessels = self.design.records.columns.get(VESSEL.text)
        if VESSEL not in self.terms and isinstance(vessels, Category) and vessels.codes.min() >= 0:
            blocks.append(self.design.block(VESSEL))
        return [block for block in dict.fromkeys(blocks) if block.size <= MOST_COEFFICIENTS]

    def is_like_year(self, term: Term) -> bool:
        """Whether one of the part's fixed terms can hardly be told from year.

        Its errors may not show that, since a term that takes the trend also shrinks the variance of random vessels.
        """
        if term == YEAR or is_of_fleet(term, self.design):
            return False
        return inflates_year(self.estimate, term, ~self.is_certain) or (
            term.is_main and any(follows_year_within(self.fitter.columns, term, fleet) for fleet in self._fleets)
        )

    @cached_property
    def unknown(self) -> np.ndarray | None:
        """The records of levels that were fished only in years of certain catches, which say nothing of a level."""
        if not self.is_certain.any():
            return None
        year, unknown = self.design.block(YEAR), np.zeros(len(self.design), bool)
        for block in self.estimate.columns.blocks:
            if block.levels and not block.curves and block is not year:
                is_unseen = self.fitter.columns.products(block, year)[:, ~self.is_certain].sum(axis=1) == 0
                unknown |= self.design.predictor({block: is_unseen.astype(float)}) > 0
        return unknown

    def log_index(self, coefficients: ByBlock | None = None) -> np.ndarray:
        """The centred log index, from the part's own coefficients or from others."""
        coefficients = coefficients or self.estimate.by_block()
        if self.family.is_chance:
            effects = np.log(YearChances(self.design, coefficients, self.unknown).totals)
        else:
            effects = coefficients[self.design.block(YEAR)]
        return effects - effects.mean()

    @cached_property
    def gradient(self) -> np.ndarray:
        """The gradient of the log index, as years × coefficients. The fixed coefficients come first."""
        if self.family.is_chance:
            rows = YearChances(self.design, self.estimate.by_block(), self.unknown).gradient(self.estimate)
        else:
            rows = self.estimate.columns.selector(self.design.block(YEAR)).toarray()
        return rows - rows.mean(axis=0)

    @cached_property
    def index(self) -> Index:
        """The part's canonical index, with its covariance by the delta method."""
        return Index(self.years, self.log_index(), self.gradient @ self.estimate.covariance_times(self.gradient.T))


def quickest_fitter(
    family: Family, design: Design, per: str | None, random: list[Term], has_smooths: bool, by_likelihood: bool = False
) -> Fitter:
    """The quickest fitter that can take this family, these random terms and any smooths."""
    if not family.is_logged:
        glm = Glm(design, family, per, by_likelihood)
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
    return Part(name, selection, fitter.estimate(terms))


def is_like_year(family: Family, design: Design, model: Model, name: str, terms: Terms) -> bool:
    """Whether the last of the terms could hardly be told from year, in a part that had them all."""
    if terms[-1] == YEAR or is_of_fleet(terms[-1], design):
        return False
    try:
        part = part_by(fitter_for(family, design, model, name, terms), name, tuple(dict.fromkeys((YEAR, *terms))))
    except ConvergenceError:
        return False
    except EstimationError:  # it cannot be told from year at all
        return True
    return part.is_like_year(terms[-1])


def _select(fitter: Fitter, model: Model, part: str) -> Selection:
    """Select a part's terms. Candidates compare only at one shape parameter, so tuning and selection alternate."""
    forced, offered = model.forced(part), model.offered(part)
    fitter.tune(tuple(forced))
    guard = (
        partial(is_like_year, fitter.family, fitter.columns.design, model, part) if model.total_variance_rule else None
    )
    for _ in range(5):
        selection = select(fitter, forced, offered, model.criterion, model.least_gain, model.interactions, guard)
        if not fitter.tune(selection.terms):
            return selection
    raise ConvergenceError("The terms chosen and the family's shape parameter did not settle together. Set `terms`.")


def _retraced(selection: Selection, fitter: Fitter) -> Selection:
    """The same steps by another fitter."""
    again = Selection(fitter, candidates=selection.candidates)
    fitter.tune(selection.terms)
    for step in selection.steps:
        again.steps.append(replace(again.trial(step.term), is_forced=step.is_forced))
    return again


def _estimated(name: str, selection: Selection) -> Part:
    check_year_effect(selection.fitter.columns, selection.terms)
    part = Part(name, selection, selection.fitter.estimate(selection.terms))
    if part.separated is not None:
        check_without_separated(part.design.records, part.separated, selection.terms)
    return part


def _selected(family: Family, design: Design, model: Model, name: str) -> Part:
    terms = (*model.forced(name), *model.offered(name))
    selection = _select(fitter_for(family, design, model, name, terms), model, name)
    if any(term.is_smooth for term in terms) and not any(term.is_smooth for term in selection.terms):
        # The index is then the one that these terms would give had no smooth been offered.
        selection = _retraced(selection, fitter_for(family, design, model, name, selection.terms))
    return _estimated(name, selection)


def _needs_penalty(part: Part) -> bool:
    """Whether a binomial part with rare zeros has void errors, or for want of zeros has fitted some catches exactly."""
    if are_void(part.index.table().cv).any():
        return True
    is_exact = part.separated is not None and (part.design.records.catch[part.separated] > 0).any()
    return part.has_few_zeros and bool(is_exact or part.is_certain.any())


def _with_rare_zeros(family: Family, design: Design, model: Model, name: str) -> Part:
    """A binomial part by maximum likelihood if that serves for the terms chosen, and otherwise with a weak penalty."""
    zeros, tried = design.records.year.sums(design.records.catch == 0), None
    if not zeros.all() and zeros.sum() < ZEROS_A_COEFFICIENT * len(zeros):  # the years alone need it
        return _selected(penalised_binomial(design.records), design, model, name)
    with suppress(EstimationError):
        part = _selected(family, design, model, name)
        if _needs_penalty(part):
            tried = part.terms
        elif not (part.has_few_zeros and part.selection.failures):
            return part
    penalised = _selected(penalised_binomial(design.records), design, model, name)
    if model.offered(name) and penalised.terms != tried:  # so that the same terms always give the same index
        with suppress(EstimationError):
            part = _estimated(
                name, _retraced(penalised.selection, fitter_for(family, design, model, name, penalised.terms))
            )
            if not _needs_penalty(part):
                return part
    return penalised


def fit_part(name: str, design: Design, model: Model) -> Part:
    """Select the terms of the model's part with this name, and fit them to the design's records."""
    family = family_of(model.parts[name], model)
    if family.is_chance and rare_zeros(design, (*model.forced(name), *model.offered(name))) is not None:
        return _with_rare_zeros(family, design, model, name)
    return _selected(family, design, model, name)
