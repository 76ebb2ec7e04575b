"""The index with the censoring that a screen of the records suggests."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.standardisation.causes import piles
from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.censoring.settings import CENSORED_FAMILIES, Censor
from analysis.standardisation.diagnostics.refits import Recipe
from analysis.standardisation.diagnostics.variants import Variant
from analysis.standardisation.fitters.families import CENSORED
from analysis.standardisation.records.trips import trip_numbers
from analysis.standardisation.settings import Model, PartTerms
from analysis.standardisation.targeting.mix import species_in_each
from warehouse.findings import Private, Text, Years

LEAST_LISTED = "least_listed_kg"
SHORTEST_LIST = 3
MANY = 0.05  # of the records


@dataclass(frozen=True)
class Suggestion:
    """A bound that the records seem to have."""

    kind: str
    test: str
    key: str  # of `censor`
    bound: float | str
    cause: Text
    false_zeros: np.ndarray  # the rows whose zeros it would explain
    columns: dict[str, np.ndarray]  # that the rows need for it
    first_step: str = ""  # of the remedy, before `censor` is set


def _amount(value: float, subset: Subset, public: str = "one value") -> Private:
    """It is a catch, and may be one vessel's."""
    return Private(f"{value:,g} {'fish' if subset.measure == 'number' else 'kg'}", public)


def _in_years(mark: piles.Mark, subset: Subset) -> Text:
    is_most = len(mark.years) > 0.8 * subset.rows["fishing_year"].nunique()
    return () if is_most else (" in ", Years(mark.years, most=6))


def _upper_limit(subset: Subset, catch: np.ndarray, year: np.ndarray) -> Iterator[Suggestion]:
    if mark := piles.upper_limit(catch, year):
        cause = "Catches pile up at ", _amount(mark.value, subset), *_in_years(mark, subset), ", as under a bag limit."
        yield Suggestion("catch_limit", "catch limit", "above", mark.value, cause, np.zeros(len(catch), bool), {})


def _trip_limit(subset: Subset, catch: np.ndarray, year: np.ndarray) -> Iterator[Suggestion]:
    rows = subset.rows
    if "trip_id" not in rows or rows["trip_id"].isna().all():
        return
    trip = pd.Series(trip_numbers(rows))
    totals = pd.Series(catch).groupby(trip).transform("sum").where(rows["trip_id"].notna().to_numpy())
    is_first = (~trip.duplicated() & trip.duplicated(keep=False)).to_numpy()
    # Three figures, since catches are rounded one by one.
    rounded = totals[is_first].map("{:.3g}".format).astype(float).to_numpy()
    if mark := piles.upper_limit(rounded, year[is_first]):
        limit = float(f"{totals[is_first][rounded == mark.value].median():.5g}")
        cause: Text = "Trips' totals pile up at ", _amount(limit, subset), *_in_years(mark, subset)
        cause += (", as under a trip limit.",)
        if rows.filter(["start_time", "day_of_fishing_year", "day"]).isna().all(axis=None):
            cause += (" With no days, each trip's records are taken to be in order.",)
        is_limited = (totals >= 0.99 * limit).to_numpy()
        yield Suggestion("trip_limit", "trip limit", "trip_limit", limit, cause, is_limited & (catch == 0), {})


def _short_lists(subset: Subset, catch: np.ndarray, year: np.ndarray) -> Iterator[Suggestion]:
    if subset.mix is None or subset.measure == "number":
        return
    catches, least = subset.mix.catches, subset.numbers(LEAST_LISTED)
    lengths = species_in_each(catches)
    mark = piles.upper_limit(lengths.astype(float), year, may_be_least=True)
    # A list that holds every species that is ever common has room for all.
    if not mark or not SHORTEST_LIST <= mark.value < np.sum(subset.mix.records_with_each() > 0.01 * len(lengths)):
        return
    length, first_step = int(mark.value), ""
    if np.isnan(least).all():
        by_size = np.lexsort((-catches.data, np.repeat(np.arange(len(lengths)), lengths)))
        least = np.full(len(lengths), np.nan)
        least[lengths >= length] = catches.data[by_size][catches.indptr[:-1][lengths >= length] + length - 1]
        first_step = f"Add top_species = {length} to the fishery. "
        if subset.species_are_columns:
            first_step = f"Add a column {LEAST_LISTED}, with the last of each full list's {length} largest catches. "
    if (is_hidden := (catch == 0) & (least > 0)).mean() > MANY:
        cause = (
            f"Lists of species are full at {length}",
            *_in_years(mark, subset),
            f", and {is_hidden.mean():.0%} of records leave this one off a full list. It may have been caught.",
        )
        columns = {LEAST_LISTED: least}
        yield Suggestion("short_lists", "short lists", "below", LEAST_LISTED, cause, is_hidden, columns, first_step)


