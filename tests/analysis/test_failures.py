"""An unexpected error in one analysis leaves the others, the checks and the report to be made."""

from dataclasses import replace

import duckdb
import pytest

from analysis.standardisation import runner
from analysis.trust.checks import CHECKS
from tests.support import append, blank_figures, cpue, rows

STATUSES = "select analysis, status from results.analysis_status"


def break_model(patch, broken, error):
    run = runner.run_model

    def faulty(options, warehouse, name):
        if name == broken:
            raise error
        return run(options, warehouse, name)

    patch.setattr(runner, "run_model", faulty)


@pytest.mark.slow
def test_the_rest_go_on(project):
    append(project / "cpue.toml", '[model.broken]\nfishery = "hake"\n[model.later]\nfishery = "ling"\n')
    append(project / "cpue.toml", '[comparison.waiting]\ncpue = "broken"\nreference = "later"\n')
    with pytest.MonkeyPatch.context() as patch, blank_figures():
        break_model(patch, "broken", KeyError("Secret Vessel"))
        outcome = cpue(project, "run", expect=2)
    statuses = dict(rows(project, STATUSES))
    assert [statuses[name] for name in ("broken", "waiting", "later")] == ["failed", "skipped", "current"]
    assert "KeyError" in outcome.err
    assert "in faulty" in (project / ".cpue/errors.log").read_text(encoding="utf-8")
    assert rows(project, "select count(*) from results.trust_check where analysis = 'later'") == [(len(CHECKS),)]
    report = (project / "output/report.html").read_text(encoding="utf-8")
    assert "broken failed" in report
    assert "Secret Vessel" not in report
    cpue(project, "fit")
    assert set(dict(rows(project, STATUSES)).values()) == {"current"}


def test_an_earlier_fit_does_not_hide_the_failure(project):
    with pytest.MonkeyPatch.context() as patch:
        break_model(patch, "stepwise", MemoryError())
        cpue(project, "fit", "stepwise", "fixed", expect=2)
    assert dict(rows(project, STATUSES)) == {"stepwise": "failed", "fixed": "current"}
    assert "stepwise: fitted" in cpue(project, "fit").out


@pytest.mark.parametrize(
    ("error", "status"),
    [(RuntimeError("Query interrupted"), 130), (duckdb.InterruptException(), 130), (duckdb.IOException("full"), 2)],
)
def test_an_interrupt_or_a_full_disk_still_ends_the_run(project, monkeypatch, error, status):
    break_model(monkeypatch, "stepwise", error)
    cpue(project, "fit", "stepwise", expect=status)
    assert set(dict(rows(project, STATUSES)).values()) == {"current"}


def test_a_check_that_raises_costs_no_other(project):
    def faulty(evidence):
        return evidence.con.execute("select 'many'::integer").fetchall()

    unmeasured = "select distinct check_name from results.trust_check where explanation like '%unexpected%'"
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(CHECKS, "records", replace(CHECKS["records"], measure=faulty))
        assert "the check records failed" in cpue(project, "fit", expect=2).err
    assert rows(project, unmeasured) == [("records",)]
    assert rows(project, "select count(*) from results.trust_check") == [(2 * len(CHECKS),)]
    cpue(project, "fit", "fixed")
    assert not rows(project, unmeasured)
