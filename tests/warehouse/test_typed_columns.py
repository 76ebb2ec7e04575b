"""Numbers and dates that come with their types are loaded as they are, whatever is guessed of the text beside them."""

from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

import duckdb
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.support import load
from warehouse.checks.stored import file_findings
from warehouse.errors import SourceError
from warehouse.findings import PUBLIC

TOWS = {
    "event_id": [201603008001.0, 2.0, 3.0],
    "start_time": [date(1995, 4, 3), date(1995, 5, 6), date(1995, 7, 8)],
    "speed_kn": [1.234, 2.345, None],
}
DAYS = [datetime(1995, 4, 3), datetime(1995, 5, 6), datetime(1995, 7, 8)]


def save(path, columns):
    """Returns the keys of a source that reads it."""
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in (list(columns), *zip(*columns.values(), strict=True)):
            book.active.append(row)
        book.save(path)
    elif path.suffix == ".parquet":
        pyarrow.parquet.write_table(pa.table(columns), path)
    else:
        with duckdb.connect(path) as con:
            con.from_arrow(pa.table(columns)).create("tows")
        return {"path": path.name, "query": "from tows"}
    return {"path": path.name}


def loaded(path, table, selected, **settings):
    con = load(path.parent, {"table": "effort"} | save(path, table) | settings)
    return [list(column) for column in zip(*con.sql(f"select {selected} from raw.effort").fetchall(), strict=True)]


@pytest.fixture(params=["a.parquet", "a.xlsx"])
def path(request, tmp_path):
    return tmp_path / request.param


@pytest.mark.parametrize("settings", [{}, {"decimal": ","}])
def test_a_double_keeps_its_value_beside_text_with_decimal_commas(path, settings):
    columns = TOWS | {"duration_h": ["1,5", "2,25", "3"]}
    assert loaded(path, columns, "speed_kn, duration_h", **settings) == [TOWS["speed_kn"], [1.5, 2.25, 3]]


@pytest.mark.parametrize("name", ["a.parquet", "a.xlsx", "a.duckdb"])
@pytest.mark.parametrize("start", [["start_time"], ["start_time", "shot"]])
def test_a_date_keeps_its_day_and_month_whatever_the_date_format(tmp_path, name, start):
    columns = TOWS | {"shot": ["0:00"] * 3}
    (found,) = loaded(tmp_path / name, columns, "start_time", date_format="%Y-%d-%m", columns={"start_time": start})
    assert sorted(found) == DAYS


def test_ids_codes_and_choices_of_rows_work_on_typed_cells(path):
    settings = {"missing": [2.345], "skip": {"start_time": "1995-07-*"}, "keep": {"speed_kn": [1.234, 2.345]}}
    assert loaded(path, TOWS, "event_id, speed_kn", **settings) == [["201603008001", "2"], [1.234, None]]


def test_each_cell_of_a_sheet_has_its_own_type(tmp_path):
    columns = {"start_time": [DAYS[0], "05/26/1995", "07/08/1995"], "hooks": [1.234, "n/a", "2.5"]}
    assert loaded(tmp_path / "a.xlsx", columns, "start_time, hooks") == [
        [DAYS[0], datetime(1995, 5, 26), DAYS[2]],
        [1.234, None, 2.5],
    ]


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    dates = [*(date(1995, month, 3) for month in range(1, 13)), *(f"{day}/01/1995" for day in range(13, 25))]
    with pytest.raises(SourceError, match="swapped day and month"):
        loaded(tmp_path / "a.xlsx", {"start_time": dates}, "start_time")


