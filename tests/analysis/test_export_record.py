"""An export says where it came from, and `status` says whether it is out of date."""

from importlib.metadata import version

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.export.formats import FORMATS, Request
from cpue import Project
from tests.support import append, cpue, edit, rows

ROWS = pd.DataFrame(
    {"series": "a", "year": [2000, 2001], "value": [1.0, 2.0], "cv": 0.1, "season_start": 0.0, "season_end": 1.0}
).assign(period=None, age=np.nan)


def states(project):
    return {row["export"]: row["state"] for row in Project(project).status().exports}


def change(project, sql):
    """As a later fit or refresh would."""
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute(f"{sql}; update results.run set fitted_at = fitted_at + interval 1 day")


@pytest.mark.parametrize("format", ["casal2", "casal", "ss3", "lowestoft"])
@given(name=st.text() | st.sampled_from(["a\n@model", "*/ {b} #c\r!include", "\u2028\uff03"]))
def test_no_name_escapes_the_comment_or_moves_a_number(format, name):
    def lines(**origins):
        (text,) = FORMATS[format](Request({"a": ROWS}, 0, [], 1, None, origins=origins)).values()
        return text.splitlines()

    plain, stamped = lines(), lines(a=f"the model {name}")
    (added,) = [line for line in stamped if line not in plain]
    extended = [line for line in plain if line not in stamped]  # lowestoft's title, or ss3's heading
    comment = added.removeprefix("".join(extended))
    assert comment.startswith({"lowestoft": ": ", "ss3": " # "}.get(format, "# "))
    assert comment.isascii()
    assert set(comment[2:]).isdisjoint("#@!{}*/\"'\\")
    assert [line for line in stamped if line != added] == [line for line in plain if line not in extended]
    assert len(extended) == (format in ("lowestoft", "ss3"))


def test_an_export_is_out_of_date_only_when_its_numbers_would_differ(project):
    ((path, text),) = Project(project).export("fixed", "casal2").items()
    ((run_id, fitted_at),) = rows(project, "select run_id, fitted_at from results.run where analysis = 'fixed'")
    assert f"fixed, run_id {run_id}, fitted {fitted_at:%Y-%m-%d %H:%M} UTC by cpue {version('cpue')}" in text
    Project(project).export("fixed", "csv", exclude_years=np.array([1995]))
    edit(path, "TIME_STEP", "winter")
    (path.parent / "older.ss").touch()
    current = {"fixed_casal2.csl2": "current", "fixed_csv.csv": "current", "older.ss": "unknown"}
    cpue(project, "fit", "fixed")
    assert states(project) == current
    change(project, "update results.cpue_index set value = value * (1 + 1e-9)")
    assert states(project) == current
    change(project, "update results.cpue_index set cv = cv * 1.001 where fishing_year = 1995")
    assert "out of date: fixed_casal2.csl2." in cpue(project, "status").out
    assert [row["edited"] for row in Project(project).status().exports] == [True, False, None]
    path.unlink()
    edit(project / "cpue.toml", 'terms = ["vessel_id"]', 'terms = ["month"]')
    assert states(project) == {"fixed_csv.csv": "stale", "older.ss": "unknown"}


def test_a_loaded_series_is_known_by_its_file_and_follows_the_marts(project):
    change(project, "insert into raw.index (file_id, series, year, value, cv) values (1, 'old', 2000, 1, 0.1)")
    ((sha256,),) = rows(project, "select sha256 from raw.source_file where file_id = 1")
    (text,) = Project(project).export("old", "ss3").values()
    assert sha256[:12] in text
    assert "tows" not in text
    assert states(project) == {"old_ss3.ss": "current"}
    append(project / "tows.csv", "\n")
    assert states(project) == {"old_ss3.ss": "stale"}
    (project / "output/.exports.json").write_text("[broken", encoding="utf-8")
    assert states(project) == {"old_ss3.ss": "unknown"}
