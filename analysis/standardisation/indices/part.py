"""One linear predictor with its selected terms. A delta model has two parts, and any other model one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.estimability import check_without_separated, check_year_effect
from analysis.standardisation.fitters.families import Family, Lognormal, family_of
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.mixed import Mixed
from analysis.standardisation.fitters.penalised import Penalised
from analysis.standardisation.fitters.protocol import ByBlock, ConvergenceError, Estimate, Fitted, Fitter, Terms
from analysis.standardisation.fitters.stepwise import Selection, select
from analysis.standardisation.indices.by_year import Marginal, YearEffect, YearPredictions
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import YEAR, Term


@dataclass(frozen=True)
class Part:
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
        if not self.family.is_chance:
            return np.zeros(len(self.years), bool)
        return self.design.records.year.sums(self.design.records.catch == 0) == 0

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

    def _predictions(self, coefficients: ByBlock) -> YearPredictions:
        return YearPredictions(self.design, coefficients, self.unknown)

    @property
    def _index_rule(self) -> Marginal | YearEffect:
        return Marginal() if self.family.is_chance else YearEffect()

    def log_index(self, coefficients: ByBlock | None = None) -> np.ndarray:
        """Centred, from the part's own coefficients or from others."""
        effects = self._index_rule.log_index(self._predictions(coefficients or self.estimate.by_block()))
        return effects - effects.mean()

    @cached_property
    def _index_and_gradient(self) -> tuple[np.ndarray, np.ndarray]:
        """Together, since they rest on the same predictions."""
        rule, predictions = self._index_rule, self._predictions(self.estimate.by_block())
        effects, rows = rule.log_index(predictions), rule.gradient(predictions, self.estimate)
        return effects - effects.mean(), rows - rows.mean(axis=0)

    @property
    def gradient(self) -> np.ndarray:
        """Of the log index with respect to the coefficients, of which the fixed ones come first."""
        return self._index_and_gradient[1]

    @cached_property
    def index(self) -> Index:
        log_index, gradient = self._index_and_gradient
        return Index(self.years, log_index, gradient @ self.estimate.covariance_times(gradient.T))


def quickest_fitter(
    family: Family, design: Design, per: str | None, random: list[Term], has_smooths: bool, by_likelihood: bool = False
) -> Fitter:
    if isinstance(family, Lognormal):
        squares = LeastSquares(design, per)
        return Penalised(squares, random) if has_smooths else Mixed(squares, random) if random else squares
    plain = Glm(design, family, per, by_likelihood)
    return Penalised(plain, random) if has_smooths or random else plain


def _select(fitter: Fitter, model: Model, part: str) -> Selection:
    """Where candidates compare only at one value of a shape parameter, tuning and selection alternate."""
    forced, offered = model.forced(part), model.offered(part)
    fitter.tune(tuple(forced))
    for _ in range(5):
        selection = select(fitter, forced, offered, model.criterion, model.least_gain, model.interactions)
        if not fitter.tune(selection.terms):
            return selection
    raise ConvergenceError("The terms chosen and the family's shape parameter did not settle together. Set `terms`.")


def fit_part(name: str, design: Design, model: Model) -> Part:
    family, random = family_of(model.parts[name], model.tweedie_power), model.random_in(name)
    by_likelihood = model.dispersion == "likelihood"
    offers_smooths = any(term.is_smooth for term in (*model.forced(name), *model.offered(name)))
    selection = _select(quickest_fitter(family, design, model.per, random, offers_smooths, by_likelihood), model, name)
    if offers_smooths and not any(term.is_smooth for term in selection.terms):
        # The index is then the one that these terms would give had no smooth been offered.
        plain = Selection(quickest_fitter(family, design, model.per, random, False, by_likelihood))
        plain.fitter.tune(selection.terms)
        for step in selection.steps:
            plain.steps.append(replace(plain.trial(step.term), is_forced=step.is_forced))
        selection = replace(plain, candidates=selection.candidates)
    check_year_effect(selection.fitter.columns, selection.terms)
    part = Part(name, selection, selection.fitter.estimate(selection.terms))
    if part.separated is not None:
        check_without_separated(design.records, part.separated, selection.terms)
    return part