def test_narrow_and_exact_numbers_keep_their_digits_and_unusable_ones_are_rejected(tmp_path):
    columns = TOWS | {
        "speed_kn": pa.array([0.1, float("inf"), float("nan")], pa.float32()),
        "hooks": [Decimal("0.07"), None, Decimal("1.15")],
        "version_seqno": [1.0, 2.0, 2.5],
        "end_time": pa.array([0, None, 2**31 - 1], pa.date32()),
    }
    con = load(tmp_path, {"table": "effort"} | save(tmp_path / "a.parquet", columns))
    assert con.sql("select speed_kn, hooks, version_seqno, end_time from raw.effort").fetchall() == [
        (0.1, 0.07, 1, datetime(1970, 1, 1)),
        (None, None, 2, None),
        (None, 1.15, None, None),
    ]
    rejected = con.sql("select source_line, column_name from raw.rejected order by all").fetchall()
    assert rejected == [(2, "speed_kn"), (3, "end_time"), (3, "version_seqno")]


def test_a_join_brings_typed_values_from_files_of_several_kinds(tmp_path):
    (tmp_path / "tows.csv").write_text(
        "trip;start_time;duration_h\n" + "".join(f"{i};1995-04-03;1,5\n" for i in "1234")
    )
    save(tmp_path / "trips1.parquet", {"trip": [1], "hooks": [1.234]})
    save(tmp_path / "trips2.xlsx", {"trip": [2], "hooks": [2.345]})
    (tmp_path / "trips3.csv").write_text("trip,hooks\n3,7\n")
    con = load(tmp_path, {"table": "effort", "path": "tows.csv", "join": {"path": "trips*", "on": "trip"}})
    assert con.sql("select hooks, duration_h from raw.effort").fetchall() == [
        (hooks, 1.5) for hooks in (1.234, 2.345, 7, None)
    ]


def test_only_doubts_about_values_are_kept_for_the_models_and_they_quote_no_row(path):
    columns = TOWS | {"duration_h": [45, 90, 120], "hooks": [1717, 1818, -999], "pot_lifts": ["1", "2", "many"]}
    con = load(path.parent, {"table": "effort"} | save(path, columns))
    kept = {found.finding.kind: found.finding for found in file_findings(con) if found.files}
    assert set(kept) == {"suspect_unit", "undeclared_missing_code"}
    assert "1818" in kept["undeclared_missing_code"].message()
    assert "1818" not in kept["undeclared_missing_code"].message(PUBLIC)


def test_a_workbooks_numbers_match_codes_that_are_written_with_its_decimal_comma(tmp_path):
    save(tmp_path / "tows.xlsx", TOWS | {"speed_kn": [-9.9, 3.5, 4.5], "stat_area": [27.1, 27.1, 27.5]})
    settings = {"decimal": ",", "missing": {"speed_kn": ["-9,9"]}, "skip": {"stat_area": "27,5"}}
    con = load(tmp_path, {"table": "effort", "path": "tows.xlsx"} | settings)
    found = con.sql("select speed_kn, stat_area from raw.effort order by source_line").fetchall()
    assert found == [(None, "27,1"), (3.5, "27,1")]


def test_windows_text_that_happens_to_look_like_utf8_in_one_place_still_loads(tmp_path):
    (tmp_path / "tows.csv").write_bytes("event_id,fishing_year,vessel_id\n1,2001,“BLÅ”\n".encode("cp1252"))
    con = load(tmp_path, {"table": "effort", "path": "tows.csv"})
    assert con.sql("select vessel_id from raw.effort").fetchall() == [("“BLÅ”",)]


def test_uuids_and_bytes_are_ids_and_a_list_is_refused(tmp_path):
    ids = [UUID(int=2**127 + i) for i in range(3)]
    columns = {
        "event_id": pa.array([each.bytes for each in ids], pa.uuid()),
        "vessel_id": [b"Kea", b"\xff", b"\xfe"],
        "trip_id": [[1], [2], [3]],
    }
    source = {"table": "effort"} | save(tmp_path / "tows.parquet", TOWS | columns)
    with pytest.raises(SourceError, match="'trip_id' is of a type that cannot be read"):
        load(tmp_path, source)
    found = load(tmp_path, source | {"columns": {"trip_id": []}}).sql("select event_id, vessel_id from raw.effort")
    assert found.fetchall() == list(zip(map(str, ids), ["Kea", "\\xff", "\\xfe"], strict=True))
