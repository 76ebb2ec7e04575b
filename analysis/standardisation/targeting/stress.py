"""The stress tests of a model that has `targeting`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from analysis.standardisation.diagnostics.refits import Recipe, Refits, thinned
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.reading import read_sample
from analysis.standardisation.records.weights import with_weights
from analysis.standardisation.targeting.clusters import Clusters, find_clusters
from analysis.standardisation.targeting.components import Components, find_components
from analysis.standardisation.targeting.mix import Columns
from analysis.standardisation.targeting.stephens_maccall import Filter
from analysis.standardisation.targeting.targeted import Targeted
from analysis.standardisation.terms import Term, crossing, parse_term
from warehouse.errors import EstimationError

WITHOUT, WITHOUT_OWN = "without targeting", "targeting without own species"


def _uses(term: Term, names: Collection[str]) -> bool:
    return any(factor.column in names for factor in term.factors)


def _rest_of(term: Term, names: Collection[str]) -> Iterator[Term]:
    """What is left of a fixed term without these columns: tactic:month leaves month."""
    if term.is_time:
        yield crossing(*(factor.column for factor in term.factors if factor.column not in names))
    elif sides := [side for side in term.text.split(":") if not _uses(parse_term(side), names)]:
        yield parse_term(":".join(sides))


def _without(recipe: Recipe, names: Collection[str]) -> Recipe:
    terms = dict.fromkeys(rest for term in recipe.terms for rest in _rest_of(term, names))
    return replace(recipe, terms=tuple(terms), random=tuple(t for t in recipe.random if not _uses(t, names)))


def _without_filter(targeted: Targeted, recipes: Sequence[Recipe]) -> Change | None:
    everything = thinned(with_weights(read_sample(targeted.table, targeted.model).records, targeted.model))
    kept = everything.where(targeted.is_kept(targeted.places_of(everything)))
    try:
        return Change.between(Refits(kept).index(recipes), Refits(everything).index(recipes))
    except EstimationError:
        return None


def _from_other_species(targeted: Targeted, rule: Clusters | Components) -> Columns:
    """As many tactics or components as the model has. To have caught no other species is a mix like any other."""
    mix = targeted.mix.without_own()
    core = mix.where(targeted.is_learnt_from)
    if isinstance(rule, Clusters):
        return find_clusters(core, len(rule.labels), targeted.model.seed, with_empty=True).columns(mix)
    return find_components(core, min(rule.loadings.shape[1], len(mix.species)), with_empty=True).columns(mix)


def _without_own(
    targeted: Targeted, rule: Clusters | Components, recipes: Sequence[Recipe], records: Records, refits: Refits
) -> Change | None:
    try:
        places, others = targeted.places_of(records), _from_other_species(targeted, rule)
        columns = {name: column[places] for name, column in others.items()}
        columns = {name: own.trimmed() if isinstance(own, Category) else own for name, own in columns.items()}
        lost = set(targeted.model.targeting_columns) - set(columns)
        variant = Refits(Records({**records.columns, **columns})).index([_without(own, lost) for own in recipes])
        # Any levels of `by` that are tactics are now others, so only the whole index is compared.
        is_by_tactic = targeted.model.by in columns
        return Change.between(refits.index(recipes), replace(variant, of_levels={}) if is_by_tactic else variant)
    except EstimationError:
        return None


def targeting_variants(
    targeted: Targeted, recipes: Sequence[Recipe], records: Records, refits: Refits
) -> Iterator[Variant]:
    """`refits` are on `records`, which are the sample or some of it."""
    rule, what = targeted.scorer.rule, ("Without the allowance for targeting",)
    if isinstance(rule, Filter):
        yield Variant(WITHOUT, what, _without_filter(targeted, recipes))
        return
    try:
        plain = refits.index([_without(recipe, targeted.model.targeting_columns) for recipe in recipes])
        yield Variant(WITHOUT, what, Change.between(refits.index(recipes), plain))
    except EstimationError:
        yield Variant(WITHOUT, what, None)
    made = "tactics" if isinstance(rule, Clusters) else "components"
    yield Variant(
        WITHOUT_OWN,
        (f"With the {made} found from the other species alone",),
        _without_own(targeted, rule, recipes, records, refits),
        "stress_targeting_own_species",
        remedy="Try a lower `number` or another method. If the other species show no change of target, leave "
        "`targeting` out.",
        cause=(f"The {made} may only be telling good catches of the species from poor ones, which hides its trend.",),
    )
