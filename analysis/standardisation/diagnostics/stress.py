"""Stress tests: the index again with one thing changed, for each thing that a referee would ask about.

Dunn et al. (2000) ask how sensitive an index is to outliers and to the analyst's choices.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.standardisation.design.times import combined
from analysis.standardisation.diagnostics.areas import equal_weight_change
from analysis.standardisation.diagnostics.deletion import UNKNOWN_VESSEL, Deletions
from analysis.standardisation.diagnostics.merging import change_if_merged
from analysis.standardisation.diagnostics.refits import Recipe, Refits, near_confounding, thinned
from analysis.standardisation.diagnostics.variants import LARGE_IN_A_YEAR, Change, Variant
from analysis.standardisation.fitters.estimability import INFLATION, inflation
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part, is_like_year
from analysis.standardisation.records.arrays import MOST_RECORDS, Category, Records
from analysis.standardisation.records.exclusions import ROW, Sample
from analysis.standardisation.records.weights import PRIOR, to_effective_size
from analysis.standardisation.settings import ALTERED, Model
from analysis.standardisation.targeting.stress import targeting_variants
from analysis.standardisation.targeting.targeted import Targeted
from analysis.standardisation.terms import VESSEL, YEAR, Term, parse_term
from analysis.standardisation.wording import zero_test
from warehouse.console import counted
from warehouse.errors import EstimationError
from warehouse.findings import Columns, Private, Technical, Text, Vessels, quoted

WORTH_A_REFIT = 0.5  # of a large change. One step can fall well short, as it does for a huge catch


@dataclass(frozen=True)
class Stress:
    model: Model
    sample: Sample
    parts: Sequence[Part]
    index: Index  # before any allowance for creep
    by_vessel: pd.DataFrame  # as `without_each_vessel` gives it
    whole_fleet: Records | None  # with `is_core`, if a core rule left any vessel out
    area_groups: pd.DataFrame  # rows of results.area_group
    targeted: Targeted | None = None

    @cached_property
    def recipes(self) -> list[Recipe]:
        return [Recipe.of(part, self.model.per, self.model.zero_catch_kg) for part in self.parts]

    @cached_property
    def _records(self) -> Records:
        return thinned(self.sample.records)

    @cached_property
    def _refits(self) -> Refits:
        return Refits(self._records)

    @cached_property
    def _deletions(self) -> list[Deletions]:
        return [Deletions(part) for part in self.parts]

    def _with(
        self, recipes: Sequence[Recipe], refits: Refits | None = None, base: Refits | None = None, is_wider: bool = True
    ) -> Change | None:
        """From the model on the records of `base` to `recipes` on those of `refits`. Each is the sample's if not given.

        `is_wider` says that the variant has all that the model has, and more.
        """
        compare = Change.nested if is_wider else Change.between
        try:
            return compare((base or self._refits).index(self.recipes), (refits or self._refits).index(recipes))
        except EstimationError:
            return None

    @cached_property
    def _time_covariance(self) -> np.ndarray:
        return np.sum([part.time_covariance for part in self.parts], axis=0)

    def _by(self, in_time_effects: np.ndarray) -> Change:
        return Change.by(self.parts[0].index_from(in_time_effects, self._time_covariance))

    def _without(self, one_step: np.ndarray, gone: np.ndarray) -> Change | None:
        """`gone` marks records of the sample. They are really taken out if one step suggests much, or a year goes."""
        change, records = self._by(one_step), self.sample.records
        has_catch = records.has_size | bool(self.model.zero_catch_kg)
        if change.size < WORTH_A_REFIT and records.year.sums(has_catch & ~gone).all():
            return change
        try:
            return Change.between(self.index, Refits(records.where(~gone)).index(self.recipes))
        except EstimationError:
            return None

    def _altered_records(self) -> Iterator[Variant]:
        if isinstance(self.sample.records.columns.get(ALTERED), Category):
            gone = self.sample.records.category(ALTERED).codes >= 0
            if gone.any():
                own = [np.flatnonzero(part.design.records.category(ALTERED).codes >= 0) for part in self.parts]
                steps = [deletions.change(rows) for deletions, rows in zip(self._deletions, own, strict=True)]
                yield self._without_altered(int(gone.sum()), self._without(np.sum(steps, axis=0), gone))

    def _without_altered(self, count: int, change: Change | None) -> Variant:
        what = (f"Without the {counted(count, 'record')} that grooming altered",)
        remedy = "Check those changes in marts.grooming_log."
        return Variant("without altered records", what, change, "stress_altered_records", remedy)

    def _influential_records(self) -> Iterator[Variant]:
        part = self.parts[-1]
        records, pull = part.design.records, np.abs(part.fitted.score)
        groups = combined(records, [YEAR.text, *filter(None, [self.model.by])])
        rows = pd.Series(pull).groupby(groups.codes).idxmax().to_numpy()
        rows = rows[part.time_counts[part.time_of_records.codes[rows]] > 1]  # a time keeps its only record
        if not len(rows):
            return
        gone = np.isin(self.sample.records.numbers(ROW), records.numbers(ROW)[rows])
        change = self._without(self._deletions[-1].change(rows), gone)
        what: Text = ("Without the most influential record of each year",)
        if change and change.matters:
            level = change.worst_level
            of_year = rows[part.years[records.year.codes[rows]] == (change.of_levels[level] if level else change).year]
            if self.model.by:
                levels = records.category(self.model.by)[of_year]
                of_year = of_year[levels.labels[levels.codes].astype(str) == level] if level else of_year[:0]
            for event_id in self.sample.event_ids(records[of_year]).dropna():
                what += (", above all ", Private(f"record {quoted(event_id)}", "one of them"))
        remedy = "If that record is wrong, list it in an excluded_event source. If not, try a lognormal part."
        yield Variant("without influential records", what, change, "stress_influential_records", remedy)

    def _size_of(self, in_time_effects: np.ndarray) -> float:
        """`Change.size`, which needs no covariance."""
        first = self.parts[0]
        series = [(first.years, first.to_years), *first.to_levels.values()]
        return max(Change(Index(years, matrix @ in_time_effects, np.zeros(0))).size for years, matrix in series)

    def _without_vessel(self, vessel: str, one_step: np.ndarray) -> Change | None:
        vessels = self.sample.records.category("vessel_id")
        return self._without(one_step, np.append(vessels.labels.astype(str) == vessel, False)[vessels.codes])

    def _vessels(self, by_records: Change | None) -> Iterator[Variant]:
        known = self.by_vessel.drop(UNKNOWN_VESSEL, errors="ignore")
        if len(known):
            sizes = [round(self._size_of(row), 6) for row in known.to_numpy()]
            vessel = known.index[sizes.index(max(sizes))]
            change = self._without_vessel(vessel, known.loc[vessel].to_numpy())
            remedy = "Look for a change in its gear or its reporting, and give the assessment advised_cv."
            if change and by_records and _is_same_year_and_size(change, by_records):
                remedy = "One record of that year does as much, so check it first."
            what = "Without vessel ", Vessels([str(vessel)], is_quoted=True), ", which matters most"
            yield Variant("without each vessel", what, change, "stress_one_vessel", remedy)

    def _records_and_vessels(self) -> Iterator[Variant]:
        records = list(self._influential_records())
        yield from records
        yield from self._vessels(next((variant.change for variant in records if variant.is_warning), None))

    def _all_vessels(self) -> Iterator[Variant]:
        if self.whole_fleet is None:
            return
        everyone = thinned(self.whole_fleet)
        change = self._with(self.recipes, Refits(everyone), Refits(everyone.where(everyone.numbers("is_core") > 0)))
        what = ("With all vessels in place of the core fleet",)
        yield Variant("all vessels", what, change, "stress_core_fleet", "Try other core rules.")

    def _zeros(self) -> Iterator[Variant]:
        if list(self.model.parts) != ["positive"] or not (self.sample.records.catch == 0).any():
            return
        if self.model.censor and self.model.censor.below is not None:
            return  # a zero may then be a small catch, so the chance of a catch is not known
        (recipe,) = self.recipes
        remedy = f'Set family = "delta-{self.model.family}" in the model, or "tweedie".'
        if self.model.censor:
            remedy = "A delta model cannot be censored, so multiply this index by that of a binomial model."
        if recipe.zero_catch:
            remedy += " Take out `zero_catch_kg`."
            tests = {zero_test(constant): constant for constant in self.model.stress_zero_catch_kg}
            for test, constant in (tests or {"another constant for zeros": 10 * recipe.zero_catch}).items():
                change = self._with([replace(recipe, zero_catch=constant)], is_wider=False)
                yield Variant(test, (f"With {zero_test(constant)}",), change, "stress_zero_constant", remedy)
        else:
            refits = self._refits
            if PRIOR in self._records.columns:  # a binomial part takes them for counts, so their scale would matter
                prior = to_effective_size(self._records.numbers(PRIOR))
                refits = Refits(Records({**self._records.columns, PRIOR: prior}))
            change = self._with([recipe.of_the_chance(), recipe], refits)
            what = ("With the zero catches, in a delta model",)
            cause = ("The share of zero catches changes over the years, and the model leaves them out.",)
            yield Variant("zeros included", what, change, "stress_zero_catches", remedy, cause)

    def _candidates(self) -> Iterator[Variant]:
        usable = {part.name: part.selection.passed_over for part in self.parts}
        for term in map(parse_term, self.model.candidates):
            if any(term in terms for terms in usable.values()):
                recipes = [replace(r, terms=(*r.terms, term)) if term in usable[r.name] else r for r in self.recipes]
                change = self._with(recipes)
                cause: Text = (
                    "Fishing has changed in ",
                    Columns([str(term)]),
                    ", which explains little but moves the index.",
                )
                remedy = f'Add "{term}" to `terms`.'
                like_year = (
                    is_like_year(part.family, part.design, self.model, part.name, (*part.terms, term))
                    for part in self.parts
                    if term in usable[part.name]
                )
                if change and change.matters and any(like_year):
                    cause, remedy = _confounded(term), "Put it in `terms` only if outside evidence supports that."
                what = "With ", Columns([str(term)]), ", which was passed over"
                yield Variant(f"with {term}", what, change, "stress_omitted_term", remedy, cause)

    def _fixed_vessels(self) -> Iterator[Variant]:
        def made_fixed(recipe: Recipe) -> Recipe:
            if VESSEL not in recipe.random:
                return recipe
            return replace(recipe, terms=(*recipe.terms, VESSEL), random=tuple(t for t in recipe.random if t != VESSEL))

        if any(VESSEL in recipe.random for recipe in self.recipes):
            change = self._with([made_fixed(recipe) for recipe in self.recipes])
            yield Variant(
                "fixed vessels",
                ("With vessel as a fixed term",),
                change,
                "stress_random_vessels",
                remedy="Move vessel_id to `terms`.",
                cause=("Random effects shrink a trend in fishing power into the index.",),
            )

    def _effort_as_a_term(self) -> Iterator[Variant]:
        per = self.model.per
        if not per:
            return
        term = parse_term(f"log({per})")
        recipes = [
            recipe
            if any(factor.column == per for own in recipe.terms for factor in own.factors)
            else replace(recipe, terms=(*recipe.terms, term))
            for recipe in self.recipes
        ]
        if recipes != self.recipes:
            has_effort = self._records.numbers(per) > 0  # a binomial model keeps the records that have none
            refits = self._refits if has_effort.all() else Refits(self._records.where(has_effort))
            change = self._with(recipes, refits, base=refits)
            cause: Text = ("Catch is not in proportion to effort",)
            if change and self.parts[0].family.is_chance:
                # `per` says that effort bears on the chance, so only a positive part's share has to be proved.
                chance, *positive = (
                    Change.nested(refits.index([old]), refits.index([new]))
                    for old, new in zip(self.recipes, recipes, strict=True)
                )
                change = change.judged_by(positive[0].ratio.covariance if positive else 0 * chance.ratio.covariance)
                if not positive or chance.size > positive[0].size:
                    cause = "A binomial part does not use ", Technical("`per`", "the effort")
            yield Variant(
                "effort as a term",
                ("With ", Columns([str(term)]), " as a term"),
                change,
                "stress_effort_term",
                remedy=f'Add "{term}" to `terms`.',
                cause=(*cause, ", and ", Columns([per]), " for each record has changed."),
            )

    def _inflating_terms(self) -> Iterator[Variant]:
        found = [near_confounding(part, self.model) for part in self.parts]
        told = {term for own in found if own for term in own.terms}
        # Beside experience, vessel is tied to year too. That is one cause, so the rest are judged without those told.
        rest = [own.without if own else part for own, part in zip(found, self.parts, strict=True)]
        for term in dict.fromkeys(term for part in self.parts for term in part.terms if not term.is_time):
            parts = self.parts if term in told else rest
            having = [part for part in parts if term in part.terms]
            times = max(inflation(part.estimate, term, part.times, ~part.is_certain) for part in having)
            if times > INFLATION or term in told:
                why = f", which multiplies the variance of the year effects by {times:,.0f}" * (times > INFLATION)
                recipes = [replace(r, terms=tuple(own for own in r.terms if own != term)) for r in self.recipes]
                yield Variant(
                    f"without {term}",
                    ("Without ", Columns([str(term)]), why),
                    self._with(recipes, is_wider=False),
                    "stress_confounded_term",
                    cause=_confounded(term),
                    repeats_a_check=term in told,
                )

    def _areas(self) -> Iterator[Variant]:
        if not self.model.is_summed and not self.model.by and (found := equal_weight_change(self.parts)):
            name, log_change, variance_ratio = found
            change = Change.by(Index(self.index.years, log_change, variance_ratio * self.index.covariance))
            yield Variant(
                "a trend for each area",
                ("With a trend for each ", Columns([name]), ", summed with equal weights"),
                change,
                "stress_area_trends",
                remedy=f'Add area_weights = {{ by = "{name}" }} to the model, with their km2, or spatial = {{}}.',
                cause=("The areas disagree, and the index follows those most fished.",),
            )

    def _merged(self, name: str, group: dict[str, int]) -> Change | None:
        if len(self.sample.records) > MOST_RECORDS:  # one step on them all is better than a refit of a few
            steps = [change_if_merged(part, parse_term(name), group) for part in self.parts]
            if len(known := [step for step in steps if step is not None]) == len(steps):
                return self._by(np.sum(known, axis=0))
        column, count = self._records.category(name), max(group.values()) + 1
        codes = np.array([group.get(str(label), count) for label in column.labels])[column.codes]
        merged = Category(codes, np.arange(count + 1).astype(str).astype(object)).trimmed()
        refits = Refits(Records({**self._records.columns, name: merged}))
        return self._with(self.recipes, refits, is_wider=False)

    def _merged_areas(self) -> Iterator[Variant]:
        if self.area_groups.empty:
            return
        for term, areas in self.area_groups[self.area_groups.part == self.parts[-1].name].groupby("term"):
            name, group = str(term).strip(), dict(zip(areas.level, areas.area_group - 1, strict=True))
            if (count := areas.area_group.max()) < len(areas):
                what = f"With the {len(areas)} levels of ", Columns([name]), f" merged into {count}"
                yield Variant(f"merged {name}", what, self._merged(name, group))

    def _targeting(self) -> Iterator[Variant]:
        if self.targeted:
            yield from targeting_variants(self.targeted, self.recipes, self._records, self._refits)

    def _creep(self) -> Iterator[Variant]:
        for percent in (1, 2):
            change = Change.between(self.index, self.index.with_creep(percent))
            yield Variant(f"creep of {percent}%", (f"With {percent}% more fishing power each year",), change)

    def variants(self) -> list[Variant]:
        tests = (
            *(self._altered_records, self._records_and_vessels, self._all_vessels, self._zeros),
            *(self._candidates, self._fixed_vessels, self._effort_as_a_term, self._inflating_terms, self._areas),
            *(self._targeting, self._merged_areas, self._creep),
        )
        return [variant for test in tests for variant in test()]


def _confounded(term: Term) -> Text:
    return "The data can hardly tell ", Columns([str(term)]), " from year, or its effect from abundance."


def _is_same_year_and_size(one: Change, other: Change) -> bool:
    return one.year == other.year and abs(one.in_year - other.in_year) < LARGE_IN_A_YEAR
