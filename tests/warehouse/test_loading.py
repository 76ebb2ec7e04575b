from datetime import datetime

import pytest

from tests.support import load
from warehouse.errors import SourceError
from warehouse.load import raw_rows
from warehouse.load.formats import delimited

HEADER = "event_id,vessel_id,start_time,duration_h\n"
EFFORT = {"table": "effort", "path": "*.csv"}


def tows(first, count):
    return "".join(f"{i},V{i % 3},2001-02-03,{i}\n" for i in range(first, first + count))


def test_maps_units_constants_wide_catches_and_covariates(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Tow No, BOAT ,date,mins,hake_t,ling_t,Skipper,sst,ignored\n"
        "007,010,2001-02-03 04:05,90,0.4,0,Ann,12.5,x\n"
        "8,10,2001-02-04,NULL,NA,2,[NULL],,y\n"
    )
    con = load(
        tmp_path,
        EFFORT
        | {
            "columns": {"event_id": "tow no", "vessel_id": "boat", "start_time": "Date", "duration_h": "mins"},
            "units": {"duration_h": "min", "catch_kg": "t"},
            "constants": {"method": " bt", "speed_kn": 4},
            "catch_columns": {"hak": "hake_t", "LIN": "ling_t"},
            "covariates": {"skipper": {"type": "category"}, "temperature": {"column": "sst", "type": "number"}},
        },
    )
    columns = "event_id, vessel_id, start_time, duration_h, method, speed_kn, skipper, temperature, source_line"
    assert con.sql(f"select {columns} from raw.effort").fetchall() == [
        ("007", "010", datetime(2001, 2, 3, 4, 5), 1.5, "BT", 4, "Ann", 12.5, 2),
        ("8", "10", datetime(2001, 2, 4), None, "BT", 4, None, None, 3),
    ]
    assert con.sql("select event_id, species, catch_kg, source_file from raw.catch").fetchall() == [
        ("007", "HAK", 400, "a.csv"),
        ("8", "LIN", 2000, "a.csv"),
    ]


def test_a_fraction_after_thousands_of_whole_numbers_survives(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + tows(1, 30_000) + "x,V1,2001-02-03,0.4\n")
    assert load(tmp_path, EFFORT).sql("select duration_h from raw.effort where event_id = 'x'").fetchall() == [(0.4,)]


@pytest.mark.parametrize("value", ["12kg", "inf", "1e999", "0x10", "1_000", "1.2.3", "<5", "١٢"])
def test_an_unreadable_value_is_recorded_and_its_catch_is_not_zero(tmp_path, capsys, value):
    text = HEADER.replace("duration_h", "hake") + tows(1, 20) + f"99,V1,2001-02-03,{value}\n"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    con = load(tmp_path, EFFORT | {"catch_columns": {"HAK": "hake"}})
    assert con.sql("select source_file, source_line, column_name, value from raw.rejected").fetchall() == [
        ("a.csv", 22, "catch_kg", value)
    ]
    assert con.sql("select catch_kg from raw.catch where event_id = '99'").fetchall() == [(None,)]
    assert "line 22" in capsys.readouterr().err


@pytest.mark.parametrize(("meaning", "expected"), [("zero", []), ("unknown", [(None,)])])
def test_the_meaning_of_an_empty_catch_cell_is_a_setting(tmp_path, meaning, expected):
    (tmp_path / "a.csv").write_text(HEADER.replace("duration_h", "hake") + "1,V,2001-02-03,\n")
    con = load(tmp_path, EFFORT | {"catch_columns": {"HAK": "hake"}, "missing_catch": meaning})
    assert con.sql("select catch_kg from raw.catch").fetchall() == expected


@pytest.mark.parametrize("block_bytes", [64, 100, 1 << 20])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_lines_are_true_past_blank_lines_short_rows_and_line_breaks(tmp_path, monkeypatch, block_bytes, ending):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", block_bytes)
    text = "A title\n\n" + HEADER + tows(4, 3) + "\n" + '8,"V\n1",2001-02-03,8\n' + "10,short\n" + tows(11, 9) + "end\n"
    (tmp_path / "a.csv").write_bytes(text.replace("\n", ending).encode())
    con = load(tmp_path, EFFORT)
    loaded = con.sql("select duration_h, source_line from raw.effort order by 1").fetchall()
    assert loaded == [(line, line) for line in (4, 5, 6, 8, *range(11, 20))]
    assert con.sql("select source_line, value from raw.rejected").fetchall() == [(10, "10,short"), (20, "end")]


def test_only_a_changed_or_removed_file_has_its_rows_replaced(tmp_path):
    for name, first in (("a", 1), ("b", 11), ("c", 21)):
        (tmp_path / f"{name}.csv").write_text(HEADER + tows(first, 3))
    con = load(tmp_path, EFFORT)
    everything = "select e.*, f.loaded_at from raw.effort e join raw.source_file f using (file_id) order by record_id"
    before = con.sql(everything).fetchall()
    assert load(tmp_path, EFFORT, con=con).sql(everything).fetchall() == before
    (tmp_path / "b.csv").write_text(HEADER + tows(15, 3))
    (tmp_path / "c.csv").unlink()
    after = load(tmp_path, EFFORT, con=con).sql(everything).fetchall()
    assert after[:3] == before[:3]
    assert [row[0] for row in after[3:]] == ["15", "16", "17"]


def test_a_covariate_can_change_type_or_go(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + tows(1, 1))
    con = None
    for type, expected in (("category", "1"), ("number", 1.0)):
        con = load(tmp_path, EFFORT | {"covariates": {"x": {"column": "duration_h", "type": type}}}, con=con)
        assert con.sql("select x from raw.effort").fetchall() == [(expected,)]
    assert "x" not in load(tmp_path, EFFORT, con=con).table("raw.effort").columns


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("event_id,boat,shot\n1,2,2001-02-03\n", {}, "a.csv: line 1 has no column for start_time"),
        (HEADER, {"columns": {"speed_kn": "duraton_h"}}, "Did you mean 'duration_h'"),
        (HEADER, {"units": {"bottom_depth_m": "km"}}, "no column for bottom_depth_m"),
        ("event_id,vessel_id,start_time,vessel_id\n", {}, "2 columns named 'vessel_id'"),
        ("", {}, "empty"),
        (HEADER + "1,V,2001-02-03,long\n" * 9, {}, "'duration_h' 9 of 9 rows cannot be read. The first is line 2"),
        (HEADER + '1,"V,2001-02-03,1\n' + tows(2, 5) + '9,V",2001-02-03,1\n', {}, "line 2 opens a quotation mark"),
    ],
)
def test_a_file_that_cannot_be_mapped_is_refused(tmp_path, text, settings, expected):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(SourceError, match=expected):
        load(tmp_path, EFFORT | settings)


@pytest.mark.parametrize("count", [6, 280, 283])
def test_a_file_written_in_several_inserts_keeps_every_row_in_order(tmp_path, monkeypatch, count):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 512)
    monkeypatch.setattr(raw_rows, "INSERT_BYTES", 1)
    monkeypatch.setattr(raw_rows, "ROW_GROUP", 7)
    (tmp_path / "a.csv").write_text(HEADER.replace("duration_h", "HAK") + tows(1, count))
    con = load(tmp_path, EFFORT | {"catch_columns": {"HAK": "HAK"}})
    expected = [(str(i), i + 1) for i in range(1, count + 1)]
    for table in ("effort", "catch"):
        assert con.sql(f"select event_id, source_line from raw.{table}").fetchall() == expected
