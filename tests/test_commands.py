import json

import duckdb
import pandas as pd
import pytest

from tests.support import append, blank_figures, cpue, edit, frame, no_report, rows, stored_data
from warehouse.build import dbt


@pytest.fixture(autouse=True)
def no_drawing():
    with blank_figures():
        yield


@pytest.fixture
def no_dbt(monkeypatch):
    monkeypatch.setattr(dbt, "invoke", lambda *_: pytest.fail("dbt was started"))


def fits(project):
    return dict(rows(project, "select analysis, count(*) from results.run group by 1"))


def test_run_leaves_the_index_in_the_database_a_csv_and_a_plot(small):
    stored = frame(small, "select value from results.cpue_index where analysis = 'stepwise' order by fishing_year")
    saved = pd.read_csv(small / "output/tables/stepwise_cpue_index.csv", dtype=str).astype({"value": float})
    assert saved.value.tolist() == stored.value.tolist()
    assert (small / "output/figures/stepwise_index.png").read_bytes().startswith(b"\x89PNG")


def test_a_second_run_does_nothing_and_says_so(project, no_dbt):
    assert "dbt was not started" in cpue(project, "run").err
    before = (project / "warehouse.duckdb").read_bytes()
    assert "Nothing has changed: dbt was not started" in cpue(project, "run").err
    assert (project / "warehouse.duckdb").read_bytes() == before
    assert fits(project) == {"stepwise": 1, "fixed": 1}
    (project / "output/figures/fixed_index.png").unlink()
    cpue(project, "run")
    assert (project / "output/figures/fixed_index.png").exists()


def test_changing_a_model_refits_only_that_model_and_keeps_its_history(project, no_dbt):
    edit(project / "cpue.toml", 'terms = ["vessel_id"]', 'terms = ["vessel_id", "month"]')
    assert "settings" in cpue(project, "status").out.split("\nfixed")[1].splitlines()[0]
    with no_report():
        cpue(project, "run")
    assert fits(project) == {"stepwise": 1, "fixed": 2}
    counts = "select count(*) from results.{} where analysis = 'fixed'"
    assert rows(project, counts.format("cpue_index")) == [(5,)]
    assert rows(project, counts.format("cpue_index_history")) == [(10,)]


@pytest.mark.slow
def test_a_refresh_keeps_results_and_users_tables_and_marks_what_is_stale(project):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("create table marts.mine as select 42 as answer")
    edit(project / "cpue.toml", "years = [1991, 1995]", "years = [1991, 1996]")
    assert "Run `cpue refresh` first" in cpue(project, "fit", expect=2).err
    assert "Loading" not in cpue(project, "refresh").err
    assert dict(rows(project, "select analysis, status from results.analysis_status")) == {
        "stepwise": "current",
        "fixed": "stale",
    }
    assert rows(project, "select * from marts.mine") == [(42,)]
    cpue(project, "fit")
    assert fits(project) == {"stepwise": 1, "fixed": 2}


def test_a_failed_analysis_does_not_stop_the_others(project):
    edit(project / "cpue.toml", "[model.stepwise]", '[model.bad]\nfishery = "hake"\nterms = ["hooks"]\n[model.renamed]')
    with no_report():
        assert "hooks is missing" in cpue(project, "run", expect=2).err
    assert dict(rows(project, "select analysis, status from results.analysis_status")) == {
        "bad": "failed",
        "renamed": "current",
        "stepwise": "stale",
        "fixed": "current",
    }


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("tows.csv", "tow.csv", "Did you mean 'tows.csv'?"),
        ('"Skipper"', '"Master"', "tows.csv: line 1 has no column 'Master'"),
        ("candidates", "candidate", "Did you mean 'candidates'?"),
        ('"month"', '"mnth"', "Did you mean 'month'?"),
        pytest.param("[1991, 1995]", "[1950, 1960]", "[fishery.ling] is empty", marks=pytest.mark.slow),
        pytest.param("[1991, 1995]", "[1991, 1991]", "only one fishing year, 1991", marks=pytest.mark.slow),
    ],
)
def test_a_mistake_gives_one_message_and_leaves_the_data_as_they_were(project, old, new, expected):
    before = stored_data(project)
    edit(project / "cpue.toml", old, new)
    outcome = cpue(project, "run", expect=2)
    assert expected in outcome.err.splitlines()[-1]
    assert outcome.err.count("Error") == 1
    assert stored_data(project) == before
    assert rows(project, "select status from results.analysis_status where analysis = 'stepwise'") == [("stale",)]


@pytest.mark.slow
def test_a_failing_dbt_test_is_explained_and_leaves_the_data_as_they_were(project):
    before = stored_data(project)
    append(project / "tows.csv", (project / "tows.csv").read_text(encoding="utf-8").splitlines()[7] + "\n")
    assert "An event_id is on several rows" in cpue(project, "run", expect=2).err
    assert stored_data(project) == before
    assert rows(project, "select status from results.analysis_status where analysis = 'stepwise'") == [("stale",)]


def test_query_formats_keep_full_precision(small):
    sql = "select 1 / 3 as third, 'a,b' as text, null as nothing, true as flag"
    assert cpue(small, "query", sql, "--format", "csv").out == f'third,text,nothing,flag\n{1 / 3},"a,b",,true\n'
    as_json = json.loads(cpue(small, "query", sql, "--format", "json").out)
    assert as_json == [{"third": 1 / 3, "text": "a,b", "nothing": None, "flag": True}]
    assert "Did you mean 'indices'?" in cpue(small, "query", "indexes", expect=2).err


def test_query_runs_a_pivot(small):
    sql = "pivot (select 'é;' as a, 2 as b) on a using sum(b); -- done"
    assert cpue(small, "query", sql, "--format", "csv").out == "é;\n2\n"


@pytest.mark.slow
def test_staleness_passes_on_and_nothing_rests_on_a_removed_model(project, no_dbt):
    append(project / "cpue.toml", '[comparison.both]\ncpue = "stepwise"\nreference = "fixed"\n')
    with no_report():
        cpue(project, "run")
    edit(project / "cpue.toml", 'per = "duration_h"', "")
    assert "It rests on fixed" in cpue(project, "status").out
    edit(project / "cpue.toml", "[model.fixed]", "[model.renamed]")
    assert "It needs fixed, which is not in cpue.toml" in cpue(project, "fit", expect=2).err


def test_fitting_one_model_makes_every_models_trust_checks_again(project, no_dbt):
    checks = "select analysis, check_name, value from results.trust_check order by all"
    before = rows(project, checks)
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update results.trust_check set value = -1 where check_name = 'years'")
        con.execute("delete from results.trust_check where check_name = 'records'")
    cpue(project, "fit", "fixed")
    assert rows(project, checks) == before
