"""The sources, and the variables that were derived from them."""

import json
from collections import Counter
from collections.abc import Iterator

from ibis import _

from analysis.document import Block, Items, Text
from analysis.prose import joined, number, paragraph
from analysis.stored import Reader, Row, has_rows
from analysis.words import Calendar, named
from warehouse.build.config_tables import SETTING, SUBAREA
from warehouse.console import counted
from warehouse.settings.expressions.stored import VARIABLE

SOURCES = {
    "effort": "fishing effort",
    "catch": "catches",
    "landing": "landings",
    "vessel": "vessel details",
    "excluded_event": "events to exclude",
    "environment": "environmental data",
    "area": "area boundaries",
    "grid": "grid cells",
    "survey_station": "survey stations",
    "survey_catch": "survey catches",
    "survey_stratum": "survey strata",
    "annual_catch": "annual catches",
    "index": "abundance indices",
    "assessment_fit": "an assessment's fitted indices",
}


def _conditions(source: Row, is_confidential: bool) -> Iterator[str]:
    """A source's `keep` and `skip` in words. Their values may be vessels or people, so may be withheld."""
    for key, verb in (("keep", "only if"), ("skip", "unless")):
        for column, values in (source.get(key) or {}).items():
            wanted = joined(values if isinstance(values, list) else [values], "or")
            yield f"{verb} “{column}” " + ("had certain values" if is_confidential else f"was {wanted}")


def sources(reader: Reader, is_confidential: bool) -> Iterator[Block]:
    """How many rows of each kind were loaded, and on what conditions."""
    files = sorted(reader.rows("raw.source_file"), key=lambda file: file["file_id"])
    rows: Counter[str] = Counter()
    for file in files:
        rows[file["source_table"]] += file["rows_loaded"] or 0
    for table in ("catch", "survey_catch"):  # a file with a column for each species adds to these too
        if count := int(reader.table(f"raw.{table}").count().execute()):
            rows[table] = count
    if not rows:
        return
    parts = [f"{counted(count, 'row')} of {SOURCES.get(table, named(table))}" for table, count in rows.items()]
    choices = (", and ".join(_conditions(json.loads(file["settings"] or "{}"), is_confidential)) for file in files)
    yield paragraph(
        f"The data were {joined(parts)}. Their files and checksums are listed under Provenance.",
        *(f"In some files, a row was read {choice}." for choice in dict.fromkeys(choices) if choice),
    )


def _degrees(value: float, positive: str, negative: str) -> str:
    return f"{number(abs(value))}° {negative if value < 0 else positive}"


def _subarea(row: Row) -> str:
    ways = []
    if row["west"] is not None:
        west, east = ((value + 180) % 360 - 180 for value in (row["west"], row["west"] + row["width"]))
        ways.append(
            f"from {_degrees(west, 'E', 'W')} eastward to {_degrees(east, 'E', 'W')}, between "
            f"{_degrees(row['south'], 'N', 'S')} and {_degrees(row['north'], 'N', 'S')}"
        )
    if row["stat_areas"]:
        ways.append(f"in statistical area {joined(row['stat_areas'], 'or')}")
    if row["polygons"]:
        ways.append(f"in polygon {joined(row['polygons'], 'or')}")
    return f"{row['subarea']}: {'; or '.join(ways)}."


def _variable(row: Row, is_confidential: bool) -> str:
    """A variable's definition. Its expression may name a vessel, a person or a place, so may be withheld."""
    if not is_confidential:
        return f"{row['variable']}: {row['expression']}"
    inputs = f"from {joined(map(named, row['made_from']))}, " if row["made_from"] else ""
    return f"{row['variable']}: {inputs}by an expression that is withheld as confidential."


def derived(reader: Reader, is_confidential: bool) -> Iterator[Block]:
    """How fishing years, subareas and variables were derived."""
    (setting,) = reader.config(SETTING)
    years = (
        f"Fishing years ran from {Calendar(setting['fishing_year_start_month']).months}, unless a file stated its own. "
        "One that is given as a single number is named for the year in which it ended."
        if setting["fishing_year_start_month"] != 1
        else "Fishing years were calendar years, unless a file stated its own."
    )
    has_midwater = has_rows(reader.table("marts.groomed_effort").select("method").filter(_.method == "MB"))
    midwater = (
        f"A midwater tow within {number(setting['midwater_on_bottom_m'])} m of the seabed was given a method of its "
        "own, MB (after Phillips & Livingston 2004)."
    )
    yield paragraph(years, midwater if has_midwater else "")
    if subareas := reader.config(SUBAREA):
        yield Text("Each event was assigned to the first of these subareas in which it started:")
        yield Items([_subarea(row) for row in subareas])
    if variables := reader.config(VARIABLE):
        yield Text("These variables were derived for each record:")
        yield Items([_variable(row, is_confidential) for row in variables])
