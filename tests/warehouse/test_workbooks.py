"""What a workbook holds beside plain values, in each of the four kinds of file."""

from datetime import datetime

import pytest

from tests.support import load
from tests.warehouse.drafting.support import Drafted
from tests.warehouse.workbooks import FORMULA, WRITERS, Clock, pack, rewrite, save
from warehouse.errors import SourceError
from warehouse.load.formats import limits
from warehouse.load.formats.workbooks import opening

HEADER = ["fishing_year", "vessel_id", "kg"]
SHEET = "xl/worksheets/sheet1.xml"
every_kind = pytest.mark.parametrize("kind", WRITERS)


def column(con, name, table="effort"):
    return [value for (value,) in con.execute(f"select {name} from raw.{table} order by source_line").fetchall()]


def catches(con):
    """By line. A catch of zero has no row."""
    return dict(con.execute("select source_line, catch_kg from raw.catch").fetchall())


def warned(con):
    return sorted(kind for (kind,) in con.execute("select kind from raw.warning where goes_with_models").fetchall())


@every_kind
def test_errors_are_not_known_however_many_there_are(tmp_path, kind):
    rows = [
        [],
        [None, *HEADER, "rate"],
        [None, 2001, "#DIV/0!", 5],
        [None, 2001, "A"],
        *[[None, 2001, "A", "#N/A"]] * 9,
    ]
    template = [[None] * 4 + ["#DIV/0!"]] * 20
    con = load(tmp_path, save(tmp_path, kind, rows + template) | {"missing_catch": "zero"})
    assert column(con, "vessel_id") == [None] + ["A"] * 10
    assert catches(con) == {3: 5} | dict.fromkeys(range(5, 14))
    assert column(con, "value", "rejected") == ["#DIV/0!"] + ["#N/A"] * 9
    assert warned(con) == ["error_cells"] * 2


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_formulas_with_no_saved_value_are_not_known(tmp_path, kind):
    con = load(tmp_path, save(tmp_path, kind, [HEADER, [2001, "A", 5], *[[2001, "A", FORMULA]] * 9]))
    assert catches(con) == {2: 5} | dict.fromkeys(range(3, 12))
    assert column(con, "source_line", "rejected") == list(range(3, 12))
    assert warned(con) == ["uncalculated_formulas"]
    assert "formulas under kg have no saved value" in Drafted(tmp_path, f"log.{kind}").text


