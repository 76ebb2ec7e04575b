"""`cpue.Project`: each command from Python, and stored analyses read back."""

import pickle

import duckdb
import pandas as pd
import pytest

import cpue
from cpue.cli import parser
from tests.support import ROOT, append, blank_figures
from tests.support import cpue as command


def test_every_command_is_a_method():
    (commands,) = (action.choices for action in parser()._actions if action.dest == "command")
    assert len(commands) >= 10
    assert all(callable(getattr(cpue.Project, name)) for name in commands)


def test_a_new_project_is_drafted_and_has_no_marts(tmp_path):
    project = cpue.Project(tmp_path / "hake")
    draft = project.init(ROOT / "examples/tutorial/logbook.csv")
    assert draft.path.read_text(encoding="utf-8") == draft.text
    assert draft.doubts == draft.text.count("CHECK:") > 0
    assert (project.status().marts, project.status().sources[0]["state"]) == ("absent", "new")
    with pytest.raises(cpue.CpueError, match="no warehouse"):
        project.result("hake_cpue")


@pytest.mark.slow
def test_methods_return_what_the_commands_print(project, capsys):
    own = cpue.Project(project)
    assert not own.refresh()
    assert own.run().analyses == {"stepwise": "current", "fixed": "current"}
    append(project / "cpue.toml", '\n[model.broken]\nfishery = "ling"\nbase_year = 1800\n')
    outcome = own.fit(["fixed", "broken"])
    assert (outcome.succeeded, outcome.analyses) == (False, {"fixed": "fitted", "broken": "failed"})
    assert {row["analysis"]: row["state"] for row in own.status().analyses}["broken"] == "failed"
    with blank_figures():
        assert own.report().is_file()
    ((path, text),) = own.export("fixed", "ss3", fleet=3, exclude_years=1993).items()
    assert capsys.readouterr().out == ""
    asked = ["export", "fixed", "--format", "ss3", "--fleet", "3", "--exclude-years", "1993"]
    assert text == path.read_text(encoding="utf-8") == command(project, *asked).out
    assert own.query("select count(*) as n from marts.groomed_effort").n[0] == 4000
    with pytest.raises(cpue.CpueError, match="read-only"):
        own.query("drop table marts.groomed_effort")
    with pytest.raises(cpue.CpueError, match="Did you mean 'ss3'"):
        own.export("fixed", "ss")


def test_a_stored_model_plots_and_predicts_until_its_records_change(project):
    with cpue.Project(project).warehouse() as warehouse:
        effort = warehouse.table("fishery_effort")
        fit = cpue.standardise(effort, fishery="ling", per="duration_h", terms="vessel_id")
        rows = effort.filter(effort.fishery == "ling").limit(5).to_pandas()
    stored = pickle.loads(pickle.dumps(cpue.Project(project).result("fixed")))
    assert (stored.terms, stored.figures, stored.warnings) == (fit.terms, fit.figures, fit.warnings)
    assert stored.plot().axes
    assert stored.tables["model_residual"].event_id.notna().all()
    pd.testing.assert_frame_equal(stored.predict(rows), fit.predict(rows))
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update marts.fishery_effort set catch_kg = 2 * catch_kg")
    with pytest.raises(cpue.CpueError, match="no longer give the stored fit"):
        cpue.Project(project).result("fixed").predict(rows)
    with pytest.raises(cpue.CpueError, match="Did you mean 'fixed'"):
        cpue.Project(project).result("fixd")


def test_every_kind_of_analysis_reopens_as_its_own_class(demo):
    project = cpue.Project(demo)
    names = {row["kind"]: row["analysis"] for row in project.status().analyses}
    results = [project.result(name) for name in names.values()]
    assert [result.kind for result in results] == list(names)
    assert len({type(result) for result in results}) == len(names) == 7
    assert all(result.plot().axes for result in results if result.figures)
