"""Files in their keepers' own shapes: each gives the right value, or a message that names the cause."""

from datetime import datetime

import duckdb
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import load
from warehouse.checks.raw import check_raw
from warehouse.errors import CpueError, SourceError
from warehouse.load.values.dates import parse_by_pattern
from warehouse.load.values.measures import parse_position
from warehouse.settings import Settings
from warehouse.settings.section import validated

YEARLY = {"constants": {"fishing_year": 2001}}


@pytest.fixture(scope="module")
def con():
    return duckdb.connect()


@pytest.fixture
def read(con, tmp_path):
    def read(text, select, table="effort", of=None, **settings):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        load(tmp_path, con=con)
        load(tmp_path, {"table": table, "path": "a.csv", **settings}, con=con)
        found = con.sql(f'select {select} from raw."{of or table}" order by source_line, 1').fetchall()
        return [row[0] if len(row) == 1 else row for row in found]

    return read


def column(header, *values):
    return "".join(f'{i},"{value}"\n' if i else f"n,{value}\n" for i, value in enumerate((header, *values)))


def test_a_year_and_a_catch_are_enough_and_ids_outlast_a_longer_file(read):
    text, settings = "Year,Kg\n1989-90,5\n1991,7\n", {"columns": {"fishing_year": "Year"}, "catch_columns": {"A": "Kg"}}
    expected = [("a.csv:2", 1990, None, None), ("a.csv:3", 1991, None, None)]
    assert read(text, "event_id, fishing_year, start_time, month", **settings) == expected
    assert read(text + ",\nTotal,12\n1992,1\n", "event_id, catch_kg", of="catch", **settings) == [
        ("a.csv:2", 5),
        ("a.csv:3", 7),
        ("a.csv:6", 1),
    ]


def test_ids_in_parts_never_collide_and_ignore_lost_zeros(read):
    text = "a,b\n1,23\n12,3\nx|y,z\nx,y|z\n007,2.0\n"
    assert read(text, "event_id", columns={"event_id": ["a", "b"]}, **YEARLY) == [
        *("1|23", "12|3", r"x\|y|z", r"x|y\|z", "7|2")
    ]


@pytest.mark.parametrize(
    ("texts", "ids"),
    [
        (["3,000", "3", "12,345"], ["3000", "3", "12345"]),
        (["3.000", "3", "2.999"], ["3.000", "3", "2.999"]),
        (["3.000", "4.000", "5.0"], ["3", "4", "5"]),
    ],
)
def test_a_round_thousand_is_not_taken_for_a_small_id(read, texts, ids):
    assert read(column("vessel_id", *texts), "vessel_id", **YEARLY) == ids


def test_a_part_of_a_date_that_is_not_given_stays_unknown(read, con):
    text = (
        "Y,M,D,T\n2001,Feb,3,530\n01,2,3.0,24:00\n2001,September,3,\n2001,4,,0530\n2001,,,\n2001,2,30,\n2001,Total,,\n"
    )
    assert read(text, "start_time, start_calendar_year, month", columns={"start_time": list("YMDT")}) == [
        (datetime(2001, 2, 3, 5, 30), None, None),
        (datetime(2001, 2, 4), None, None),
        (datetime(2001, 9, 3), None, None),
        (None, 2001, 4),
        (None, 2001, None),
        (None, 2001, 2),
    ]
    assert con.sql("select source_line, is_row_set_aside from raw.rejected order by 1").fetchall() == [
        (7, False),
        (8, True),
    ]
    assert read("Y,M\n1998,Apr\n", "start_time, start_calendar_year, month", columns={"start_time": ["Y", "M"]}) == [
        (None, 1998, 4)
    ]


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["0530", "117", "36", "1:07:40 PM", "05h30"], ["05:30:00", "01:17:00", "00:36:00", "13:07:40", "05:30:00"]),
        (["5", "14", "0"], ["05:00:00", "14:00:00", "00:00:00"]),
        (["53015", "143000", "1500"], ["05:30:15", "14:30:00", "00:15:00"]),
        (["1899-12-30 05:30:00", "2575", "5.30"], ["05:30:00", "00:00:00", "00:00:00"]),
    ],
)
def test_a_time_beside_a_date(read, times, expected):
    text = "Date,Time\n" + "".join(f"23/04/1995,{time}\n" for time in [*times, "", ""])
    found = read(text, "start_time::varchar", columns={"start_time": ["Date", "Time"]})
    assert found[:-2] == [f"1995-04-23 {time}" for time in expected]


