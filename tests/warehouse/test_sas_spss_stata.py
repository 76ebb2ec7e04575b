"""Simulated files, written by pyreadstat and pandas."""

import tomllib
from datetime import date, datetime, time

import pandas as pd
import pyreadstat
import pytest

from cpue.cli import main
from tests.support import load
from warehouse.errors import SourceError

TOWS = pd.DataFrame(
    {
        "vessel": [1.0, 2.0, 3.0],
        "day": [date(1959, 12, 31), date(2021, 10, 1), None],
        "shot": [time(5, 30), time(23, 0), None],
        "hauled": [datetime(1959, 12, 31, 7), datetime(2021, 10, 2, 1, 15), None],
        "hake": [1.5, 998.0, None],
    }
)
MAPPING = {
    "columns": {"vessel_id": "vessel", "start_time": ["day", "shot"], "end_time": "hauled"},
    "catch_columns": {"HAK": "hake"},
}
CATCHES = "select catch_kg from raw.catch order by source_line"


def loaded(folder, **keys):
    return load(folder, {"table": "effort", "path": "tows"} | MAPPING | keys)


@pytest.mark.parametrize("kind", ["sav", "por", "dta", "xport"])
def test_dates_times_and_numbers_arrive_and_a_short_file_is_refused(tmp_path, kind):
    getattr(pyreadstat, f"write_{kind}")(TOWS, tmp_path / "tows")
    con = loaded(tmp_path)
    assert con.sql("select vessel_id, start_time, end_time from raw.effort").fetchall()[:2] == [
        ("1", datetime(1959, 12, 31, 5, 30), datetime(1959, 12, 31, 7)),
        ("2", datetime(2021, 10, 1, 23), datetime(2021, 10, 2, 1, 15)),
    ]
    assert con.sql(CATCHES).fetchall() == [(1.5,), (998,)]
    (tmp_path / "tows").write_bytes((tmp_path / "tows").read_bytes()[:300])
    with pytest.raises(SourceError, match="cut short"):
        loaded(tmp_path)


def test_a_declared_missing_catch_is_unknown_and_an_empty_one_is_none(tmp_path):
    pyreadstat.write_sav(TOWS, tmp_path / "tows", missing_ranges={"hake": [{"lo": 990, "hi": 999}]})
    assert loaded(tmp_path).sql(CATCHES).fetchall() == [(1.5,), (None,)]
    pyreadstat.write_dta(TOWS.assign(hake=[1.5, "a", None]), tmp_path / "tows", missing_user_values={"hake": ["a"]})
    assert loaded(tmp_path).sql(CATCHES).fetchall() == [(1.5,), (None,)]


def test_labels_name_categories_and_never_merge_them(tmp_path, capsys):
    labels = {"vessel": {1: "Kea", 2: "Tūī", 3: "Tūī"}, "hake": {998: "not weighed"}}
    pyreadstat.write_sav(TOWS, tmp_path / "tows", variable_value_labels=labels)
    columns = {"vessel_id": "vessel", "trip_id": "vessel.code", "hooks": "vessel", "start_time": "hauled"}
    found = loaded(tmp_path, columns=columns).sql("select vessel_id, trip_id, hooks from raw.effort").fetchall()
    assert found == [("Kea", "1", 1), ("Tūī (2)", "2", 2), ("Tūī (3)", "3", 3)]
    assert "998 (not weighed)" in capsys.readouterr().err
    assert loaded(tmp_path, missing=[998]).sql(CATCHES).fetchall() == [(1.5,), (None,)]
    assert "not weighed" not in capsys.readouterr().err


def test_an_old_stata_file_is_drafted(tmp_path):
    tows = pd.DataFrame({"date": pd.date_range("2011-01-05", periods=48, freq="30D"), "hours": [3, 4, 5] * 16})
    tows["vessel"] = pd.Categorical(["Søren", "Kea"] * 24)
    tows["catch_kg"] = (pd.Series(range(48)) + 50.1).astype("float32")
    tows.to_stata(tmp_path / "tows.dta", write_index=False, convert_dates={"date": "td"}, version=114)
    assert main(["init", str(tmp_path / "new"), "--from", str(tmp_path / "tows.dta")]) == 0
    con = load(tmp_path / "new", *tomllib.loads((tmp_path / "new/cpue.toml").read_text(encoding="utf-8"))["source"])
    found = con.sql("select vessel_id, start_time, catch_kg from raw.effort join raw.catch using (event_id) order by 2")
    assert found.fetchall()[0] == ("Søren", datetime(2011, 1, 5), 50.1)
