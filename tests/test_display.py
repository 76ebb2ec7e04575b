"""What a notebook shows, and how its open warehouses get on with a run."""

import pickle
import shutil
from io import BytesIO

import duckdb
import lxml.html
import nbformat
import pandas as pd
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

import cpue
from analysis.drawing import Chart, styled
from cpue.outcomes import Outcome, Status
from tests.support import ROOT, append, edit, no_report, rows
from warehouse.findings import note, serious
from warehouse.paths import ProjectPaths
from warehouse.store import database
from warehouse.store.working_copy import locked

EXAMPLE = ROOT / "examples/notebook/hake.ipynb"
MARKUP = "<script>alert(1)</script> & $5 or $6, " + "and so on " * 30 + "to the end."


def shown(thing):
    return lxml.html.fromstring(thing._repr_html_())


def cells(thing):
    return [cell.text_content() for cell in shown(thing).iter("td")]


def is_free(project):
    duckdb.connect(project / "warehouse.duckdb").close()
    return True


@pytest.fixture
def fit():
    return cpue.simulate_shapes(pairs=4, cvs=0.1, replicates=10)


def test_a_figure_is_shown_as_the_report_draws_it():
    chart = Chart("line", "", lambda figure: figure.subplots().plot([1, 3, 2]), (2, 2))
    in_report = BytesIO()
    with styled():
        chart.figure().savefig(in_report, format="png")
    assert chart.figure()._repr_png_() == in_report.getvalue()


def test_text_is_shown_whole_and_as_text(fit):
    fit.add_findings([serious("odd", MARKUP, remedy=MARKUP)])
    outcome = Outcome(False, {MARKUP: "fitted"}, unacknowledged=[{"message": MARKUP}])
    status = Status("current", False, [{"file": MARKUP}], analyses=[{"why": MARKUP}], analyses_behind=[MARKUP])
    for thing in (fit.findings, outcome, status):
        assert cells(thing).count(MARKUP) == 2
    for thing in (fit, fit.findings, outcome, status, cpue.Project("<script>")):
        assert not shown(thing).xpath("//script")


def test_findings_are_a_plain_dataframe(fit):
    assert "no findings" in shown(fit.findings).text_content()
    fit.add_findings([serious("odd", MARKUP)])
    findings = fit.findings
    assert type(findings) is pd.DataFrame
    assert b"finding_table" not in pickle.dumps(findings)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(findings)), findings)
    findings["seen_by"] = "the working group"
    assert "the working group" in cells(findings)


def test_a_project_shows_its_status_even_while_a_command_runs(project):
    before = (project / "warehouse.duckdb").stat().st_mtime_ns
    (project / ".cpue/lock").unlink(missing_ok=True)
    assert {"tows.csv", "hake", "stepwise", "current"} <= set(cells(cpue.Project(project)))
    assert not (project / ".cpue/lock").exists()
    with locked(ProjectPaths.at(project)):
        assert "stepwise" in cells(cpue.Project(project))
    assert (project / "warehouse.duckdb").stat().st_mtime_ns == before
    assert is_free(project)


def test_a_project_that_cannot_be_read_says_why(tmp_path):
    def said():
        before = sorted(tmp_path.rglob("*"))
        text = shown(cpue.Project(tmp_path)).text_content()
        assert sorted(tmp_path.rglob("*")) == before
        return text

    assert "There is no cpue.toml" in said()
    (tmp_path / "cpue.toml").write_text("[[source")
    assert "not valid TOML" in said()
    (tmp_path / "cpue.toml").write_text("")
    assert "no warehouse yet" in said()
    (tmp_path / "warehouse.duckdb").write_text("not a database")
    assert "cannot be opened" in said()


def test_a_warehouse_leads_with_its_public_tables(project):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute('create table main."<b>mine" as select 1 as one')
    with cpue.Warehouse.open(project) as warehouse:
        names, listed = warehouse.tables(), cells(warehouse)
    schemas = list(dict.fromkeys(name.partition(".")[0] for name in names))
    assert schemas[:4] == ["marts", "results", "main", "raw"]
    assert [(len(set(names)),)] == rows(project, "select count(*) from information_schema.tables")
    assert listed[listed.index("marts.fishery_effort") + 1].startswith("One row per")
    assert "main.<b>mine" in listed
    assert not [name for name in listed if name.startswith("staging.")]
    assert "It is closed" in shown(warehouse).text_content()
    assert is_free(project)


