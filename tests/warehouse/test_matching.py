"""Settings that name a file's values, files that are joined, and columns that are set off by their widths."""

from datetime import datetime

import duckdb
import openpyxl
import pyarrow as pa
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from tests.support import load
from warehouse.checks import grooming, sources
from warehouse.checks.stored import file_findings
from warehouse.errors import SourceError, WarehouseError
from warehouse.findings import PUBLIC
from warehouse.load.inventory import source_files
from warehouse.load.source_order import write_source_order
from warehouse.load.values.missing import matches
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.settings.section import validated
from warehouse.store import database

EFFORT = {"table": "effort", "path": "a*.txt", "constants": {"fishing_year": 2001}}
JOIN = {"path": "trips*", "on": "Trip"}


@pytest.fixture(scope="module")
def con():
    return duckdb.connect()


@pytest.fixture
def read(con, tmp_path):
    """Loads the files, whose names end in .txt, and gives one column of the effort."""

    def read(select, files, **settings):
        for name, text in files.items():
            (tmp_path / f"{name}.txt").write_text(text, encoding="utf-8")
        load(tmp_path, con=con)
        load(tmp_path, EFFORT | settings, con=con)
        found = con.sql(f"select {select} from raw.effort order by source_file, source_line").fetchall()
        return [row[0] if len(row) == 1 else row for row in found]

    return read


def kinds(con):
    return [found.finding.kind for found in file_findings(con) if found.files]


@pytest.mark.parametrize(
    ("value", "mark", "same", "others"),
    [
        ("7", ".", ["007", "+7", " 7.0", "7,0", "7.000"], ["70", "17", "-7", "7,000", ""]),
        ("007", ".", ["7", "07"], ["700"]),
        ("0", ".", ["0", "00", "0.00"], ["", "10"]),
        (
            "-9999",
            ".",
            ["-9,999", "-9 999", "−9'999.00", "-09999", "-9.9990E+03"],
            ["-9.999", "-9.999e2", "9,999", "-99,99"],
        ),
        ("100000", ".", ["1e+05", "1.0e5"], ["1e+06", "1.1e5"]),
        ("9999", ",", ["9.999", "9.999,0"], ["9,999"]),
        ("9,999", ".", ["9999", "9,999"], ["9.999"]),
        ("-9.9", ".", ["-09.90", "-9,9"], ["-9,900", "-99"]),
    ],
)
def test_a_number_matches_however_it_is_padded_or_grouped(value, mark, same, others):
    found = matches(pa.array(same + others), [value], mark=mark)
    assert found.tolist() == [True] * len(same) + [False] * len(others)


def test_a_label_keeps_its_decimals_and_a_typed_number_has_no_separators():
    assert matches(pa.array(["027.1", "27.10"]), ["27.1"], has_wild_cards=True).tolist() == [True, False]
    assert matches(pa.array([9.999, 9999.0]), ["9999"], mark=",").tolist() == [False, True]


def test_keep_and_skip_ignore_leading_zeros(read):
    files = {"a": "stat_area,M\n007,01\n008,02\n009,03\n"}
    assert read("stat_area", files, skip={"stat_area": [7]}, keep={"M": [1, 2]}) == ["008"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('n,hooks\n1,"9,999"\n2,9.999\n3,2.5\n', [None, 9.999, 2.5]),
        ("n;hooks\n1;9,999\n2;9.999\n3;2,5\n", [9.999, None, 2.5]),
        ("duration_h;hooks\n1,5;9,999\n2;3\n", [9.999, 3]),
    ],
)
def test_a_missing_code_follows_its_columns_decimal_mark(read, text, expected):
    assert read("hooks", {"a": text}, missing=[9999]) == expected