@pytest.mark.parametrize("settings", [{}, {"date_format": "%d/%m/%Y %H%M"}])
def test_a_time_that_lost_its_zeros_in_the_dates_own_cell(read, settings):
    text = column("start_time", "28/01/1990 36", "28/01/1990 117", "28/01/1990 2400")
    assert read(text, "start_time::varchar", **settings) == [
        *("1990-01-28 00:36:00", "1990-01-28 01:17:00", "1990-01-29 00:00:00")
    ]


@given(st.datetimes(datetime(1950, 1, 1), datetime(2020, 1, 1)))
def test_runs_of_digits_survive_the_loss_of_their_leading_zeros(moment):
    text = f"{int(f'{moment:%d%m%Y}')} {int(f'{moment:%H%M}')}"
    assert parse_by_pattern(text, "%d%m%Y %H%M") == moment.replace(second=0, microsecond=0)


def test_an_end_on_the_starts_date_may_be_after_midnight(read, capsys):
    text = "Date,From,To\n1995-04-23,2300,130\n1995-04-23,500,700\n1995-04-23,500,\n"
    ends = read(text, "end_time::varchar", columns={"start_time": ["Date", "From"], "end_time": ["Date", "To"]})
    assert ends == ["1995-04-24 01:30:00", "1995-04-23 07:00:00", "1995-04-23 00:00:00"]
    assert "1 row has an end earlier in the day" in capsys.readouterr().err


def test_dates_in_both_orders_are_refused(read):
    with pytest.raises(SourceError, match="both orders: '23/04/1995' is day first, and line 5, '04/25/1995'"):
        read(column("start_time", "23/04/1995", "24/04/1995", "02/04/1995", "04/25/1995"), "start_time")
    converted = [f"1995-{day:02d}-04" for day in range(1, 13)] + [f"{day}/04/1995" for day in range(13, 29)]
    with pytest.raises(SourceError, match="spreadsheet has probably swapped"):
        read(column("start_time", *converted), "start_time")


@pytest.mark.parametrize(
    ("name", "unit", "texts", "values"),
    [
        ("bottom_depth_m", "fathom", ["100"], [182.88]),
        ("bottom_depth_m", "ft", ["150"], [45.72]),
        ("total_catch_kg", "lb", ["1000"], [453.59237]),
        ("total_catch_kg", "g", ["2500"], [2.5]),
        ("hooks", 100, ["12.5"], [1250]),
        ("duration_h", "min", ["4:10", "90", "1 day, 0:30:00", "2h15"], [4 + 1 / 6, 1.5, 24.5, 2.25]),
        ("start_latitude", "ddmm", ["-4330.6", "530", "4330S", "43 30 S"], [-43.51, 5.5, -43.5, -43.5]),
        ("start_latitude", -1, ["43.5"], [-43.5]),
        ("start_longitude", 1, ["175.2E", "W 176 30", "176°30′36″W", "-0 30"], [175.2, -176.5, -176.51, -0.5]),
    ],
)
def test_units_and_other_ways_of_writing_a_measure(read, name, unit, texts, values):
    assert read(column(name, *texts), name, units={name: unit}, **YEARLY) == pytest.approx(values, rel=1e-12)


def test_a_duration_saved_as_one_in_parquet(con, tmp_path):
    pd.DataFrame({"n": 1, "duration_h": pd.to_timedelta(["4:15:00", None, "30:00:00"])}).to_parquet(tmp_path / "a")
    load(tmp_path, {"table": "effort", "path": "a", **YEARLY}, con=con)
    assert con.sql("select duration_h from raw.effort order by source_line").fetchall() == [(4.25,), (None,), (30,)]


def test_a_position_in_parts(read):
    text = "deg,min,side\n43,30.6,S\n43,,S\n,,\n1,0,N\n"
    latitudes = read(
        text + "1,0,N\n" * 4, "start_latitude", columns={"start_latitude": ["deg", "min", "side"]}, **YEARLY
    )
    assert latitudes[:3] == [-43.51, None, 1]


@pytest.mark.parametrize("text", ["43.5E", "-43.5N", "43 61 S", "95 30 S", "43.5 30", "N43S", "south"])
def test_what_is_not_a_latitude(text):
    assert parse_position(text, is_longitude=False) is None


