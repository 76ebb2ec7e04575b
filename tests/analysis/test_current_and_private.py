"""A report says what is out of date, names no file or person, and is never left half replaced."""

import json
import os
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from analysis.report.confidentiality.names import file_labels, public_settings, with_labels
from analysis.stored import Reader
from tests.support import append, blank_figures, cpue, edit, load, rows
from warehouse.findings import Private, caution
from warehouse.store.findings import write_findings
from warehouse.store.results import set_status


@pytest.fixture(autouse=True)
def no_drawing():
    with blank_figures():
        yield


def statuses(project):
    runs = pd.read_csv(project / "output/tables/provenance_runs.csv")
    return dict(zip(runs.analysis, runs.status, strict=True))


def html(project):
    return (project / "output/report.html").read_text(encoding="utf-8")


def outputs(project):
    return {path: path.read_bytes() for path in (project / "output").rglob("*") if path.is_file()}


@pytest.mark.slow
def test_a_changed_model_is_out_of_date_until_the_change_is_undone(project):
    edit(project / "cpue.toml", 'terms = ["vessel_id"]', 'terms = ["month"]')
    assert "Warning: fixed is out of date" in cpue(project, "report").err
    assert statuses(project) == {"fixed": "stale", "stepwise": "current"}
    assert "fixed is out of date" in html(project)
    edit(project / "cpue.toml", 'terms = ["month"]', 'terms = ["vessel_id"]')
    assert "fitted." not in cpue(project, "run").out
    assert "is out of date" not in html(project)


@pytest.mark.slow
def test_a_changed_file_puts_every_result_out_of_date(project):
    append(project / "tows.csv", "\n")
    assert "Warning" in cpue(project, "report").err
    assert set(statuses(project).values()) == {"stale"}


def test_a_report_without_its_files_says_so_and_names_no_file_or_person(project):
    (project / "tows.csv").unlink()
    with duckdb.connect(project / "warehouse.duckdb") as con:
        set_status(con, "stepwise", "model", "failed", "skipper Māui was fished, and has no km2.")
        write_findings(con, "fixed", [caution("of_a_file", "tows.csv is odd", Private(", at Māui"), ".")])
    assert "tows.csv" in cpue(project, "report").err
    assert statuses(project) == {"fixed": "current", "stepwise": "failed"}
    assert all(words in html(project) for words in ("could not be read", "stepwise failed", "File 1 is odd"))
    assert [path for path, held in outputs(project).items() if b"tows.csv" in held or "Māui".encode() in held] == []
    assert "File 1,effort,tows.csv" in cpue(project, "query", "file_labels", "--format", "csv").out


def test_files_are_labelled_in_the_order_of_their_checksums(tmp_path):
    for name, year in (("a.csv", 2001), ("aa.csv", 2002), ("b.csv", 2003)):
        (tmp_path / name).write_text(f"fishing_year\n{year}\n")
    con = load(tmp_path, {"table": "effort", "path": "*.csv"})
    con.execute("""create schema results; create table results.run as select '{"gone.csv": ""}' as source_files""")
    ordered = [name for (name,) in con.execute("select source_file from raw.source_file order by sha256").fetchall()]
    sentence = ", ".join([*ordered, "gone.csv", "data.csv"])
    assert with_labels([sentence], file_labels(Reader(con))) == ["File 1, File 2, File 3, a file, data.csv"]


@pytest.mark.parametrize(("by", "is_shown"), [("skipper", False), ("vessel_id", False), ("stat_area", True)])
def test_settings_name_only_places(by, is_shown):
    settings = {"area_weights": {"by": by, "km2": {"Māui": 1}}, "spatial": {"mesh": {"vertices": "mine.csv"}}}
    shown = str(json.loads(public_settings(json.dumps(settings))))
    assert ("Māui" in shown, "mine.csv" in shown) == (is_shown, False)


def test_the_report_names_the_headers_of_catch_and_effort(small):
    stepwise, fixed = html(small).split("<h2>Index ")[1:]
    assert [f"headed “{header}”" in stepwise for header in ("HAK", "LIN", "duration_h")] == [True, False, False]
    assert [f"headed “{header}”" in fixed for header in ("HAK", "LIN", "duration_h")] == [False, True, True]


def test_a_header_is_kept_as_found_and_without_a_joined_files_name(tmp_path):
    (tmp_path / "tows.csv").write_text("fishing_year,Fishing Duration,Trip,Kg\n2001,2,1,5\n")
    (tmp_path / "Zephyr.csv").write_text("Trip,Kg\n1,7\n")
    source = {"table": "effort", "path": "tows.csv", "catch_columns": {"HAK": "Zephyr.Kg"}}
    con = load(tmp_path, source | {"join": [{"path": "Zephyr.csv", "on": "Trip"}]})
    found = dict(con.execute("select column_name, public_header from meta.header").fetchall())
    assert (found["duration_h"], found["catch_kg"]) == ("Fishing Duration", "Kg")


@pytest.mark.parametrize(
    ("command", "held"),
    [
        (["report"], "tables/provenance_sources.csv"),
        (["export", "fixed", "--format", "jabba", "--process-error"], "exports/fixed_jabba_se.csv"),
    ],
    ids=["report", "export"],
)
def test_a_file_that_is_held_open_is_named_and_nothing_is_replaced(project, monkeypatch, command, held):
    def as_on_windows(source, target):
        if project / "output" / held in (Path(source), Path(target)):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    cpue(project, "export", "fixed", "--format", "jabba", "--years", "1992", "1994")
    edit(project / "cpue.toml", "[grooming]", "[report]\nconfidential = false\n[grooming]")
    before, replace = outputs(project), os.replace
    monkeypatch.setattr(os, "replace", as_on_windows)
    said = cpue(project, *command, expect=2).err
    assert f"{Path(held).name} cannot be replaced. If it is open in another program" in said
    assert outputs(project) == before
    assert rows(project, "select distinct status from results.analysis_status") == [("current",)]
