"""Accepting, and what can be done with an accepted index. None of these changes needs dbt."""

import json
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest

from cpue import Project
from tests.support import ROOT, append, blank_figures, copy_of, cpue, edit, frame, no_report, rows

KEPT = "select table_name from duckdb_tables() where schema_name = 'accepted' and table_name like 'records%'"


@pytest.fixture(scope="session")
def changed(built, small):
    """`small`, accepted as 2024, and then fitted without its skippers and with a creep in fishing power."""

    def make(folder):
        project = copy_of(small, folder)
        cpue(project, "export", "stepwise", "--format", "csv")
        (project / "output/exports/stepwise_csv.csv").rename(project / "as_accepted.csv")
        cpue(project, "accept", "stepwise", "fixed", "--as", "2024")
        edit(
            project / "cpue.toml", '"skipper", "poly(bottom_depth_m, 2)"]', '"poly(bottom_depth_m, 2)"]\ncreep_pct = 5'
        )
        with blank_figures():
            cpue(project, "run")

    return built("changed", make) / "project"


@pytest.fixture
def own(changed, tmp_path):
    return copy_of(changed, tmp_path)


def test_the_published_tables_of_a_bridge_hold_only_indices_and_words(changed):
    """An index is not withheld, so list a new column once it is known to give no catch."""
    published = {
        "bridge_steps": {"position", "cause", "largest_change", "fishing_year", "trend_change", "explanation"},
        "accepted": {"fishing_year", "latest", "accepted"},
        "bridge": {"position", "cause", "fishing_year", "log_change"},
    }
    for name, columns in published.items():
        assert set(pd.read_csv(changed / f"output/tables/stepwise_{name}.csv")) <= columns


def test_an_acceptance_keeps_the_index_and_what_led_to_it(changed, small):
    index = "select * exclude ({}) from results.{} where analysis = 'stepwise' order by fishing_year"
    assert rows(changed, index.format("label, analysis", "accepted_index")) == rows(
        small, index.format("analysis", "cpue_index")
    )
    kinds = "select kind from results.{} where analysis = 'stepwise' order by position"
    assert rows(changed, kinds.format("accepted_finding")) == rows(small, kinds.format("finding"))
    ((settings, text, records),) = rows(
        changed, "select project_settings, settings_file, records from results.acceptance where analysis = 'stepwise'"
    )
    assert json.loads(settings)["fishery"]["hake"]["core"]["catch_share"] == 0.8
    assert text == (small / "cpue.toml").read_text()
    assert [(records,)] == rows(small, "select count(*) from marts.fishery_effort where fishery = 'hake'")


def test_a_run_puts_a_change_of_settings_down_to_settings_alone(changed):
    changes = frame(changed, "select * from results.bridge where analysis = 'stepwise' order by position, fishing_year")
    of_settings = changes[changes.cause == "settings"]
    creep = -np.log(1.05) * (of_settings.fishing_year - of_settings.fishing_year.mean())
    assert of_settings.log_change.to_numpy() == pytest.approx(creep.to_numpy(), abs=1e-9)
    assert changes.cause.nunique() == 8
    assert not changes.log_change[changes.cause != "settings"].any()
    assert rows(changed, "select distinct state from results.bridge_step where analysis = 'fixed'") == [("unchanged",)]


def test_the_report_and_the_command_give_the_sign_and_the_year(changed, own):
    for text in ((changed / "output/report.html").read_text(encoding="utf-8"), cpue(own, "bridge", "stepwise").out):
        assert f"1990, which rose by {1.05**3.5 - 1:.1%}" in text.replace("1989–90", "1990")
        assert "creep" in text
    assert len(Project(own).bridge("stepwise").plot().axes) == 2


@pytest.mark.slow
def test_the_previous_fit_is_the_last_that_differed(project):
    edit(project / "cpue.toml", "folds = 3", "folds = 3\ncreep_pct = -5")
    cpue(project, "fit", "fixed")
    cpue(project, "fit", "fixed")
    with blank_figures():
        cpue(project, "report")
    text = (project / "output/report.html").read_text(encoding="utf-8").replace("1990–91", "1991")
    assert f"1991, which fell by {1 - 0.95**2:.1%}" in text


