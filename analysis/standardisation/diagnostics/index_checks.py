"""Checks of the whole index: whether an assumed period decides it, and whether its c.v.s mean anything."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.standardisation.design.splines import is_period_assumed, period_of
from analysis.standardisation.diagnostics.checks import Check, term_names
from analysis.standardisation.diagnostics.refits import Recipe, Refits, thinned
from analysis.standardisation.diagnostics.variants import Change
from analysis.standardisation.fitters.estimability import inflates_year
from analysis.standardisation.indices.canonical import are_void
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import VESSEL, Factor, Term
from analysis.standardisation.wording import term_words
from analysis.words import sentence_case
from warehouse.errors import EstimationError
from warehouse.findings import Technical, Text, Years


def _with_free_ends(recipe: Recipe, cyclic: Factor) -> Recipe:
    free = replace(cyclic, function="smooth")
    terms = (Term(term.text, tuple(free if own == cyclic else own for own in term.factors)) for term in recipe.terms)
    changed = tuple(dict.fromkeys(terms))
    return recipe if changed == recipe.terms else replace(recipe, terms=changed, tuning=None)


def check_periods(parts: Sequence[Part], records: Records, model: Model) -> Iterator[Check]:
    """For each cyclic term with no known period, the index is set beside one in which the curve's ends are free."""
    factors = dict.fromkeys(factor for part in parts for term in part.terms for factor in term.factors)
    for factor in filter(is_period_assumed, factors):
        values = parts[0].design.values(factor)
        low, high = values.bounds()
        if low == high:  # the curve is flat, whatever its period
            continue
        name, period = factor.value_name, period_of(factor, values)
        curve = Technical(f"cyclic({name})", f"The cyclic curve for {term_words(name)}")
        words = f" takes the range of the records, {period:.4g}, as its period, and joins the two ends."
        refits, recipes = Refits(thinned(records)), [Recipe.of(part, model.per, model.zero_catch_kg) for part in parts]
        try:
            free = refits.index([_with_free_ends(recipe, factor) for recipe in recipes])
            change = Change.nested(refits.index(recipes), free)
        except EstimationError:
            change = None
        text = (
            curve,
            f"{words} With the ends free, ",
            *(change.text if change else ["the model cannot be fitted"]),
            ".",
        )
        remedy = f"Give the whole period, as in cyclic({name}, 365) for days, or use smooth({name})."
        yield Check("cyclic_period", text if change is None or change.matters else (), text, "", remedy, change)


def _with_fewer_terms(parts: Sequence[Part]) -> list[str]:
    """The ways of making the model smaller that it has not already taken."""
    terms = {term for part in parts for term in part.terms if not term.is_time}
    return ["use fewer `terms`"] * bool(terms) + ["move vessel_id to `random`"] * (VESSEL in terms)


def _advice(*options: str) -> str:
    return f"{sentence_case(', or '.join(options))}."


def _cause(parts: Sequence[Part]) -> tuple[Text, str]:
    """Why the regression errors are void, and what to do."""
    part = max(parts, key=lambda part: np.nan_to_num(part.index.log_se, nan=np.inf).max())
    if not are_void(part.index.table().cv).any() and len(parts) == 1:
        advice = _advice("sum over less", *_with_fewer_terms(parts))
        return ("The total rests on ground of which the records say little.",), advice
    if part.separated is not None or part.is_certain.any():
        return (
            ("Some years or levels have only zero catches, or none, and the rest do not settle the year effects.",),
            _advice(*_with_fewer_terms([part]), "narrow the years"),
        )
    others = [term for term in part.terms if not term.is_time]
    if terms := [term for term in others if inflates_year(part.estimate, term, part.times, ~part.is_certain)]:
        cause = "The data can hardly tell ", term_names(terms), " from year."
        return cause, "Take that out of `terms` and `candidates`."
    return ("The catches are too few, or too variable, for the model.",), "Check the largest, or narrow the years."


def check_errors(index: pd.DataFrame, parts: Sequence[Part]) -> Iterator[Check]:
    """A failed check if any c.v. in `index`, the rows of results.cpue_index, is void."""
    by_regression, by_vessel = are_void(index.cv), are_void(index.vessel_cv) & index.vessel_cv.notna().to_numpy()
    if by_regression.any():
        column, years, (cause, advice) = "cv", index.fishing_year[by_regression], _cause(parts)
    elif by_vessel.any():
        column, years = "vessel_cv", index.fishing_year[by_vessel]
        cause = ("Leaving out one vessel changes the index beyond recognition.",)
        advice = _advice("widen the fleet", *_with_fewer_terms(parts), "narrow the years")
    else:
        return
    size = f"reaches {index[column].max():.3g}" if np.isfinite(index[column].max()) else "is not finite"
    which = Technical(column, "the c.v." if column == "cv" else "the vessel c.v.")
    found = "The errors of the index are void in ", Years(years.tolist(), most=8), ": ", which, f" {size}. ", *cause
    yield Check("void_errors", found, (), remedy=f"Do not give them to an assessment. {advice}")
