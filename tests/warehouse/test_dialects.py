import gzip
import json
import tempfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import duckdb
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from tests.support import load
from tests.warehouse.samples import CHOICES, SAMPLES, Dialect
from tests.warehouse.test_lowestoft import MESSY
from warehouse.errors import SourceError
from warehouse.load.formats import limits, text_file

EFFORT = "event_id,vessel_id,start_time,total_catch_kg\n"


@pytest.fixture(scope="module")
def con():
    return duckdb.connect()


def read(con, data, name="effort", columns="*", **settings):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "a").write_bytes(data.encode() if isinstance(data, str) else data)
        load(folder, {"table": name, "path": "a", **settings}, con=con)
    return con.sql(f'select {columns} from raw."{name}" order by record_id').fetchall()


def assert_reads_back(con, name, table, dialect):
    assert read(con, dialect.save(table), name, ", ".join(table)) == list(zip(*table.values(), strict=True))


@pytest.mark.parametrize(("aspect", "choice"), [(aspect, choice) for aspect in CHOICES for choice in CHOICES[aspect]])
def test_each_way_of_saving_gives_the_same_table(con, aspect, choice):
    for name, table in SAMPLES.items():
        assert_reads_back(con, name, table, Dialect(**{aspect: choice}))


DIALECTS = st.builds(
    Dialect, **{aspect: st.sampled_from([getattr(Dialect, aspect), *choices]) for aspect, choices in CHOICES.items()}
).filter(lambda dialect: dialect.decimal != dialect.thousands)
ROWS = st.tuples(
    st.from_regex(r"0?[1-9][0-9]{0,8}", fullmatch=True),
    st.from_regex(r"V[a-zé'\",;|]{1,8}", fullmatch=True),
    st.datetimes(datetime(1950, 1, 1), datetime(2020, 1, 1)).map(lambda t: t.replace(second=0, microsecond=0, fold=0)),
    st.none() | st.integers(-(10**9), 10**9).map(lambda n: n / 1000),
)


@pytest.mark.slow
@settings(max_examples=150)
@given(DIALECTS, st.lists(ROWS, max_size=8))
def test_any_table_in_any_dialect_reads_back_equal(con, dialect, rows):
    settling = ("1", "V", datetime(1999, 12, 31, 13, 1), 0.5)  # shows the order of dates and the decimal mark
    table = dict(zip(EFFORT.strip().split(","), map(list, zip(*rows, settling, strict=True)), strict=True))
    assert_reads_back(con, "effort", table, dialect)


@pytest.mark.parametrize(
    ("text", "setting", "value", "column", "expected"),
    [
        (
            EFFORT + "1,V,03/04/1995,1\n2,V,05/04/1995,1\n",
            "date_format",
            "%d/%m/%Y",
            "start_time",
            datetime(1995, 4, 3),
        ),
        (EFFORT + "1,V,13-04-05 10:00,1\n", "date_format", "%y-%m-%d", "start_time", datetime(2013, 4, 5, 10)),
        (EFFORT + '1,V,1995-04-03,"1,234"\n2,V,1995-04-03,7\n', "decimal", ",", "total_catch_kg", 1.234),
        ((EFFORT + "1,V,1995-04-03,1.234\n").replace(",", ";"), "decimal", ",", "total_catch_kg", 1234),
    ],
)
def test_a_truly_ambiguous_file_stops_and_names_the_setting(con, text, setting, value, column, expected):
    with pytest.raises(SourceError, match=f"Set {setting}"):
        read(con, text)
    assert read(con, text, columns=column, **{setting: value})[0] == (expected,)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-32", *CHOICES["encoding"]])
def test_one_accent_in_a_short_file_is_read_rightly(con, encoding):
    for name in ("é", "€5", "ÅÄÖ", "43°S", *["Māui", "ā"] * (encoding != "cp1252")):
        assert read(con, f"{EFFORT}1,{name},1995-04-03,1\n".encode(encoding), columns="vessel_id") == [(name,)]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_accent_far_down_a_file_settles_its_encoding(con, monkeypatch, encoding):
    monkeypatch.setattr(text_file, "CHUNK", 1)  # so that it also falls across two chunks
    assert read(con, f"{EFFORT}1,Crème,1995-04-03,1\n".encode(encoding), columns="vessel_id") == [("Crème",)]


def test_the_encoding_setting_outranks_the_detector_but_not_a_byte_order_mark(con):
    text = f"{EFFORT}1,Crème,1995-04-03,1\n"
    assert read(con, text.encode("cp1252"), columns="vessel_id", encoding="cp1250") == [("Crčme",)]
    assert read(con, text.encode("utf-8-sig"), columns="vessel_id", encoding="cp1250") == [("Crème",)]


def test_the_last_value_of_a_long_column_settles_the_first(con):
    text = EFFORT + '1,V,03/04/1995,"1,234"\n' * 400_000 + '2,V,03/24/1995,"0,5"\n'
    assert read(con, text, columns="start_time, total_catch_kg")[0] == (datetime(1995, 3, 4), 1.234)


def test_totals_repeated_headers_and_mangled_ids_are_set_aside(con, capsys):
    rows = "".join(f"{i},V,1995-04-03,100\n" for i in range(30))
    text = EFFORT + rows + EFFORT + '1.23457E+11,V,1995-04-03,1\n1e+05,"12,345",1995-04-03,1\n,,,\nTotal,,,3002\n'
    assert read(con, text, columns="event_id, vessel_id")[30:] == [("100000", "12345")]
    assert [row[0] for row in con.sql("select source_line from raw.rejected order by 1").fetchall()] == [32, 33, 36]
    assert "3 rows could not be read" in capsys.readouterr().err