@pytest.mark.parametrize(
    ("saved", "is_stale", "expected"),
    [
        (b"><f>1+1</f><v>2</v>", True, {2: 2}),
        (b"><f>1+1</f><v>0</v>", True, {2: None}),
        (b"><f>1+1</f><v>0</v>", False, {}),
        (b' t="str"><f>1+1</f><v></v>', False, {}),
        (b' t="str"><f>1+1</f>', False, {2: None}),
    ],
)
def test_a_formulas_result_is_told_from_a_scripts_placeholder(tmp_path, saved, is_stale, expected):
    source = save(tmp_path, "xlsx", [HEADER, [2001, "A", FORMULA]])
    rewrite(tmp_path / "log.xlsx", SHEET, b' r="C2"><f>1+1</f><v></v>', saved)  # a cell need not give its address
    if not is_stale:
        rewrite(tmp_path / "log.xlsx", "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    assert catches(load(tmp_path, source)) == expected


def test_formulas_that_stop_a_load_are_named_as_the_cause(tmp_path):
    save(tmp_path, "xlsx", [["event_id", "species", "catch_kg"], *[[FORMULA, "HAK", 5]] * 9])
    with pytest.raises(SourceError, match="formula with no saved value"):
        load(tmp_path, {"table": "catch", "path": "log.xlsx"})


@pytest.mark.parametrize("is_joined", [False, True])
def test_errors_that_were_saved_as_text_are_not_known(tmp_path, is_joined):
    amounts = ["5", "", "#N/A", " #N/A", *["#DIV/0!"] * 9]
    lines = [f"{tow},2001,#N/A,{kg}" for tow, kg in enumerate(amounts)]
    (tmp_path / "log.csv").write_text("\n".join(["Tow,fishing_year,hooks,kg", *lines]))
    (tmp_path / "tows.csv").write_text("\n".join(["Tow,vessel_id", *(f"{tow},A" for tow in range(len(amounts)))]))
    source = {"table": "effort", "path": "log.csv", "catch_columns": {"HAK": "kg"}, "missing_catch": "zero"}
    con = load(tmp_path, source | ({"path": "tows.csv", "join": {"path": "log.csv", "on": "Tow"}} if is_joined else {}))
    assert catches(con) == {2: 5} | dict.fromkeys(range(4, 15))
    assert column(con, "value", "rejected") == ["#N/A"] * 2 + ["#DIV/0!"] * 9
    assert warned(con) == ["error_cells"]


def test_an_error_in_one_part_of_an_id_a_date_or_a_position(tmp_path):
    header = ["Trip", "Set", "Year", "Month", "Day", "Deg", "Min", "kg"]
    rows = [["A", 1, 2001, 2, 3, 43, 30, 5], *[["A", "#N/A", 2001, 2, "#N/A", 43, "#N/A", 5]] * 9]
    parts = {"trip_id": header[:2], "start_time": header[2:5], "start_latitude": header[5:7]}
    con = load(tmp_path, save(tmp_path, "xlsx", [header, *rows]) | {"columns": parts})
    assert column(con, "trip_id") == ["A|1"] + [None] * 9
    assert column(con, "start_latitude") == [43.5] + [None] * 9
    assert column(con, "(day(start_time), start_calendar_year, month)")[:2] == [(3, None, None), (None, 2001, 2)]
    assert column(con, "value", "rejected") == ["#N/A"] * 27
    assert warned(con) == ["error_cells"] * 3


def test_a_joined_error_is_not_known(tmp_path):
    source = save(tmp_path, "xlsx", [["Tow", "kg"], [1, "#N/A"], [2, 5], ["#N/A", 6], ["#N/A", 7]])
    (tmp_path / "tows.csv").write_text("Tow,fishing_year\n1,2001\n2,2001\n")
    con = load(tmp_path, source | {"path": "tows.csv", "join": {"path": "log.xlsx", "on": "Tow"}, "decimal": ","})
    assert catches(con) == {2: None, 3: 5}


@every_kind
def test_merged_cells_fill_their_rows_but_a_catch_counts_once(tmp_path, kind):
    rows = [["Logbook"], HEADER, [], [2001, "A", 1], [None, None, 2], [None, "B", 30], [None, "C"], [2002, None, 4]]
    merged = [(0, 0, 0, 2), (1, 2, 0, 0), (3, 6, 0, 0), (3, 4, 1, 1), (5, 6, 2, 2)]
    con = load(tmp_path, save(tmp_path, kind, rows, merged))
    assert column(con, "fishing_year") == [2001] * 4 + [2002]
    assert column(con, "vessel_id") == ["A", "A", "B", "C", None]
    assert catches(con) == {4: 1, 5: 2, 6: 30, 7: None, 8: 4}
    assert warned(con) == ["merged_catches"]


def test_a_merged_year_does_not_make_an_event_of_a_subtotal(tmp_path):
    rows = [["fishing_year", "event_id", "kg"], [2001, 1, 1], [None, 2, 2], [None, "Total", 3]]
    assert catches(load(tmp_path, save(tmp_path, "xlsx", rows, [(1, 3, 0, 0)]))) == {2: 1, 3: 2}


@every_kind
@pytest.mark.parametrize("hours", [[30.5, 24, 4.25], [24, 48, 255.25]])
def test_durations_of_a_day_or_more(tmp_path, kind, hours):
    source = save(tmp_path, kind, [[*HEADER, "duration_h"], *([2001, "A", 1, Clock(each)] for each in hours)])
    assert column(load(tmp_path, source), "duration_h") == pytest.approx(hours)


def test_a_time_of_day_is_what_its_cell_shows(tmp_path):
    source = save(tmp_path, "xlsx", [["Day", "Time", "kg"], *(["2001-04-03", Clock(h), 1] for h in (6, 25.5, 24))])
    con = load(tmp_path, source | {"columns": {"start_time": ["Day", "Time"]}})
    assert column(con, "start_time") == [datetime(2001, 4, 3, 6), datetime(2001, 4, 3, 1, 30), datetime(2001, 4, 4)]


@pytest.mark.parametrize("cell", [Clock(30.5), datetime(1900, 1, 4)])
def test_a_duration_that_may_be_a_date_is_not_guessed(tmp_path, cell):
    source = save(tmp_path, "xlsx", [[*HEADER, "duration_h"], *[[2001, "A", 1, cell]] * 9])
    with pytest.raises(SourceError, match=r"\[h\]:mm"):
        load(tmp_path, source)


@every_kind
def test_every_sheet_that_is_not_read_is_named(tmp_path, capsys, kind):
    sheets = {"Notes": [["By hand"]], "y2001": [HEADER, [2001, "A", 1]]}
    sheets["y2002"] = [[*HEADER, "method", "hooks"], [2002, "A", 1, "LL", 9]]
    source = save(tmp_path, kind, sheets)
    con = load(tmp_path, source)
    assert warned(con) == ["like_sheets_passed_over"]
    assert all(name in err for err in [capsys.readouterr().err] for name in sheets)
    load(tmp_path, source, source | {"sheet": "y2001"}, con=con)
    assert (warned(con), sorted(column(con, "fishing_year"))) == ([], [2001, 2002])
    capsys.readouterr()
    load(tmp_path, source | {"sheet": "y2001"}, source | {"sheet": "y2002"})
    assert capsys.readouterr().err.count("Notes") == 1


@every_kind
def test_the_limit_on_cells_is_for_the_whole_workbook(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 25_000)
    strays = {name: {0: ["x"], 999: [None] * 9 + ["note"]} for name in "abc"}
    source = save(tmp_path, kind, {"Tows": [HEADER, [2001, "A", 1]], **strays})
    with pytest.raises(SourceError, match=r"xls.?: the workbook spans 30,006|ods: the workbook spans 30,006"):
        load(tmp_path, source)
    if kind in ("xlsx", "xlsb"):
        assert catches(load(tmp_path, source | {"sheet": "Tows"})) == {2: 1}


def test_a_workbook_is_opened_once_for_all_of_its_sheets(tmp_path, monkeypatch):
    years, opened, outline = range(2001, 2005), [], opening._outline
    save(tmp_path, "xlsx", {f"y{y}": [[*HEADER, "hooks"], [y, "A", 1, 9], [y, "B", 2, 9]] for y in years})
    pack(tmp_path / "a.zip", {"log.xlsx": (tmp_path / "log.xlsx").read_bytes(), "README.txt": "By hand"})
    monkeypatch.setattr(opening, "_outline", lambda data: opened.append(1) or outline(data))
    draft = Drafted(tmp_path, "a.zip")
    assert sorted(set(draft.values("fishing_year"))) == list(years)
    assert len(opened) == 2  # to draft, and to load
    assert "README.txt" in draft.text


def test_effort_that_is_merged_over_separate_events_draws_a_warning(tmp_path):
    rows = [[*HEADER, "duration_h"], [2001, "A", 50, 6], [2001, "A", 70, None]]
    assert warned(load(tmp_path, save(tmp_path, "xlsx", rows, [(1, 2, 3, 3)]))) == ["merged_effort"]
