"""How a sensitivity differs from its base case, in plain words.

A value that could name a vessel or a person, such as an area's weight or a filter's expression, is never given.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from analysis.prose import joined, number
from analysis.report.sections.analyses import Stored
from analysis.standardisation import tables
from analysis.standardisation.fitters.families import family_words
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import is_time_text
from analysis.standardisation.wording import term_words
from analysis.stored import Reader, Row
from analysis.words import named, one_unit, sentence_case
from warehouse.build.config_tables import FISHERY, cuts_to_top_species
from warehouse.settings.expressions.fisheries import EXPRESSION

Words = Callable[[Any], str]


def _either(given: str, absent: str) -> Words:
    return lambda value: given if value else absent


# For each setting, words for its value in the sensitivity.
SETTINGS: dict[str, Words] = {
    "family": lambda family: f"a {family_words(family)} model",
    "measure": lambda _: "another measure of catch",
    "per": lambda per: f"catch per {one_unit(per)}",
    "per_as": lambda way: "effort as an offset" if way == "offset" else "catch divided by effort",
    "period": lambda period: f"an index for each {period} of the year" if period else "an index by year alone",
    "by": lambda column: f"an index for each {named(column)}" if column else "no index by level",
    "weights": _either("its own weighting of records", "no weighting of records"),
    "area_weights": _either("areas with their own trends and weights", "no weighting of areas"),
    "spatial": _either("its own spatial fields", "no spatial fields"),
    "targeting": _either("its own allowance for targeting", "no allowance for targeting"),
    "censor": _either("some catches taken as known only within bounds", "every catch taken as exact"),
    "zero_catch_kg": lambda catch: f"a catch of {number(catch)} in place of each zero" if catch else "no zero replaced",
    "tweedie_power": lambda power: f"a Tweedie power of {number(power)}" if power else "no fixed Tweedie power",
    "creep_pct": lambda creep: (
        f"fishing power changing by {creep:+g}% a year" if creep else "no creep in fishing power"
    ),
    "dispersion": lambda _: "another estimate of dispersion",
    "habitat": lambda _: "other measures of habitat",
    "at": lambda _: "other reference values",
    "seed": lambda _: "another random seed",
}
SELECTION = ("criterion", "direction", "threshold", "total_variance_rule", "interactions", "force_year")
TERMS = ("terms", "candidates", "random")
# The first four are told by the records, and the rest cannot move the index.
NOT_WORDED = (
    *("fishery", "survey", "species", "like", "base_year"),
    *("diagnostics", "in_engine", "stability", "folds", "beside", "acknowledge", "stress_zero_catch_kg"),
)

# For each aspect of a fishery, its columns of config.fishery.
ASPECTS = {
    "other years": ("first_year", "last_year", "exclude_years"),
    "other months": ("months",),
    "other forms": ("forms",),
    "other methods": ("methods",),
    "other targets": ("targets",),
    "other areas": ("areas", "exclude_areas"),
    "landings of other fishstocks": ("fishstocks",),
    "other depths": ("min_depth_m", "max_depth_m"),
    "another core fleet": ("core_catch_share", "core_consecutive_years", "core_min_trips", "core_min_years"),
}
RECORDS = {"event": "single events", "vessel_day": "vessel days"}


def _aspects(reader: Reader, own: Row, base: Row) -> Iterator[str]:
    if own["resolution"] != base["resolution"]:
        yield RECORDS[own["resolution"]]
    if own["catch_basis"] != base["catch_basis"]:
        yield f"{own['catch_basis']} catches"
    if own["measure"] != base["measure"]:
        yield f"catch by {own['measure']}"
    top, top_of_base = (each["top_species"] if cuts_to_top_species(each) else None for each in (own, base))
    if top != top_of_base:
        yield f"catches cut to the top {top} species" if top else "no cut to the top species"
    yield from (words for words, keys in ASPECTS.items() if any(own[key] != base[key] for key in keys))
    for setting, words in (("where", "other filters"), ("catch_kg", "another measure of catch")):
        rows = [row for row in reader.config(EXPRESSION) if row["setting"] == setting]
        ours, theirs = ({r["expression"] for r in rows if r["fishery"] == each["fishery"]} for each in (own, base))
        if ours != theirs:
            yield words


def _records(reader: Reader, model: Stored, base: Stored) -> Iterator[str]:
    if model.standing.recipe is None:
        yield "fitted from Python, to records that the analyst chose"
    if model.fishery != base.fishery:
        rows = {row["fishery"]: row for row in reader.config(FISHERY)}
        are_known = {model.fishery, base.fishery} <= rows.keys()
        aspects = joined(_aspects(reader, rows[model.fishery], rows[base.fishery])) if are_known else ""
        yield f"the {model.fishery} fishery" + (f", which has {aspects}" if aspects else "")


def _terms(model: Stored, part: str) -> list[str]:
    steps, components = (model.frames[table] for table in (tables.STEP, tables.VARIANCE_COMPONENT))
    fixed = [term_words(term) for term in steps.term[steps.part == part] if not is_time_text(term)]
    random = components.term[(components.part == part) & (components.term != "residual")]
    return [*fixed, *(f"random {term_words(term)}" for term in random)]


def _changed_terms(model: Stored, base: Stored) -> Iterator[str]:
    """Terms as they were fitted, since the same candidates can give different ones."""
    ours, theirs = (list(each.frames[tables.SUMMARY].part) for each in (model, base))
    pairs = [(ours[-1], theirs[-1], "")]
    if len(ours) > 1 and len(theirs) > 1:
        pairs = [(ours[0], theirs[0], " for the chance of a catch"), (ours[1], theirs[1], " for positive catches")]
    for our_part, their_part, of_part in pairs:
        own, of_base = _terms(model, our_part), _terms(base, their_part)
        if added := [term for term in own if term not in of_base]:
            yield f"with {joined(added)}{of_part}"
        if dropped := [term for term in of_base if term not in own]:
            yield f"without {joined(dropped, 'or')}{of_part}"


def _settings(model: Stored) -> Mapping[str, Any]:
    """With today's defaults for any that an earlier release did not have."""
    return {name: field.default for name, field in Model.model_fields.items()} | model.settings


def differences(reader: Reader, model: Stored, base: Stored) -> list[str]:
    """A short sentence for each difference between two models that both have results."""
    ours, theirs = _settings(model), _settings(base)
    changed = {key for key in ours if ours[key] != theirs.get(key)}
    found = list(_records(reader, model, base))
    found += [words(ours[key]) for key, words in SETTINGS.items() if key in changed]
    found += ["another rule for selecting terms"] if changed & set(SELECTION) else []
    terms = list(_changed_terms(model, base))
    found += terms or (["terms that were chosen in another way"] if changed & set(TERMS) else [])
    return [f"{sentence_case(words)}." for words in found] or ["Nothing that bears on the index."]