def test_a_label_is_replaced_only_when_asked(own):
    index = (
        "select value from results.accepted_index where analysis = 'stepwise' and label = '2024' order by fishing_year"
    )
    before = rows(own, index)
    assert "--replace" in cpue(own, "accept", "stepwise", "--as", "2024", expect=2).err
    cpue(own, "accept", "stepwise", "--as", "plenary 2024/25")
    assert rows(own, index) == before
    assert len(rows(own, KEPT)) == 2  # the same records are kept only once
    assert Project(own).bridge("stepwise").label == "plenary 2024/25"
    assert Project(own).bridge("stepwise", "2024").changes.log_change.any()
    cpue(own, "accept", "stepwise", "--as", "2024", "--replace")
    assert len(rows(own, index)) == len(before)
    assert rows(own, index) != before
    assert not Project(own).bridge("stepwise", "2024").changes.log_change.any()


def test_only_a_current_model_can_be_accepted_or_bridged(own):
    assert "label" in cpue(own, "accept", "fixed", "--as", "a@b", expect=2).err
    assert "2024" in cpue(own, "bridge", "fixed", "--from", "2023", expect=2).err
    edit(own / "cpue.toml", "folds = 3", "folds = 4")
    for command in (["accept", "stepwise", "fixed", "--as", "2025"], ["bridge", "fixed"]):
        assert "fixed is stale" in cpue(own, *command, expect=2).err
    assert rows(own, "select distinct label from results.acceptance") == [("2024",)]
    cpue(own, "fit")
    assert rows(own, "select distinct analysis from results.bridge") == [("stepwise",)]


def test_an_accepted_index_is_exported_and_drawn_without_its_files(own):
    (own / "tows.csv").unlink()
    (own / "cpue.toml").write_text("")
    (text,) = Project(own).export("stepwise", "csv", accepted="2024").values()
    assert text.replace("@2024", "") == (own / "as_accepted.csv").read_text(encoding="utf-8")
    fit = Project(own).result("stepwise@2024")
    assert fit.index.value.tolist() == [
        v
        for (v,) in rows(own, "select value from results.accepted_series where series = 'stepwise@2024' order by year")
    ]
    assert fit.plot().axes


def test_an_accepted_index_can_be_compared(own):
    append(own / "cpue.toml", '[comparison.both]\ncpue = "stepwise"\nreference = "stepwise@2024"\n')
    edit(own / "cpue.toml", "folds = 3", 'folds = 3\nbeside = ["fixed@2024"]')
    with no_report():
        cpue(own, "run")
    assert rows(own, "select distinct pairs from results.shape_estimate") == [(8,)]
    assert rows(own, "select distinct series from results.beside_index") == [("fixed@2024",)]


def test_other_software_is_tried_on_the_accepted_records(own):
    """As if the release that made the accepted index had overstated its first year by a tenth."""
    with duckdb.connect(own / "warehouse.duckdb") as con:
        con.execute("update results.acceptance set code = 'older'; delete from results.bridge_step")
        con.execute("update results.accepted_index set value = value * 1.1 where fishing_year = 1990")
    changes = Project(own).bridge("stepwise").changes
    assert changes.log_change[changes.cause == "software"].to_numpy() == pytest.approx(
        np.log(1.1) * (1 / 8 - np.eye(8)[0])
    )


def test_a_kill_during_accept_leaves_the_old_acceptances_whole(own):
    """The process dies with one model of two replaced, and its records written."""
    everything = [
        "select * from results.acceptance order by all",
        "select * from results.accepted_index order by all",
        KEPT,
    ]
    before = [sorted(rows(own, query), key=str) for query in everything]
    script = (
        "import os, sys, cpue; from analysis.bridge import accepting; write = accepting.write_acceptance\n"
        "def dying(con, name, *rest): write(con, name, *rest); name == 'fixed' and os._exit(9)\n"
        "accepting.write_acceptance = dying\n"
        "cpue.Project(sys.argv[1]).accept(['stepwise', 'fixed'], '2024', replace=True)"
    )
    assert subprocess.run([sys.executable, "-c", script, own], cwd=ROOT).returncode == 9
    assert [sorted(rows(own, query), key=str) for query in everything] == before
    assert Project(own).bridge("stepwise").changes.log_change.any()
