"""Whether the period that was assumed for a `cyclic` term decides the index."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.standardisation.design.factors import ArrayValues
from analysis.standardisation.design.splines import is_period_assumed, period_of
from analysis.standardisation.diagnostics.checks import Check
from analysis.standardisation.diagnostics.refits import Recipe, Refits, thinned
from analysis.standardisation.diagnostics.variants import Change
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import Factor, Term
from warehouse.errors import EstimationError


def _with_free_ends(recipe: Recipe, cyclic: Factor) -> Recipe:
    free = replace(cyclic, function="smooth")
    terms = (Term(term.text, tuple(free if own == cyclic else own for own in term.factors)) for term in recipe.terms)
    changed = tuple(dict.fromkeys(terms))
    return recipe if changed == recipe.terms else replace(recipe, terms=changed, tuning=None)


def check_periods(parts: Sequence[Part], records: Records, model: Model) -> Iterator[Check]:
    """For each cyclic term with no known period, the index is set beside one in which the curve's ends are free."""
    factors = dict.fromkeys(factor for part in parts for term in part.terms for factor in term.factors)
    for factor in filter(is_period_assumed, factors):
        name, period = factor.value_name, period_of(factor, ArrayValues(factor, parts[0].design.records))
        words = f"cyclic({name}) takes the range of the records, {period:.4g}, as its period, and joins the two ends."
        refits, recipes = Refits(thinned(records)), [Recipe.of(part, model.per, model.zero_catch_kg) for part in parts]
        try:
            free = refits.index([_with_free_ends(recipe, factor) for recipe in recipes])
            change = Change.nested(refits.index(recipes), free)
        except EstimationError:
            change = None
        text = (f"{words} With the ends free, ", *(change.text if change else ["the model cannot be fitted"]), ".")
        remedy = f"Give the whole period, as in cyclic({name}, 365) for days, or use smooth({name})."
        yield Check("cyclic_period", text if change is None or change.matters else (), text, "", remedy, change)
