"""How each survey's stratified biomass was estimated."""

from collections.abc import Iterator

from ibis import _

from analysis.document import Block, Text
from analysis.prose import joined, number, paragraph
from analysis.stored import Reader, Row
from analysis.words import named
from warehouse.build.config_tables import CATCHABILITY, SURVEY
from warehouse.console import counted
from warehouse.settings.survey import EVERY, Survey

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


def surveys(reader: Reader) -> Iterator[Block]:
    """The estimator of biomass, then a paragraph for each set of surveys that were treated alike."""
    used = reader.table("marts.survey_station").filter(_.left_out_because.isnull())
    width = {"width": _.width.min()} if "width" in used.columns else {}  # an older warehouse has none
    sizes = used.aggregate(
        by="survey", stations=_.count(), years=_.year.nunique(), first=_.year.min(), last=_.year.max(), **width
    )
    found = sizes.order_by("survey").to_pyarrow().to_pylist()
    if not found:
        return
    yield Text(BIOMASS)
    given, catchability = {row["survey"]: row for row in reader.config(SURVEY)}, reader.config(CATCHABILITY)
    alike: dict[str, list[str]] = {}
    for size in found:
        survey, spread = size["survey"], size.get("width")
        options = given.get(survey) or Survey().model_dump()
        treatment = paragraph(
            f"Any swept area that was not given was distance times {WIDTHS[spread]}." if spread else "",
            f"Any station with a gear performance code above {number(options['max_gear_performance'])} was left out.",
            *_strata(options),
            _catchability([row for row in catchability if row["survey"] == survey]),
            "Each survey was assigned to a fishing year." if options["year_basis"] == "fishing" else "",
        )
        when = f"{size['years']} years from {size['first']} to {size['last']}" if size["years"] > 1 else size["first"]
        alike.setdefault(treatment.text, []).append(
            f"Survey {survey} had {counted(size['stations'], 'usable station')} in {when}."
        )
    for treatment_text, sentences in alike.items():
        yield paragraph(*sentences, treatment_text)