def test_counts_sums_and_unknown_catches(read):
    text = "free,log,n\n1,2,3\n,2,\n0,0,0\n-999.0,2,4\n-1,5,1\n,,2\n"
    settings = {"catch_columns": {"SKJ": ["free", "log"]}, "count_columns": {"SKJ": "n"}, "missing": [-999], **YEARLY}
    assert read(text, "source_line, catch_kg, catch_count", of="catch", units={"SKJ": "t"}, **settings) == [
        (2, 3000, 3),
        (3, 2000, None),
        (5, None, 4),
        (6, -1000, 1),
        (7, None, 2),
    ]


def test_one_species_weighed_and_another_counted(read):
    text = "event_id,n,kg,both_kg,both_n\na,3,0,5,1\nb,0,2,0,0\nc,4,7,0,0\n"
    columns = {"catch_columns": {"HAK": "kg", "LIN": "both_kg"}, "count_columns": {"SBT": "n", "LIN": "both_n"}}
    select = "record_id % 4096, event_id, species, catch_kg, catch_count"
    assert read(text, select, of="catch", **columns, **YEARLY) == [
        (2, "a", "LIN", 5, 1),
        (3, "a", "SBT", None, 3),
        (1, "b", "HAK", 2, None),
        (1, "c", "HAK", 7, None),
        (3, "c", "SBT", None, 4),
    ]


def test_missing_codes_by_column(read):
    text = "vessel_id,start_latitude,Depth\n-9,-9,-9.00\nV,-8,999.9\n"
    settings = {"columns": {"bottom_depth_m": "Depth"}, **YEARLY}
    assert read(
        text, "vessel_id, start_latitude, bottom_depth_m", missing={"depth": [-9, 999.9], "vessel_id": -9}, **settings
    ) == [
        (None, -9, None),
        ("V", -8, None),
    ]
    with pytest.raises(SourceError, match="Did you mean 'Depth'"):
        read(text, "vessel_id", missing={"Dept": -9}, **settings)


@pytest.mark.parametrize(
    ("name", "values", "advice"),
    [
        ("sst", [12, -999, 13.5, -9], "missing = { sst = [-999, -9] }"),
        ("sst", [-8, -9, 3, -12], None),
        ("duration_h", [2, 999.9, 4], "999.9 in 1 row from line 3"),
        ("total_catch_kg", [200, 999, 800], None),
        ("start_latitude", [-8.5, -9, -7], None),
        ("start_latitude", [-43, 999.9, -44], None),
    ],
)
def test_an_undeclared_code_far_from_its_column_draws_a_warning(read, capsys, name, values, advice):
    read(column(name, *values), name, covariates={"sst": {"type": "number"}} if name == "sst" else {}, **YEARLY)
    warnings = capsys.readouterr().err
    assert advice in warnings if advice else "Warning" not in warnings


def test_skipped_rows_are_traceable_and_never_cast(read, con, capsys):
    text = "start_time,Valid\n1995-04-03,V\nWeek (1),V\n1995-04-04,x\n,\n1995-04-05, 1.0\n(4 rows)\n"
    assert read(text, "source_line", keep={"Valid": ["v", 1]}, skip={"start_time": "week (*"}) == [2, 6]
    assert con.sql("select source_line, reason from raw.skipped order by 1").fetchall() == [
        (3, "skip.start_time"),
        (4, "keep.Valid"),
    ]
    assert "Warning" not in capsys.readouterr().err


def test_joins_add_columns_and_never_rows(read, tmp_path, capsys):
    (tmp_path / "trips.csv").write_text("Trip No;Boat;Year;hooks\n007;A;2001;1\nt2;B;2002;1\nt2;B;2002;1\n")
    (tmp_path / "boats.csv").write_text("Boat,Power\nA,300\n")
    settings = {
        "join": [{"path": "trips.csv", "on": {"Trip": "Trip No"}}, {"path": "boats.csv", "on": "Boat"}],
        "columns": {"vessel_id": "Boat", "fishing_year": "Year"},
        "covariates": {"power": {"type": "number"}},
    }
    text = "Trip,hooks\n7,10\nT2,20\nT2,30\nT3,40\n"
    assert read(text, "vessel_id, fishing_year, power, hooks", **settings) == [
        *(("A", 2001, 300, 10), ("B", 2002, None, 20), ("B", 2002, None, 30), (None, None, None, 40))
    ]
    warnings = capsys.readouterr().err
    assert "1 row has no match in trips.csv, so none of its values. The first is line 5" in warnings
    assert "map 'trips.hooks'" in warnings
    (tmp_path / "boats.csv").write_text("Boat,Power\nA,300\nA,400\n")
    with pytest.raises(SourceError, match=r"multiply its rows: boats.csv line 2 and boats.csv line 3"):
        read(text, "hooks", **settings)


