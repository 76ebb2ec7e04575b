"""What a scheduler relies on: exit statuses, JSON, waiting, strictness, and statuses after a failed refresh."""

import json
import subprocess
import sys
import threading
from contextlib import contextmanager

import duckdb
import pytest

import cpue as package
from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import REFRESH_FAILED
from analysis.pipeline.strict import unacknowledged
from cpue import CpueError, Project
from tests.support import append, blank_figures, cpue, edit, no_report, rows, stored_data
from warehouse.build import dbt
from warehouse.findings import Finding, serious
from warehouse.paths import ProjectPaths
from warehouse.store import database, waiting
from warehouse.store.findings import write_findings
from warehouse.store.working_copy import locked

STATUSES = "select distinct status, message from results.analysis_status"
READER = "import duckdb, sys; con = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); sys.stdin.read()"


@pytest.fixture(autouse=True)
def quickly(small, monkeypatch):
    monkeypatch.setattr(dbt, "invoke", lambda *_: pytest.fail("dbt was started"))
    monkeypatch.setattr(database, "PATIENCE_S", 0.1)
    with blank_figures():
        yield


def checked(project, expect):
    found = json.loads(cpue(project, "status", "--check", "--format", "json", expect=expect).out)
    assert found["is_current"] == (expect == 0)
    return found


def test_with_no_warehouse_the_json_is_whole_and_the_check_fails(project):
    (project / "warehouse.duckdb").unlink()
    found = checked(project, 1)
    assert (found["marts"], found["report"], found["analyses_behind"]) == ("absent", "stale", ["stepwise", "fixed"])
    assert "no warehouse" in cpue(project, "status").out
    (project / "tows.csv").unlink()
    assert cpue(project, "status", "--check", "--format", "json", expect=2).out == ""


@pytest.mark.slow
def test_the_check_follows_the_marts_each_analysis_and_the_report(project):
    assert checked(project, 0)["fisheries"] == Project(project).status().fisheries
    edit(project / "cpue.toml", "[model.fixed]", "[model.renamed]")
    assert checked(project, 1)["analyses_behind"] == ["renamed"]
    cpue(project, "fit")
    found = checked(project, 1)
    assert (found["analyses_behind"], found["report"]) == ([], "stale")
    cpue(project, "report")
    checked(project, 0)  # although the results of `fixed` are kept, and stale
    (project / "output/figures/renamed_index.png").unlink()
    assert checked(project, 1)["report"] == "stale"
    append(project / "tows.csv", "\n")
    assert checked(project, 1)["marts"] == "stale"


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("cpue.toml", "[grooming]", "[grooming"), ("cpue.toml", "tows.csv", "gone.csv"), ("tows.csv", "Skipper", "S")],
)
def test_a_failed_refresh_makes_results_stale_until_its_cause_is_put_back(project, file, old, new):
    before, text = stored_data(project), (project / file).read_bytes()
    edit(project / file, old, new)
    cpue(project, "run", expect=2)
    assert rows(project, STATUSES) == [("stale", REFRESH_FAILED)]
    (project / file).write_bytes(text)
    assert not Project(project).status().is_current
    cpue(project, "refresh")
    assert rows(project, STATUSES) == [("current", None)]
    assert stored_data(project) == before


def test_a_fit_from_python_is_marked_and_comes_back_too(project):
    with Project(project).warehouse() as warehouse:
        fit = package.standardise(warehouse.table("fishery_effort"), fishery="ling", diagnostics=False)
        warehouse.write_results("mine", fit)
    (project / "tows.csv").rename(project / "away.csv")
    cpue(project, "refresh", expect=2)
    assert rows(project, STATUSES) == [("stale", REFRESH_FAILED)]
    (project / "away.csv").rename(project / "tows.csv")
    with no_report():
        assert "fitted" not in cpue(project, "run").out
    assert rows(project, STATUSES) == [("current", None)]


def test_a_failure_with_nothing_changed_marks_nothing(project, monkeypatch):
    monkeypatch.setattr(dbt, "invoke", lambda *_, **__: dbt.Outcome(False, "It died.", []))
    cpue(project, "refresh", "--full", expect=2)
    assert rows(project, STATUSES) == [("current", None)]


