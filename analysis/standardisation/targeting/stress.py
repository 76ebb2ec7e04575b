"""The stress tests of a model that has `targeting`."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.standardisation.diagnostics.refits import Recipe, Refits, thinned
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.reading import read_sample
from analysis.standardisation.records.weights import with_weights
from analysis.standardisation.targeting.clusters import Clusters, find_clusters
from analysis.standardisation.targeting.components import Components, find_components
from analysis.standardisation.targeting.mix import Mix
from analysis.standardisation.targeting.stephens_maccall import Filter
from analysis.standardisation.targeting.targeted import Targeted
from analysis.standardisation.terms import Term, crossing, parse_term
from warehouse.errors import EstimationError

WITHOUT, WITHOUT_OWN = "without targeting", "targeting without own species"
AT_STEADY = "targeting at steady abundance"
KIND = "stress_targeting_own_species"
GOOD_PART = 1 / 3
WORTH_A_SECOND_ROUND = 0.5  # of a large change. The second starts from a better index than the first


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


@dataclass(frozen=True)
class _Rescored:
    """The model fitted again with other tactics or scores."""

    targeted: Targeted
    rule: Clusters | Components
    recipes: Sequence[Recipe]
    records: Records
    base: Index

    @cached_property
    def _is_needed(self) -> np.ndarray:
        """The rows of the records' trips."""
        trips = self.targeted.mix.trips
        return np.isin(trips, trips[self.targeted.places_of(self.records)])

    def _index(self, rule: Clusters | Components, mix: Mix) -> Index:
        """`mix` is of the needed rows."""
        places = np.searchsorted(np.flatnonzero(self._is_needed), self.targeted.places_of(self.records))
        columns = {name: column[places] for name, column in rule.columns(mix).items()}
        columns = {name: own.trimmed() if isinstance(own, Category) else own for name, own in columns.items()}
        lost = set(self.targeted.model.targeting_columns) - set(columns)
        index = Refits(Records({**self.records.columns, **columns})).index([_without(r, lost) for r in self.recipes])
        # Levels of `by` that are tactics now have other records, so only the whole index is compared.
        return replace(index, of_levels={}) if self.targeted.model.by in columns else index

    def from_other_species(self) -> Index:
        """With as many tactics or components as the model has. To catch no other species is a mix like any other."""
        mix = self.targeted.mix.where(self._is_needed).without_own()
        if isinstance(self.rule, Clusters):
            seed = self.targeted.model.seed
            return self._index(find_clusters(mix, len(self.rule.labels), seed, with_empty=True), mix)
        number = min(self.rule.loadings.shape[1], len(mix.species))
        return self._index(find_components(mix, number, with_empty=True), mix)

    def at_steady_abundance(self, index: Index) -> Index:
        """With the species' own catches divided by an index before the shares are taken.

        Tactics that follow what was aimed at are much as they were. Those that follow how good a catch was no longer
        change with the stock, and so give back the part of its trend that they took.
        """
        years = self.targeted.rows["fishing_year"][self._is_needed].astype(float)
        abundance = np.exp(np.interp(years.fillna(index.years[0]), index.years, index.log_value))
        return self._index(self.rule, self.targeted.mix.where(self._is_needed).with_own_over(abundance))


def _confirms(at_steady: Change, of_others: Change) -> bool:
    """Whether the first change matters itself, or repeats a good part of the second."""
    years = np.intersect1d(at_steady.ratio.years, of_others.ratio.years)
    first, second = (change.ratio.within(years).log_value for change in (at_steady, of_others))
    return at_steady.matters or bool(first @ second > GOOD_PART * second @ second)


def _of_own_species(rescored: _Rescored) -> Iterator[Variant]:
    """Without the fishery's own species, targets are told apart less well, which moves the index too.

    So that test is a warning only if the next confirms that the tactics or components have taken some of the trend.
    """
    base, of_others, at_steady = rescored.base, None, None
    with suppress(EstimationError):
        of_others = rescored.from_other_species()
    with suppress(EstimationError):
        first = rescored.at_steady_abundance(of_others or base)
        is_slight = Change.between(base, first).size < WORTH_A_SECOND_ROUND
        at_steady = Change.between(base, first if is_slight else rescored.at_steady_abundance(first))
    made = "tactics" if isinstance(rescored.rule, Clusters) else "components"
    lower = "Try a lower `number`" if isinstance(rescored.rule, Clusters) else "Try clusters"
    remedy = f"{lower}. If that is no better, the fleet may have only one target: leave `targeting` out."
    cause = (f"The {made} partly tell good catches of the species from poor ones, which hides some of its change.",)
    change = Change.between(base, of_others) if of_others else None
    is_cleared = bool(change and change.matters and at_steady and not _confirms(at_steady, change))
    first_test = Variant(
        WITHOUT_OWN,
        (f"With the {made} found from the other species alone" + ", which tell targets apart less well" * is_cleared,),
        change,
        "" if is_cleared else KIND,
        remedy,
        cause,
    )
    yield first_test
    what = (f"With the {made} that the records would have if the species' abundance were steady",)
    yield Variant(AT_STEADY, what, at_steady, "" if first_test.is_warning else KIND, remedy, cause)


def targeting_variants(
    targeted: Targeted, recipes: Sequence[Recipe], records: Records, refits: Refits
) -> Iterator[Variant]:
    """`refits` are on `records`, which are the sample or some of it."""
    rule, what = targeted.scorer.rule, ("Without the allowance for targeting",)
    if isinstance(rule, Filter):
        yield Variant(WITHOUT, what, _without_filter(targeted, recipes))
        return
    base, change = None, None
    with suppress(EstimationError):
        base = refits.index(recipes)
        change = Change.between(base, refits.index([_without(r, targeted.model.targeting_columns) for r in recipes]))
    yield Variant(WITHOUT, what, change)
    if base:
        yield from _of_own_species(_Rescored(targeted, rule, recipes, records, base))
