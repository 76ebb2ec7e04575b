"""A model fitted again with one thing changed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from analysis.standardisation.design.sums import Design
from analysis.standardisation.design.times import in_times_with_catch
from analysis.standardisation.diagnostics.variants import Change
from analysis.standardisation.fitters.families import Binomial, Family
from analysis.standardisation.fitters.penalised import PenalisedGlm
from analysis.standardisation.fitters.protocol import Fitter, Terms, Tuning
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part, fitter_for, part_by, quickest_fitter
from analysis.standardisation.records.arrays import MOST_RECORDS, Category, Records
from analysis.standardisation.records.exclusions import ROW
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import VESSEL, Term, time_among
from warehouse.errors import EstimationError

NEARLY_CONFOUNDED = "It is nearly confounded with year, so the data can hardly tell its effect from abundance."


@dataclass(frozen=True)
class Recipe:
    """All that is needed to fit one part."""

    name: str
    family: Family
    per: str | None
    terms: Terms
    random: Terms = ()
    tuning: Tuning | None = None
    zero_catch: float | None = None

    @classmethod
    def of(cls, part: Part, per: str | None, zero_catch: float | None) -> "Recipe":
        random = tuple(effect.block.term for effect in part.estimate.random)
        return cls(part.name, part.family, per, part.terms, random, part.estimate.tuning, zero_catch)

    def of_the_chance(self) -> "Recipe":
        """A binomial part to go with this one. Variances take long to find, so a random vessel term becomes fixed."""
        terms = dict.fromkeys((*self.terms, *(term for term in self.random if term == VESSEL)))
        return Recipe("binomial", Binomial(), None, tuple(terms))

    def with_term(self, term: Term) -> "Recipe":
        return replace(self, terms=(*self.terms, term))


def _fingerprints(records: Records) -> np.ndarray:
    """A number from each record's contents, so that thinning does not depend on the order of the rows."""
    columns = {
        name: column.codes if isinstance(column, Category) else column
        for name, column in records.columns.items()
        if name != ROW
    }
    return np.asarray(pd.util.hash_pandas_object(pd.DataFrame(columns, copy=False), index=False))


def thinned(records: Records) -> Records:
    """At most about MOST_RECORDS, shared equally among the years. A change shows as well in these as in millions."""
    if len(records) <= MOST_RECORDS:
        return records
    fingerprints = np.concatenate([_fingerprints(piece) for _, piece in records.chunks()])
    keep, most = np.zeros(len(records), bool), MOST_RECORDS // len(records.year.labels)
    for rows in records.year.groups():
        evenly = np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)
        keep[rows[np.argsort(fingerprints[rows])[evenly]]] = True
    return records.where(keep)


class Refits:
    """Any models on one set of records. A part that is asked for twice is fitted once.

    Its family's shape is held, and outside the lognormal its variances.
    """

    def __init__(self, records: Records) -> None:
        self._records = records
        self._fitters: dict[tuple[Recipe, bool], Fitter] = {}
        self._parts: dict[Recipe, Part] = {}

    def _design(self, recipe: Recipe) -> Design:
        records = self._records
        if recipe.zero_catch:
            records = Records(
                {**records.columns, "catch_kg": np.where(records.catch > 0, records.catch, recipe.zero_catch)}
            )
        if recipe.name == "positive":
            records = records.where(records.has_size)
        if recipe.name != "positive" or recipe.family.is_censored:
            records = in_times_with_catch(records, time_among(recipe.terms))
        if len(records.year.labels) < 2:
            raise EstimationError("An index needs catches in two years.")
        return Design(records)

    def _fitter(self, recipe: Recipe) -> Fitter:
        key = replace(recipe, terms=()), any(term.is_smooth for term in recipe.terms)
        if key not in self._fitters:
            fitter = quickest_fitter(recipe.family, self._design(recipe), recipe.per, list(recipe.random), key[1])
            if isinstance(fitter, PenalisedGlm):
                fitter.held = recipe.tuning
            self._fitters[key] = fitter
        return self._fitters[key]

    def part(self, recipe: Recipe) -> Part:
        if recipe not in self._parts:
            self._parts[recipe] = part_by(self._fitter(recipe), recipe.name, recipe.terms)
        return self._parts[recipe]

    def index(self, recipes: Sequence[Recipe]) -> Index:
        return reduce(Index.times, (self.part(recipe).index for recipe in recipes))


@dataclass(frozen=True)
class NearConfounding:
    terms: tuple[Term, ...]
    without: Part  # the part without them
    change: Change  # in the index, without them


def near_confounding(part: Part, model: Model) -> NearConfounding | None:
    """The part's terms that are nearly confounded with year, if the index is much changed without them."""
    terms = tuple(filter(part.is_like_year, part.terms))
    if not terms:
        return None
    with suppress(EstimationError):
        rest = tuple(term for term in part.terms if term not in terms)
        without = part_by(fitter_for(part.family, part.design, model, part.name, rest), part.name, rest)
        if (change := Change.between(part.index, without.index)).matters:
            return NearConfounding(terms, without, change)
    return None