@contextmanager
def other_command(project):
    """Holds the project's lock, and gives the function that lets it go."""
    has_lock, is_done = threading.Event(), threading.Event()

    def hold():
        with locked(ProjectPaths.at(project)):
            has_lock.set()
            is_done.wait()

    thread = threading.Thread(target=hold)
    thread.start()
    has_lock.wait()
    try:
        yield is_done.set
    finally:
        is_done.set()
        thread.join()


@contextmanager
def other_reader(project):
    command = [sys.executable, "-c", READER, project / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader:
        reader.stdout.readline()
        yield reader.stdin.close


@pytest.mark.parametrize(("other", "refusal"), [(other_command, "is running"), (other_reader, "is in use")])
def test_a_run_waits_as_long_as_it_is_told(project, monkeypatch, other, refusal):
    append(project / "cpue.toml", '[report]\ntitle = "Later"\n')
    with other(project) as let_go, no_report():
        assert checked(project, 1)["marts"] == "current"
        assert refusal in cpue(project, "run", "--wait", "0.3", expect=2).err
        monkeypatch.setattr(waiting, "say", lambda _: let_go())
        assert Project(project).run(wait=60).succeeded


def test_the_time_to_wait_is_shared_by_every_wait(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(waiting.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(waiting.time, "sleep", lambda _: clock.append(clock.pop() + 1))

    def free_at(moment):
        if clock[0] < moment:
            raise waiting.BusyError("Busy.")

    with waiting.waiting_up_to(10):
        waiting.when_free(lambda: free_at(6), "it")
        clock[0] = 100  # at work
        with pytest.raises(waiting.BusyError):
            waiting.when_free(lambda: free_at(106), "it")
    assert 104 <= clock[0] <= 105


@pytest.mark.parametrize("options", [{"wait": -1}, {"wait": float("nan")}, {"allow": "targeting"}])
def test_options_that_make_no_sense_are_refused(small, options):
    with pytest.raises(CpueError, match=r"--wait|--strict"):
        Project(small).run(**options)


def store_findings(project, of_data=(), **of_analyses):
    with duckdb.connect(project / "warehouse.duckdb") as con:
        for name, findings in {None: of_data, "stepwise": (), "fixed": (), **of_analyses}.items():
            write_findings(con, name, findings)


def test_a_strict_run_fails_on_a_stored_finding_and_names_it(project):
    store_findings(project, [serious("unsampled_strata", "B is missing.")], fixed=[serious("targeting", "Aimed.")])
    cpue(project, "run")
    said = cpue(project, "run", "--strict", expect=1).err
    assert all(words in said for words in ("Nothing has changed", "fixed:targeting: Aimed.", "B is missing."))
    outcome = Project(project).run(strict=True, allow=["unsampled_strata", "stepwise:targeting"])
    assert (outcome.succeeded, [row["analysis"] for row in outcome.unacknowledged]) == (False, ["fixed"])
    cpue(project, "run", "--strict", "--allow", "unsampled_strata", "fixed:targeting")


def test_a_fisherys_finding_needs_every_model_that_carries_it(project):
    found = serious("unit_change", "Tenfold.", fishery="hake")
    accepted = Finding("unit_change", "note", found.text, fishery="hake", acknowledged="It is real.")
    plan = Plan.read(ProjectPaths.at(project))

    def owners(allowed=(), **of_analyses):
        store_findings(project, [found], **of_analyses)
        return [row["analysis"] or row["fishery"] for row in unacknowledged(plan, allowed)]

    assert owners(stepwise=[accepted], fixed=[accepted]) == []
    assert owners(stepwise=[accepted], fixed=[found]) == ["fixed"]
    assert owners() == ["hake"]
    assert owners(["hake:unit_change"], fixed=[found]) == []


def test_acknowledging_a_real_finding_lets_a_strict_run_pass(project):
    drawn = "select distinct kind from results.finding where severity = 'serious'"
    text = (project / "cpue.toml").read_text(encoding="utf-8").partition("[model.")[0]
    (project / "cpue.toml").write_text(text + '[model.bare]\nfishery = "hake"\n', encoding="utf-8")
    with no_report():
        outcome = Project(project).run(strict=True)
        kinds = {row["kind"] for row in outcome.unacknowledged}
        assert kinds == {kind for (kind,) in rows(project, f"{drawn} and analysis = 'bare'")} != set()
        append(project / "cpue.toml", "".join(f'acknowledge.{kind} = "Known."\n' for kind in kinds))
        assert Project(project).run(strict=True).succeeded
