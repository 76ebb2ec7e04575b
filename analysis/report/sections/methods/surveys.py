"""How each survey's stratified biomass was estimated."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from analysis.document import Block, Text
from analysis.prose import joined, number, paragraph
from analysis.report.sections.methods.facts import Row, config
from analysis.words import named
from warehouse.build.config_tables import CATCHABILITY, SURVEY
from warehouse.console import counted
from warehouse.settings.survey import EVERY, Survey
from warehouse.store.schema import existing_columns

BIOMASS = (
    "The density at a station was its catch divided by the area swept. Biomass was the sum over strata of mean density "
    "times area, and its variance was that of stratified random sampling (Francis et al. 2001). A station with no "
    "catch of a species had a density of zero. Stations with no swept area, or in no stratum of known area, were left "
    "out, and a stratum with no station added nothing."
)
WIDTHS = {"doorspread": "door spread", "wingspread": "wing spread"}


def _strata(options: Row) -> Iterator[str]:
    if options["strata"]:
        yield f"The strata were limited to {joined(options['strata'])}."
    if options["common_strata"]:
        stations = "at least two stations" if options["leave_out_thin_strata"] else "a station"
        yield f"Only strata with {stations} in every year were used."
    if not options["leave_out_thin_strata"]:
        yield "A stratum with one station added its biomass but no variance."
    elif not options["common_strata"]:
        yield "A stratum was left out of any year in which it had one station."


def _catchability(rows: list[Row]) -> str:
    if not rows:
        return "Vulnerability and availability were taken to be 1."
    sentences = []
    for row in sorted(rows, key=lambda row: row["species"] == EVERY):
        species = row["species"] if row["species"] != EVERY else "other species" if len(rows) > 1 else "all species"
        parts = (f"{named(part)} {number(row[part])}" for part in CATCHABILITY.names[2:])
        sentences.append(f"For {species}, biomass was divided by {joined(parts)}.")
    if all(row["species"] != EVERY for row in rows):
        sentences.append("For other species these were 1.")
    return " ".join(sentences)


def surveys(con: DuckDBPyConnection) -> Iterator[Block]:
    width = "min(width)" if "width" in existing_columns(con, "marts", "survey_station") else "null"
    found = con.execute(
        f"select survey, count(*), count(distinct year), min(year), max(year), {width} from marts.survey_station "
        "where left_out_because is null group by 1 order by 1"
    ).fetchall()
    if not found:
        return
    yield Text(BIOMASS)
    given, catchability = {row["survey"]: row for row in config(con, SURVEY)}, config(con, CATCHABILITY)
    alike: dict[str, list[str]] = {}
    for survey, stations, years, first, last, spread in found:
        options = given.get(survey) or Survey().model_dump()
        treatment = paragraph(
            f"Any swept area that was not given was distance times {WIDTHS[spread]}." if spread else "",
            f"Any station with a gear performance code above {number(options['max_gear_performance'])} was left out.",
            *_strata(options),
            _catchability([row for row in catchability if row["survey"] == survey]),
            "Each survey was assigned to a fishing year." if options["year_basis"] == "fishing" else "",
        )
        when = f"{years} years from {first} to {last}" if years > 1 else first
        alike.setdefault(treatment.text, []).append(
            f"Survey {survey} had {counted(stations, 'usable station')} in {when}."
        )
    for treatment_text, sizes in alike.items():
        yield paragraph(*sizes, treatment_text)