def _small_catches(subset: Subset, catch: np.ndarray, year: np.ndarray) -> Iterator[Suggestion]:
    mark = piles.vanishing_catches(catch, year)
    if not (mark := mark or (piles.least_recorded(catch, year) if subset.measure == "weight" else None)):
        return
    amount, years = _amount(mark.value, subset, "a certain size"), _in_years(mark, subset)
    why = "rounded to zero" if mark.is_rounded else "discarded or not written down"
    cause = "Catches under ", amount, " vanish", *years, f", as if they were {why}."
    is_hidden = (catch == 0) & np.isin(year, mark.years)
    yield Suggestion("small_catches_missing", "lower bound", "below", mark.value, cause, is_hidden, {})


def suggestions(subset: Subset) -> list[Suggestion]:
    """At most one bound on each side, and none on a side that the model has censored."""
    catch, year = subset.numbers("catch_kg"), subset.rows["fishing_year"].astype(float).to_numpy()
    given, found = set(subset.model.censor.bounds if subset.model.censor else ()), list[Suggestion]()
    if not {"above", "trip_limit"} & given:
        # Single records can fill a trip's limit, and a trip of full bags has a round total. The lower is the real one.
        limits = [*_trip_limit(subset, catch, year), *_upper_limit(subset, catch, year)]
        found += sorted(limits, key=lambda own: float(f"{own.bound:.3g}"))[:1]
    if "below" not in given:
        found += [*_short_lists(subset, catch, year), *_small_catches(subset, catch, year)][:1]
    return found


def _family(subset: Subset) -> str:
    """The family nearest to the model's that can be censored."""
    own = subset.model.family.removeprefix("delta-")
    if own == subset.model.family and own in CENSORED_FAMILIES:
        return own
    return "negative-binomial" if subset.measure == "number" else "gamma" if own == "tweedie" else own


def _remedy(model: Model, censor: Censor, family: str) -> str:
    bounds = (f'{key} = "{own}"' if isinstance(own, str) else f"{key} = {own:g}" for key, own in censor.bounds.items())
    lines = f'family = "{family}" and ' * (family != model.family) + f"censor = {{ {', '.join(bounds)} }}"
    is_ruled_out = {
        "zero_catch_kg": model.zero_catch_kg,
        "tweedie_power": model.tweedie_power,
        "per_as": model.per_as == "rate",
    }
    others = [f"Take out `{key}`." for key, is_so in is_ruled_out.items() if is_so]
    others += [
        f"Keep only the positive part's `{key}`."
        for key in ("terms", "random")
        if isinstance(getattr(model, key), PartTerms)
    ]
    return " ".join([f"Set {lines} in the model.", *others])


def censored_variant(subset: Subset, found: Suggestion, others: list[Suggestion]) -> Variant:
    """With this bound and those of the `others`, since each is judged best when the rest are allowed for."""
    model, last, family = subset.model, subset.recipes[-1], _family(subset)
    bounds = {own.key: own.bound for own in (*others, found)}
    censor = Censor(**(model.censor.bounds if model.censor else {}) | bounds)
    name = "all" if family == "negative-binomial" else "positive"
    tuning = last.tuning if last.family.name == family else None
    recipes = [Recipe(name, CENSORED[family](), last.per, last.terms, last.random, tuning)]
    remedy = found.first_step + _remedy(model, censor, family)
    true_zeros = (subset.numbers("catch_kg") == 0) & ~np.any([own.false_zeros for own in (found, *others)], axis=0)
    if name == "positive" and list(model.parts) != ["positive"] and censor.below is None and true_zeros.mean() > MANY:
        recipes.insert(0, last.of_the_chance())
        remedy += " That leaves out the zeros, so multiply its index by that of a binomial model"
        remedy += " of the records before each trip's limit." if censor.trip_limit else "."
    censored = model.model_copy(update={"censor": censor, "zero_catch_kg": None, "stress_zero_catch_kg": []})
    columns = {name: column for own in (found, *others) for name, column in own.columns.items()}
    change = subset.change_to(censored, recipes, **columns)
    what = ("With those catches taken as known only within bounds",)
    return Variant(found.test, what, change, found.kind, remedy, found.cause, has_evidence=True)