def test_a_value_is_unmatched_only_if_none_of_its_sources_files_has_it(read, con, tmp_path):
    files = {"a1": "vessel_id,hooks\nA,-9\nB,5\n", "a2": "vessel_id,hooks\nC,-1\nD,-8\n"}
    source = {
        "keep": {"vessel_id": ["A", "B", "C"]},
        "skip": {"vessel_id": ["D", "Tui"]},
        "missing": {"hooks": [-9, -8, -7], "*": [-1, -999]},
    }
    read("hooks", files, **source)
    settings = validated(Settings, {"source": [EFFORT | source]})
    write_source_order(con, settings, source_files(ProjectPaths.at(tmp_path), settings.source))
    found = [each.finding for each in sources.unmatched_values(con)]
    assert [(each.kind, each.is_warning, each.message().split("'")[1::2]) for each in found] == [
        ("unused_missing_code", False, ["-999"]),
        ("unmatched_value", True, ["-7"]),
        ("unmatched_value", True, ["Tui"]),
    ]
    assert "Tui" not in found[2].sentence(PUBLIC)


POINTS, COMMAS = "Trip,duration_h\n1,2.5\n", "Trip;duration_h\n1;2,5\n"


@pytest.mark.parametrize(
    ("own", "trips", "decimal", "joins", "hooks", "is_doubted"),
    [
        (POINTS, "Trip;hooks\n1;1.250\n", None, ",", 1250, False),
        (POINTS, "Trip;hooks\n1;1,250\n", ".", ",", 1.25, False),
        (POINTS, "Trip;hooks\n1;1.250\n9;0,5\n", ".", None, 1250, False),
        (COMMAS, "Trip,hooks\n1,1.250\n", None, None, 1.25, False),
        (COMMAS, "Trip,hooks\n1,1.25\n", ",", None, 1.25, False),
        (COMMAS, "Trip;hooks\n1;1.250\n", ",", None, 1250, False),
        (COMMAS, "Trip,hooks\n1,1.250\n", ",", None, 1250, True),
        (POINTS, "Trip;hooks\n1;1.250\n", None, None, 1.25, True),
    ],
)
def test_a_joined_file_keeps_its_decimal_mark(read, con, own, trips, decimal, joins, hooks, is_doubted):
    found = read("duration_h, hooks", {"a": own, "trips": trips}, decimal=decimal, join=JOIN | {"decimal": joins})
    assert found == [(2.5, hooks)]
    assert kinds(con) == ["borrowed_convention"] * is_doubted


@pytest.mark.parametrize("epochs", [[1904], [1900, 1904]])
def test_each_joined_workbook_keeps_its_epoch(read, tmp_path, epochs):
    for epoch in epochs:
        book = openpyxl.Workbook()
        book.epoch = CALENDAR_MAC_1904 if epoch == 1904 else CALENDAR_WINDOWS_1900
        book.active.append(["Trip", "start_time", "hooks"])
        book.active.append([epoch, 40300, 40300])
        book.save(tmp_path / f"trips{epoch}.xlsx")
    own = "Trip,n\n" + "".join(f"{epoch},1\n" for epoch in epochs)
    assert read("year(start_time), hooks", {"a": own}, join=JOIN) == [(epoch + 110, 40300) for epoch in epochs]


@pytest.mark.parametrize(
    ("more", "pattern", "joins", "month", "is_doubted"),
    [
        ("9,04/13/2001\n", None, None, 3, False),
        ("9,04/13/2001\n", "%d/%m/%Y", None, 3, False),
        ("", "%d/%m/%Y", "%m/%d/%Y", 3, False),
        ("", "%d/%m/%Y", None, 4, False),
        ("", None, None, 4, True),
    ],
)
def test_a_joined_file_keeps_its_order_of_day_and_month(read, con, more, pattern, joins, month, is_doubted):
    files = {"a": "Trip,start_time\n1,25/02/2001\n", "trips": "Trip,end_time\n1,03/04/2001\n" + more}
    found = read("start_time, month(end_time)", files, date_format=pattern, join=JOIN | {"date_format": joins})
    assert found == [(datetime(2001, 2, 25), month)]
    assert kinds(con) == ["borrowed_convention"] * is_doubted


def test_a_doubt_about_a_joined_file_points_to_its_join(read):
    with pytest.raises(SourceError, match=r"decimal .* in its join"):
        read("hooks", {"a": "Trip,n\n1,1\n", "trips": "Trip;hooks\n1;1.250\n"}, join=JOIN)


