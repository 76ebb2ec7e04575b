"""Files with one row a year: published indices and catch histories."""

import re
from collections.abc import Iterator

from warehouse.drafting.catches import NO_UNIT, as_catch, possible_catches, says_catch, weight_unit
from warehouse.drafting.columns import Column, keys
from warehouse.drafting.dates import MONTH, YEAR
from warehouse.drafting.roles import SPECIES, Role, by_our_names, is_amount, is_label
from warehouse.drafting.samples import Sample
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.vocabulary import spellings
from warehouse.load.tables import SOURCE_TABLES

SERIES = Role("series", "series, survey, index name, name", "common scientific", lambda column: not column.is_number)
STOCK = Role("stock", "stock, species", "", is_label)
AGE = Role("age", "age", "", lambda column: column.is_whole)
OF_STOCKS = ("stock", "species_group")
OWN_LAYOUTS = ("landing", "assessment_fit", "environment")
BOUNDS = {
    "lower_95": {"lower", "low", "lo", "lwr", "lci", "lcl", "l95", "2.5"},
    "upper_95": {"upper", "high", "hi", "upr", "upp", "uci", "ucl", "u95", "97.5"},
}
OTHER_LEVELS = {"50", "68", "80", "90", "99"}  # in per cent, of intervals that are not 95%


def in_our_layout(sample: Sample) -> list[SourceDraft]:
    """A file that has every column that one of the lesser tables needs, by our names or an extract's."""
    for table in OWN_LAYOUTS:
        needed = [column for column in SOURCE_TABLES[table].columns if column.required]
        is_logbook = any(column.has("effort duration hooks pots event") for column in sample.columns)
        if not is_logbook and all(sample.named(column.name, *column.aliases) for column in needed):
            draft = SourceDraft(table, sample)
            by_our_names(draft)
            return [draft]
    return []


def _bound(column: Column) -> str | None:
    """Which end of an interval a header names, if either."""
    words = {*spellings(column.header), *re.findall(r"^[lu]95|(?<!\d)(?:2|97)\.5(?!\d)", column.key)}
    return next((name for name, signs in BOUNDS.items() if words & signs and column.is_number), None)


def _interval(sample: Sample, value: Column, is_only_value: bool) -> dict[str, Column]:
    """The columns of a value's 95% bounds, by our names. Among several indices, their headers must hold its own."""
    ends = [
        column
        for column in sample.columns
        if (is_only_value or set(spellings(value.header)) < set(spellings(column.header)))
        and OTHER_LEVELS.isdisjoint(spellings(column.header))
        and column is not value
    ]
    found = {name: column for column in sorted(ends, key=lambda c: -len(c.key)) if (name := _bound(column))}
    return {name: found[name] for name in BOUNDS} if len(found) == len(BOUNDS) else {}


def _indices(sample: Sample, year: Column, labels: dict[str, Column]) -> Iterator[SourceDraft]:
    values = [
        c for c in sample.columns if c.has("index rate value survey") and not c.has("error year") and is_amount(c)
    ]
    estimates = [column for column in values if not _bound(column)]
    bounds = [end for column in estimates for end in _interval(sample, column, len(estimates) == 1).values()]
    values = [column for column in values if column not in bounds]
    cvs = [column for column in sample.columns if "cv" in spellings(column.header) and column.is_number]
    for value in values:
        draft = SourceDraft("index", sample)
        for name, column in {"year": year, **labels, "value": value}.items():
            if name != "series" or not values[1:]:
                draft.map(name, column)
        if not draft.has("series"):
            name = sample.stem if value.key in ("value", "index") else f"{sample.stem} {value.header}"
            draft.set(("constants", "series"), "_".join(name.lower().split()))
        own = [cv for cv in cvs if cv.key.replace("cv", "") == value.key] or (cvs if len(values) == 1 else [])
        if own:
            draft.map("cv", own[0])
            if own[0].typical > 2:
                draft.set(("units", "cv"), 0.01, own[0].example, "taken to be percentages")
        for name, column in _interval(sample, value, len(values) == 1).items():
            is_stated = re.search(r"95|2\.5|97\.5", column.header)
            draft.map(name, column, doubt="" if is_stated else "taken to be a bound of a 95% interval")
        if kind := sample.named("kind"):
            draft.map("kind", kind)
        elif value.has("survey rate"):
            draft.set(("constants", "kind"), "survey" if value.has("survey") else "cpue")
        yield draft


def _annual_catches(sample: Sample, year: Column) -> Iterator[SourceDraft]:
    stock = STOCK.column(sample.columns)
    stated = [as_catch(c) for c in possible_catches(sample.columns) if says_catch(c) and c is not stock]
    weights = [catch for catch in stated if catch.doubt or not catch.is_count]
    for catch in weights[:1] if stock else [each for each in weights if each.species] or weights[:1]:
        draft = SourceDraft("annual_catch", sample)
        draft.map("year", year)
        if stock:
            draft.map("stock", stock)
        else:
            draft.set(("constants", "stock"), catch.species or sample.stem.upper())
        unit = weight_unit(catch.column)
        draft.map("catch_t", catch.column, doubt="" if unit else f"{NO_UNIT} tonnes")
        if not unit:
            draft.mark_guessed("catch")
        elif unit != "t":
            draft.set(("units", "catch_t"), unit)
        yield draft


def _labels(sample: Sample) -> dict[str, Column]:
    """The columns that tell one series from another. A stock stands for the species if there is no species or group."""
    named = {name: column for name in OF_STOCKS if (column := sample.named(name)) and is_label(column)}
    free = [column for column in sample.columns if "species_group" not in named or column not in named.values()]
    labels = {role.name: column for role in (SERIES, SPECIES, AGE) if (column := role.column(free))}
    return labels | {name: column for name, column in named.items() if column not in labels.values()}


def draft_series(sample: Sample) -> list[SourceDraft]:
    """None if the file has anything finer than a year, or a measure of effort."""
    year = YEAR.column(sample.columns)
    if year is None or MONTH.column(sample.columns) or any(column.date_share > 0.5 for column in sample.columns):
        return []
    if any(c.has("vessel trip event effort hooks pots h days") and not c.has("rate") for c in sample.columns):
        return []
    labels = _labels(sample)
    of_catches = {name: column for name, column in labels.items() if name not in OF_STOCKS}
    is_one_each = keys([year, *of_catches.values()]).dropna().is_unique
    if not (is_one_each or keys([year, *labels.values()]).dropna().is_unique):
        return []
    by_year = is_one_each and (of_catches.keys() <= {"species"} or keys([year]).is_unique)
    return [*_indices(sample, year, labels), *(_annual_catches(sample, year) if by_year else ())]