FIRST = "Tow,Date,Depth,Hake\n" + "1,1995-04-03,500,70\n" * 30
TOWS = {"columns": {"start_time": "Date", "bottom_depth_m": "Depth"}, "catch_columns": {"HAK": "Hake"}}


@pytest.mark.parametrize("settings", [{}, {"keep": {"Tow": [1, 2]}}])
@pytest.mark.parametrize("second", ["Tow,Date,Hake,Depth", "Tow,Date,Depth,Ling", "Tow,Boat,Date,Depth,Hake"])
def test_a_second_header_that_differs_is_refused(read, second, settings):
    with pytest.raises(SourceError, match="line 32 is a second header"):
        read(f"{FIRST}{second}\n2,1995-04-03,70,500\n", "event_id", **TOWS, **settings)


def test_a_second_header_that_agrees_is_set_aside(read, con):
    assert read(FIRST + '\ufeff"TOW",date,DEPTH,hake\n2,1995-04-03,400,5\n', "bottom_depth_m", **TOWS)[30:] == [400]
    assert con.sql("select source_line, is_row_set_aside from raw.rejected").fetchall() == [(32, True)]


def test_a_header_may_hold_line_breaks(read):
    text = 'YEAR,"NUMBER\nOF\nHOOKS"\n1970,2050\n'
    assert read(text, "hooks, source_line", columns={"fishing_year": "YEAR", "hooks": "NUMBER OF HOOKS"}) == [(2050, 4)]


def test_rows_with_their_own_catch_are_not_lost_for_their_ids(read, con):
    rows = ["1,A,2001,5", "1,B,2001,5", "1,A,2001,5", "1,A,2001,6", ",A,2001,7", "2,A,2001,8"]
    text = "\n".join(["event_id,vessel_id,fishing_year,kg", *rows])
    ids = ["1", "1~2", "1", "1~3", "a.csv:6", "2"]
    assert read(text, "event_id", catch_columns={"PLE": "kg"}) == ids
    assert [row[0] for row in con.sql("select event_id from raw.catch order by source_line").fetchall()] == ids


def test_a_header_that_was_not_asked_for_does_not_stop_a_load(read):
    text = "event_id,species,catch_kg,catch_count\n" + "1,HAK,5,few\n" * 9
    assert read(text, "catch_kg, catch_count", "catch")[0] == (5, None)
    assert read("start_time,month,effort\n1995-04-03,spring,9\n", "month, effort") == [(None, None)]
    assert read("start_time,method\n1995-04-03,estimated\n", "method", columns={"method": []}) == [None]


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("Year\n" + "1995\n" * 9, {"columns": {"start_time": "Year"}}, "map it to fishing_year"),
        ("D,M,Y\n" + "3,4,1995\n" * 9, {"columns": {"start_time": list("DMY")}}, r"\[year, month, day, time\]"),
        ("start_time,end_time\n" + "1995-04-03,07:30\n" * 9, {}, "a time with no date"),
        ("start_time\n1995-04-03\n", {"constants": {"event_id": 1}}, "Remove it: each row is then an event"),
        ("start_time\n1995-04-03\n", {"columns": {"catch_kg": "Kg"}}, "catch_columns"),
        ("start_time\n1995-04-03\n", {"columns": {"hooks": ["a", "b"]}}, "takes one header"),
        ("start_time\n1995-04-03\n", {"units": {"hooks": "hundreds"}}, "a number to multiply by"),
        ("start_time\n1995-04-03\n", {"keep": {"Valid": "V"}}, "no column 'Valid', which keep names"),
    ],
)
def test_a_mistake_of_mapping_names_its_cause(read, text, settings, expected):
    with pytest.raises(CpueError, match=expected):
        read(text, "event_id", **settings)


SETS = "Set,Boat,start_time\n" + "".join(f"{i % 3},V{i // 3},1995-04-03\n" for i in range(30))