def test_a_fixed_width_file_that_disagrees_with_its_footer_is_refused(con):
    lines = Dialect("fixed", footer=True).save(SAMPLES["effort"]).decode().splitlines(keepends=True)
    with pytest.raises(SourceError, match=r"says 4 rows, but the file has 3. It looks truncated"):
        read(con, "".join(lines[:3] + lines[4:]))


@pytest.mark.parametrize(
    ("column", "values", "more", "expected"),
    [
        ("duration_h", [45, 90, 120], {}, 'duration_h = "min"'),
        ("duration_h", [45, 90, 120], {"units": {"duration_h": "min"}}, None),
        ("duration_h", [24, 48, 48], {"constants": {"method": "RLP"}}, None),
        ("hake", [0.2, 1.5, 12], {"catch_columns": {"HAK": "hake"}}, 'catch_kg = "t"'),
        ("hake", [0.5, 15, 120], {"catch_columns": {"HAK": "hake"}}, None),
    ],
)
def test_values_that_suggest_another_unit_draw_a_warning(con, capsys, column, values, more, expected):
    read(con, EFFORT.replace("total_catch_kg", column) + "".join(f"{v},V,1995-04-03,{v}\n" for v in values), **more)
    warnings = capsys.readouterr().err
    assert expected in warnings if expected else "Warning" not in warnings


def workbook(tmp_path, *sheets):
    book = openpyxl.Workbook()
    for cells in sheets:
        sheet = book.create_sheet()
        sheet.append(EFFORT.strip().split(","))
        for place, value in cells.items():
            sheet[place] = value
    book.save(tmp_path / "a.xlsx")
    return (tmp_path / "a.xlsx").read_bytes()


def test_a_workbook_with_two_likely_sheets_needs_one_named(con, tmp_path):
    data = workbook(tmp_path, {}, {"A3": 5, "B3": "V", "C3": datetime(1995, 4, 3), "D3": 1.234})
    with pytest.raises(SourceError, match="Set `sheet`"):
        read(con, data)
    assert read(con, data, columns="total_catch_kg, source_line", sheet="Sheet2") == [(1.234, 3)]


@pytest.mark.parametrize(("epoch", "days"), [(WINDOWS_EPOCH, 34792.25), (MAC_EPOCH, 33330.25)])
def test_a_workbooks_count_of_days_starts_from_its_own_epoch(con, tmp_path, epoch, days):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in (["start_time"], [days], [datetime(1995, 4, 3, 6)]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read(con, (tmp_path / "a.xlsx").read_bytes(), columns="start_time") == [(datetime(1995, 4, 3, 6),)] * 2


@pytest.mark.parametrize(
    ("corners", "span"),
    [
        ([[-100, 0], [100, 0], [100, 9], [-100, 9]], (-100, 100)),
        ([[-170, 0], [170, 0], [170, 9], [-170, 9]], (-170, 170)),
        ([[-180, 0], [180, 0], [180, 9], [-180, 9]], (-180, 180)),
        ([[170, 0], [-170, 0], [-170, 9], [170, 9]], (170, 190)),
    ],
)
def test_polygon_edges_are_straight_and_a_geometry_may_be_null(con, corners, span):
    geometries = [None, {"type": "Polygon", "coordinates": [[*corners, corners[0]]]}]
    features = [{"properties": {"name": "a"}, "geometry": geometry} for geometry in geometries]
    edges = read(con, json.dumps({"type": "FeatureCollection", "features": features}), "area", "from_longitude")
    assert (*min(edges), *max(edges)) == span


def test_files_past_the_limits_are_refused(con, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_FREE_BYTES", 10**6)
    for data, expected in (
        (EFFORT + "1," + "x" * 2_000_000, "line 2 is longer than the limit"),
        (EFFORT.strip() + ",x" * 3000, "3,004 columns"),
        (gzip.compress(EFFORT.encode() + b"\n" * 10**7), "unpacks to more than"),
        (workbook(tmp_path, {"XFD1048576": 1}), "16,384 columns"),
        (workbook(tmp_path, {"ZZ1048576": 1}), "a sheet spans"),
        (gzip.compress(EFFORT.encode() * 999)[:-30], "a: "),
        (b"PAR1" + bytes(50), "Parquet"),
        (b"PK\x03\x04" + bytes(50), "workbook"),
        (bytes(range(256)), "not a text file"),
        ((EFFORT + "1,Māui,1995-04-03,1\n").encode() + b"2,Cr\xe8me,1995-04-03,1\n", "line 3 is not utf-8"),
        ((EFFORT + "1,Māui,1995-04-03,1\n" * 50_000).encode() + b"2,Cr\xe8me", "line 50002 is not utf-8"),
        ((EFFORT + "1,V,1995-04-03,1\n" * 50_000 + "2,Crème,1995-04-03,1\n").encode() + b"3,\xe8", "line 50003 is not"),
    ):
        with pytest.raises(SourceError, match=expected):
            read(con, data)


CUTS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.text('-019. \t\n\r"e#,NA²', max_size=4)), min_size=1, max_size=4
)


@settings(max_examples=120)
@given(st.sampled_from(["lowestoft", "fixed", "bare", ","]), CUTS)
def test_mangled_text_gives_only_our_own_errors(con, layout, cuts):
    text = MESSY if layout == "lowestoft" else Dialect(layout, footer=True).save(SAMPLES["effort"]).decode()
    for place, length, insert in cuts:
        start = int(place * len(text))
        text = text[:start] + insert + text[start + length :]
    with suppress(SourceError):
        lines = (
            read(con, text, "index", "source_line", format=layout)
            if layout == "lowestoft"
            else read(con, text, columns="source_line")
        )
        assert all(1 <= line <= len(text.splitlines()) for (line,) in lines)
