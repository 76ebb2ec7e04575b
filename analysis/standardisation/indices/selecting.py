"""Selecting a part's terms and fitting them, with a weak penalty where zero catches are rare."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.estimability import (
    check_without_separated,
    check_year_effect,
)
from analysis.standardisation.fitters.families import Family, family_of
from analysis.standardisation.fitters.protocol import ConvergenceError, Fitter
from analysis.standardisation.fitters.rare_zeros import ZEROS_A_COEFFICIENT, penalised_binomial, rare_zeros
from analysis.standardisation.fitters.stepwise import Selection, select
from analysis.standardisation.indices.canonical import are_void
from analysis.standardisation.indices.part import Part, fitter_for, is_like_year
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import YEAR
from warehouse.errors import EstimationError


def _select(fitter: Fitter, model: Model, part: str) -> Selection:
    """Select a part's terms. Candidates compare only at one shape parameter, so tuning and selection alternate."""
    forced, offered, interactions = model.to_select(part)
    fitter.tune(tuple(forced))
    guard = (
        partial(is_like_year, fitter.family, fitter.columns.design, model, part) if model.total_variance_rule else None
    )
    for _ in range(5):
        selection = select(
            fitter, forced, offered, model.criterion, model.least_gain, interactions, guard, model.direction
        )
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
    part = Part(name, selection, selection.fitter.with_errors(selection.fitter.estimate(selection.terms)))
    if part.separated is not None:
        check_without_separated(part.design, part.separated, selection.terms)
    return part


def _selected(family: Family, design: Design, model: Model, name: str) -> Part:
    forced, offered, _ = model.to_select(name)
    terms = (*forced, *offered)
    selection = _select(fitter_for(family, design, model, name, terms), model, name)
    if any(term.is_smooth for term in terms) and not any(term.is_smooth for term in selection.terms):
        # The index is then the one that these terms would give had no smooth been offered.
        selection = _retraced(selection, fitter_for(family, design, model, name, selection.terms))
    return _estimated(name, selection)


def _needs_penalty(part: Part) -> bool:
    """Whether a binomial part with rare zeros has void errors, or for want of zeros has fitted some catches exactly."""
    if are_void(part.index.table().cv).any():
        return True
    is_exact = part.separated is not None and (part.separated & (part.design.catch > 0)).any()
    return part.has_few_zeros and bool(is_exact or part.is_certain.any())


def _with_rare_zeros(family: Family, design: Design, model: Model, name: str) -> Part:
    """A binomial part by maximum likelihood if that serves for the terms chosen, and otherwise with a weak penalty."""
    zeros, tried = design.cell_sums([design.block(YEAR)], design.catch == 0)[0], None
    if not zeros.all() and zeros.sum() < ZEROS_A_COEFFICIENT * len(zeros):  # the years alone need it
        return _selected(penalised_binomial(design), design, model, name)
    with suppress(EstimationError):
        part = _selected(family, design, model, name)
        if _needs_penalty(part):
            tried = part.terms
        elif not (part.has_few_zeros and part.selection.failures):
            return part
    penalised = _selected(penalised_binomial(design), design, model, name)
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