def test_a_projects_findings_are_the_stored_ones_with_the_serious_first(project, fit):
    fit.add_findings([note("slight", "It is slight."), serious("odd", MARKUP)])
    with cpue.Warehouse.open(project) as warehouse:
        warehouse.write_results("last", fit)
    findings = cpue.Project(project).findings()
    assert sorted(findings.message) == sorted(text for (text,) in rows(project, "select message from results.finding"))
    assert findings.severity.nunique() > 1
    assert list(findings.severity) == sorted(findings.severity, key=["serious", "caution", "note"].index)
    assert list(findings.analysis[findings.kind == "odd"]) == ["last"]
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("update results.analysis_status set status = 'stale' where analysis = 'fixed'")
    assert list(cpue.Project(project).findings().query("kind == 'not_current'").analysis) == ["fixed"]


def test_open_warehouses_give_way_to_a_run_and_then_read_its_results(project, fit):
    own = cpue.Project(project)
    warehouse, closed = own.warehouse(), own.warehouse()
    closed.close()
    runs = own.warehouse().table("results.run")  # nothing else holds this one's warehouse
    cached = warehouse.table("results.run").cache()
    before = runs.count().execute()
    warehouse.write_results("stored", fit)
    edit(project / "cpue.toml", "folds = 3", "diagnostics = false")
    with no_report():
        assert own.run().analyses["fixed"] == "fitted"
    assert (cached.count().execute(), runs.count().execute()) == (before, before + 2)

    append(project / "cpue.toml", "mistake = 1\n")
    with pytest.raises(cpue.CpueError, match="mistake"):
        own.run()
    assert warehouse.table("results.run").count().execute() == before + 2
    cached.release()
    warehouse.close()
    runs.get_backend().disconnect()
    assert is_free(project)


def test_a_connection_of_the_users_own_gets_a_plain_message(project, fit, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_S", 0)
    with cpue.Warehouse.open(project) as warehouse, duckdb.connect(project / "warehouse.duckdb", read_only=True):
        for change in (lambda: warehouse.write_results("stored", fit), lambda: cpue.Project(project).fit("fixed")):
            with pytest.raises(cpue.CpueError, match="a connection of this script or notebook"):
                change()
        assert set(warehouse.table("results.run").analysis.execute()) == {"stepwise", "fixed"}


def test_the_example_is_stored_without_outputs():
    notebook = nbformat.read(EXAMPLE, as_version=4)
    nbformat.validate(notebook)
    assert not [cell for cell in notebook.cells if cell.get("outputs") or cell.get("execution_count")]


# Each is a cell to run after the example's own, with the number of images that it should show.
WAYS_TO_SHOW = [
    ("import sys\nassert 'matplotlib.pyplot' not in sys.modules\ndisplay(fit.plot())", 1),
    ("figure = fit.plot()", 0),
    ("import matplotlib.pyplot as plt\nfit.plot()", 1),
    ("plt.plot([1, 2]);", 1),
    ("assert 'inline' in plt.get_backend()\nfit.plot()", 1),
    ("%matplotlib inline\nfit.plot()", 1),
    ("display(fit.plot());", 1),
    ("assert isinstance(figure, plt.Figure) and not plt.get_fignums() and plt.rcParams['font.size'] != 9", 0),
]


@pytest.mark.slow
def test_the_example_runs_in_a_real_kernel(tmp_path, monkeypatch):
    for name in ("notebook", "tutorial"):
        built = shutil.ignore_patterns("output", ".cpue", "*.duckdb")
        shutil.copytree(ROOT / "examples" / name, tmp_path / name, ignore=built)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(EXAMPLE, as_version=4)
    notebook.cells += [nbformat.v4.new_code_cell(code) for code, _ in WAYS_TO_SHOW]
    # With no folders of kernels to search, the kernel is this Python's own. It listens on the loopback address.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), ip="127.0.0.1")
    client = NotebookClient(notebook, km=manager, timeout=600)
    client.execute(cwd=str(tmp_path / "notebook"), cleanup_kc=True)
    nbformat.write(notebook, tmp_path / "executed.ipynb")

    def outputs(code, kind):
        cell = next(cell for cell in notebook.cells if cell.source.endswith(code))
        return [output.data[kind] for output in cell.outputs if kind in output.get("data", {})]

    for code, images in [("fit.plot()", 1), *WAYS_TO_SHOW]:
        assert len(outputs(code, "image/png")) == images, code
    for code, word in [
        ("project.run()", "fitted"),
        ("project", "logbook.csv"),
        ("project.findings()", "remedy"),
        ("\nwarehouse", "marts.fishery_effort"),
        ("\nfit", "1997"),
        ("fit.findings", "severity"),
        (".round(2)", "hake_gamma"),
    ]:
        (html,) = outputs(code, "text/html")
        assert word in "".join(table.text_content() for table in lxml.html.fromstring(html).iter("table")), code
    assert "hake_gamma" in (tmp_path / "notebook/output/report.html").read_text(encoding="utf-8")
