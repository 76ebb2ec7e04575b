"""The headers in the files under which a catch and an effort were found, so that a reader can see a wrong choice."""

from collections.abc import Collection, Iterator

import ibis
from ibis import _

from analysis.document import Text
from analysis.prose import joined
from analysis.stored import Reader, Row
from warehouse.build.config_tables import species_of
from warehouse.load.raw_rows import HEADER
from warehouse.load.tables import LINE_BITS, PLACE_BITS
from warehouse.settings.expressions.fisheries import EXPRESSION
from warehouse.settings.expressions.stored import columns_behind
from warehouse.settings.variables import SWEPT_AREA

# The column that stands for `effort`, by the record's effort_unit.
BY_UNIT = {
    "own units": "effort",
    "hours": "duration_h",
    "hooks": "hooks",
    "metres of net": "net_length_m",
    "pot lifts": "pot_lifts",
}


def _distinct(rows: ibis.Table, value: ibis.Value) -> list[object]:
    return rows.select(value=value).distinct().to_pyarrow()["value"].to_pylist()


def _headers(
    reader: Reader, files: Collection[object], columns: Collection[str], species: Collection[str]
) -> list[Row]:
    return [
        row
        for row in reader.config(HEADER)
        if row["file_id"] in files and row["column_name"] in columns and row["species"] in (None, *species)
    ]


def _sentence(what: str, headers: list[Row], is_confidential: bool) -> Iterator[Text]:
    names = sorted({f"“{row['public_header' if is_confidential else 'header']}”" for row in headers})
    if names:
        yield Text(f"{what} was read from the {'columns' if names[1:] else 'column'} headed {joined(names)}.")


def _files(reader: Reader, table: str, **values: str) -> list[object]:
    """The files that gave a raw table some rows with these values."""
    rows = reader.table(f"raw.{table}")
    for column, value in values.items():
        rows = rows.filter(rows[column] == value)
    return _distinct(rows, _.file_id)


def fishery_headers(reader: Reader, fishery: str, per: str | None, is_confidential: bool) -> Iterator[Text]:
    """Where a fishery's catch came from, and the effort `per` if there is one. An older warehouse does not know."""
    if not reader.config(HEADER):
        return
    (settings,) = reader.rows("config.fishery", fishery=fishery)
    records, species = reader.table("marts.fishery_effort").filter(_.fishery == fishery), species_of(settings)
    effort_files = _distinct(records, _.record_id >> (LINE_BITS + PLACE_BITS))
    if settings["catch_basis"] == "landed":
        files = [file for code in species for file in _files(reader, "landing", species=code)]
        read = ["green_weight_kg"]
    else:
        catch_files = {row["file_id"] for row in reader.rows("raw.source_file", source_table="catch")}
        files = [file for code in species for file in _files(reader, "catch", species=code)]
        files = [file for file in files if file in (*effort_files, *catch_files)]
        read = ["catch_count" if settings["measure"] == "number" else "catch_kg"]
    for own in reader.config(EXPRESSION):
        if (own["fishery"], own["setting"]) == (fishery, "catch_kg"):
            as_loaded = {"catch_kg": read[0]}
            files, read = [*files, *effort_files], [as_loaded.get(name, name) for name in own["made_from"] or ()]
    yield from _sentence("The catch", _headers(reader, files, read, species), is_confidential)
    if per:
        columns = set(columns_behind(reader.con).get(per, [per]))
        if "effort" in columns:
            columns |= {BY_UNIT[str(unit)] for unit in _distinct(records, _.effort_unit) if unit in BY_UNIT}
        headers = _headers(reader, [*effort_files, *_files(reader, "vessel")], columns, ())
        yield from _sentence("The effort", headers, is_confidential)
        if not headers:
            yield Text("No column of the files gave the effort directly.")


def survey_headers(
    reader: Reader, survey: str, species: str, column: str, per: str | None, is_confidential: bool
) -> Iterator[Text]:
    """Where the catch and the effort of a model of a survey's stations came from. `column` is that of its catch."""
    if not reader.config(HEADER):
        return
    stations = _files(reader, "survey_station", survey=survey)
    catches = reader.table("raw.survey_catch").filter(_.species == species, _.survey.fill_null(survey) == survey)
    catch = _headers(reader, _distinct(catches, _.file_id), [column], [species])
    yield from _sentence("The catch", catch, is_confidential)
    yield from _sentence("The effort", _headers(reader, stations, [per or SWEPT_AREA], ()), is_confidential)