@pytest.mark.parametrize(
    ("effort", "species", "expected"),
    [
        ({"columns": {"event_id": "Set", "vessel_id": "Boat"}}, "HAK", "30 of 30 rows share theirs"),
        ({}, "HAK", "Line 2 has '1', whereas a.csv has ids such as 'a.csv:2'"),
        ({"keep": {"Boat": "W"}}, "HAK", "no effort row is left after keep.Boat"),
        ({"columns": {"event_id": "Set"}}, "HAKE", "Did you mean 'HAK'"),
    ],
)
def test_a_mistake_across_files_is_found_before_dbt(con, tmp_path, effort, species, expected):
    (tmp_path / "a.csv").write_text(SETS)
    (tmp_path / "b.csv").write_text("event_id,species,catch_kg\n1,HAK,5\n")
    sources = [{"table": "effort", "path": "a.csv", **effort}, {"table": "catch", "path": "b.csv"}]
    settings = validated(Settings, {"source": sources, "fishery": {"hake": {"species": species}}})
    with pytest.raises(CpueError, match=expected):
        check_raw(load(tmp_path, *sources, con=con), settings)


def test_a_dated_subtotal_draws_a_warning(read, con, capsys):
    read("fishing_year,vessel_id\n2001,A\n2001,Total\n", "vessel_id")
    check_raw(con, Settings())
    assert "vessel_id is 'Total' in 1 row from line 3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("times", "expected"), [(["5", "17", "99", "9999"], [5, 17, 0, 0]), (["23:00:00", "1 day, 0:00:00"], [23, 24])]
)
def test_hours_beside_a_code_and_a_spreadsheets_end_of_day(read, times, expected):
    text = "Date,Time\n" + "".join(f'2001-03-04,"{time}"\n' for time in times)
    hours = "(epoch(start_time) - epoch(date '2001-03-04')) / 3600"
    assert read(text, hours, columns={"start_time": ["Date", "Time"]}) == expected


def test_a_hemisphere_outranks_a_multiplier_and_padding_is_not_minutes(read):
    text = column("start_latitude", "43.5", "43.5S", "43 30", "043.5S", "43.0 30.0 South", "2.5N", "530S")
    found = read(text, "start_latitude", units={"start_latitude": -1}, **YEARLY)
    assert found == [-43.5, -43.5, -43.5, -43.5, -43.5, 2.5, -5.5]


def test_a_logbooks_year_may_be_short_and_is_never_a_code(read):
    text = column("fishing_year", "98", "99/00", "1", "2001-02", "9999")
    assert read(text, "fishing_year") == [1998, 2000, 2001, 2002, None]


def test_parts_of_a_date_in_the_wrong_order_are_refused(read):
    with pytest.raises(SourceError, match="'Day' out of place"):
        read("Day,Month,Year\n5,3,11\n", "start_time", columns={"start_time": ["Day", "Month", "Year"]})


@pytest.mark.parametrize("area", ["27.1", "27.10"])
def test_keep_tells_apart_labels_that_are_equal_as_numbers(read, area):
    assert read(column("stat_area", "27.1", "27.10"), "stat_area", keep={"stat_area": area}, **YEARLY) == [area]


def test_a_joined_files_second_header_is_checked(read, tmp_path):
    settings = {"join": {"path": "trips.csv", "on": "trip"}, **YEARLY}
    (tmp_path / "trips.csv").write_text("trip,hooks,duration_h\n1,900,4\ntrip,hooks,duration_h\n2,800,5\n")
    assert read(column("trip", 1, 2), "hooks", **settings) == [900, 800]
    (tmp_path / "trips.csv").write_text("trip,hooks,duration_h\n1,900,4\ntrip,duration_h,hooks\n2,5,800\n")
    with pytest.raises(SourceError, match=r"trips\.csv.*line 3 is a second header"):
        read(column("trip", 1, 2), "hooks", **settings)


def test_a_total_that_lacks_nothing_draws_advice_that_works(read, capsys):
    text = "Year,Port name,Kind,Kg\n2001,A,Total,50\n2001,B,Total,70\n2001,TOTAL,Total,120\n"
    settings = {"columns": {"fishing_year": "Year"}, "catch_columns": {"A": "Kg"}}
    read(text, "event_id", **settings)
    warnings = capsys.readouterr().err
    assert 'skip = { "Port name" = "TOTAL" }' in warnings
    assert "Kind" not in warnings
    assert read(text, "catch_kg", of="catch", skip={"Port name": "TOTAL"}, **settings) == [50, 70]
    assert "skip =" not in capsys.readouterr().err


def test_an_undated_row_whose_id_starts_with_a_hash_is_no_comment(read):
    text = "event_id,start_time,hooks\n#1,2001-01-01,5\n#2,,6\n# checked,,by JB\n"
    assert read(text, "event_id") == ["#1", "#2"]