@pytest.mark.parametrize(
    ("row", "expected"), [("2,BT", ["unmatched_join"]), ("2,SN", []), ("3,BT", []), ("Total,", [])]
)
def test_keep_does_not_hide_a_row_that_only_lacks_a_match(read, con, row, expected):
    files = {"a": f"Trip,method\n1,BT\n{row}\n", "trips": "Trip,Valid\n1,V\n3,X\n"}
    assert read("method", files, join=JOIN, keep={"Valid": "V"}, skip={"method": "SN"}) == ["BT"]
    assert kinds(con) == expected


@pytest.mark.parametrize("format", [None, "fixed"])
def test_fixed_widths_hold_to_the_last_row(read, con, format):
    text = "vessel_id   hooks  duration_h  pot_lifts\n" + "V1            500           2        100\n" * 250
    text += 'KAHAROA 2     450           3\nV2                          4          7\n"V 3"           1 2 3\n'
    text += "V4         123456           5          8\nLONGERNAME 22  10           6\nV5  10  2  30\nV6 100 2 30\n"
    assert read("vessel_id, hooks, duration_h, pot_lifts", {"a": text}, format=format)[250:] == [
        ("KAHAROA 2", 450, 3, None),
        ("V2", None, 4, 7),
        ("V 3", 1, 2, 3),
        ("V4", 123456, 5, 8),
        ("V5", 10, 2, 30),
        ("V6", 100, 2, 30),
    ]
    assert con.sql("select source_line from raw.rejected").fetchall() == [(256,)]


def test_words_that_only_happen_to_line_up_are_still_split_at_spaces(read):
    text = "n hooks pot_lifts\n" + "1 10000 200000000\n" * 250 + "2 5 6\n10 5  6\n"
    assert read("hooks, pot_lifts", {"a": text})[250:] == [(5, 6), (5, 6)]


@pytest.mark.parametrize(
    ("first", "second", "is_found"),
    [("44F1", "44000", True), ("45E0", "45", True), ("44F1", "610", False), ("43000", "44000", False)],
)
def test_rectangles_that_were_read_as_numbers(read, con, first, second, is_found):
    read("stat_area", {"a1": f"n,stat_area\n1,{first}\n", "a2": f"n,stat_area\n1,{second}\n"})
    found = [(each.finding.kind, each.files) for each in sources.rectangles_as_numbers(con)]
    assert found == [("rectangles_as_numbers", ["a2.txt"])] * is_found


@pytest.mark.parametrize(
    ("header", "units", "is_doubted"),
    [
        *((header, {}, False) for header in ("trout_wt_kg", "Trout (Kgs)", "TroutKg", "KILOS")),
        *(("Trout", units, False) for units in ({"TRO": "kg"}, {"catch_kg": "kg"})),
        *((header, {}, True) for header in ("Trout", "Trout (1000 kg)", "Background")),
    ],
)
def test_a_small_catch_is_not_doubted_if_its_unit_is_stated(read, con, header, units, is_doubted):
    read("event_id", {"a": f"n,{header}\n1,0.5\n2,1.5\n3,2\n"}, catch_columns={"TRO": header}, units=units)
    assert kinds(con) == ["suspect_unit"] * is_doubted


def test_records_that_replaces_cannot_place_go_with_their_files_models():
    con = duckdb.connect()
    con.execute(
        "create schema intermediate; create table intermediate.int_table_tally as "
        "select 'not replaced' as tally, 1 as records, [2002] as years, ['yearly.csv'] as files"
    )
    (found,) = grooming.not_replaced(con)
    assert (found.finding.kind, found.finding.years, found.files) == ("not_replaced", [2002], ["yearly.csv"])


def test_a_question_mark_in_a_folders_name_is_named(tmp_path):
    with pytest.raises(WarehouseError, match="question mark"):
        database.create(tmp_path / "hake?" / "project" / "warehouse.duckdb")
