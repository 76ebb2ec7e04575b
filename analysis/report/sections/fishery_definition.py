"""A fishery's settings, in words."""

from collections.abc import Iterator
from typing import Any

from analysis.stored import Reader
from analysis.words import MONTHS, Calendar
from warehouse.console import counted

DEPTHS = {"min_depth_m": "at least", "max_depth_m": "at most"}
LISTS = {
    "forms": "Forms",
    "methods": "Methods",
    "targets": "Targets",
    "areas": "Areas",
    "exclude_areas": "Areas left out",
    "fishstocks": "Stocks",
}


def _filters(given: dict[str, Any], calendar: Calendar) -> Iterator[str]:
    if "first_year" in given:
        yield f"Years: {calendar.span(given['first_year'], given['last_year'])}."
    if "exclude_years" in given:
        yield f"Years left out: {', '.join(map(calendar.year, given['exclude_years']))}."
    if "months" in given:
        yield f"Months: {', '.join(MONTHS[month - 1] for month in sorted(given['months'], key=calendar.place))}."
    for key, name in LISTS.items():
        if key in given:
            yield f"{name}: {', '.join(given[key])}."
    depths = [f"{words} {given[key]:,g} m" for key, words in DEPTHS.items() if key in given]
    if depths:
        yield f"Bottom depth: {' and '.join(depths)}."


def _records(given: dict[str, Any]) -> Iterator[str]:
    if given["resolution"] == "vessel_day":
        cut = f", and cut to each day's top {given['top_species']} species"
        yield f"Records are combined by vessel and day{cut if given['catch_basis'] == 'estimated' else ''}."
    if given["catch_basis"] == "landed":
        yield "Catches are landed weights, shared among each trip's records."
    else:
        yield f"Catches are as the records give them, by {given.get('measure', 'weight')}."


def _core(given: dict[str, Any]) -> Iterator[str]:
    rules = []
    if "core_catch_share" in given:
        rules.append(f"are among the leaders that took {100 * given['core_catch_share']:g}% of the catch")
    if given.get("core_consecutive_years", 1) > 1:
        rules.append(f"fished in at least {given['core_consecutive_years']} successive years")
    trips, years = given.get("core_min_trips", 0), given.get("core_min_years", 1)
    if trips or years > 1:
        fished = f"made at least {counted(trips, 'trip')} a year" if trips else "fished"
        rules.append(f"{fished} in at least {counted(years, 'year')}")
    if rules:
        yield f"Core vessels {' and '.join(rules)}."


def definition(reader: Reader, fishery: str, calendar: Calendar) -> str:
    """A fishery's species, filters, records and core fleet, in a paragraph."""
    (row,) = reader.rows("config.fishery", fishery=fishery)
    given = {column: value for column, value in row.items() if value not in (None, [])}
    return " ".join([f"Species: {given['species']}.", *_filters(given, calendar), *_records(given), *_core(given)])
