"""A run of a block with `each`, some of whose members are empty."""

import re

import duckdb
import numpy as np
import pandas as pd
import pytest

from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import present_statuses
from analysis.pipeline.strict import unacknowledged
from analysis.report.sections.contents import Contents
from cpue import Project, standardise
from tests.support import blank_figures, copy_of, cpue, edit, frame, rows
from warehouse.checks.members import check_members
from warehouse.errors import SettingsError
from warehouse.findings import Private, Vessels, serious
from warehouse.paths import ProjectPaths
from warehouse.store.findings import write_findings

SETTINGS = """\
[[source]]
table = "effort"
path = "tows.csv"
catch_columns = { HAK = "HAK", LIN = "LIN", RARE = "RARE" }

[grooming]
enabled = false

[fishery.all]
targets = ["HAK", "HOK", "LIN", "XYZ"]

[fishery.all.each]
HAK = { species = "HAK" }
LIN = { species = "LIN" }
unloaded = { species = "HOK" }
rare = { species = "RARE" }
no_records = { species = "HAK", where = { not_kea = "vessel_id = 'Kea'" } }
no_core = { species = "HAK", core = { consecutive_years = 30 } }
one_year = { species = "HAK", years = [1992, 1992] }

[model.base]
fishery = "all"
terms = ["vessel_id"]
diagnostics = false
"""
EMPTY = {
    "unloaded": "no catch of HOK",
    "rare": "a catch to model in only one",
    "no_records": "no records",
    "no_core": "core rule",
    "one_year": "records to model in only one",
}
pytestmark = pytest.mark.slow


@pytest.fixture(scope="session")
def stocks(built, fleet):
    def make(folder):
        fleet.tows.assign(RARE=5 * (fleet.tows.fishing_year == 1993)).to_csv(folder / "tows.csv", index=False)
        (folder / "cpue.toml").write_text(SETTINGS)
        with blank_figures():
            (folder / "printed.txt").write_text(cpue(folder, "run").err, encoding="utf-8")

    return built("stocks", make)


def test_empty_members_are_skipped_and_the_others_are_fitted(stocks, fleet):
    status = frame(stocks, "from results.analysis_status").set_index("analysis")
    printed = (stocks / "printed.txt").read_text(encoding="utf-8")
    for label, cause in EMPTY.items():
        assert status.status[f"base_{label}"] == "skipped"
        assert cause in status.message[f"base_{label}"]
        assert f"Warning: [fishery.all] (all_{label}): it is skipped" in printed
    found = rows(stocks, "select fishery from results.finding where kind = 'empty_member'")
    assert {fishery for (fishery,) in found} == {f"all_{label}" for label in EMPTY}
    assert printed.count("no event matches") == 1
    for species in ("HAK", "LIN"):
        alone = standardise(fleet.tows.assign(catch_kg=fleet.tows[species]), terms=["vessel_id"], diagnostics=False)
        index = frame(stocks, "from results.cpue_index where analysis = ? order by fishing_year", f"base_{species}")
        assert list(index.value) == pytest.approx(list(alone.index.value))


def test_the_next_run_is_current_and_a_block_can_be_fitted_by_name(stocks, tmp_path):
    project = copy_of(stocks, tmp_path)
    skipped = {f"base_{label}": "skipped" for label in EMPTY}
    assert "Nothing has changed" in cpue(project, "run").err
    cpue(project, "status", "--check")
    assert Project(project).run().analyses == {"base_HAK": "current", "base_LIN": "current"} | skipped
    outcome = Project(project).fit("base")
    assert outcome.succeeded
    assert outcome.analyses == {"base_HAK": "fitted", "base_LIN": "fitted"} | skipped


def test_empty_members_do_not_fail_a_schedulers_checks(stocks):
    cpue(stocks, "status", "--check")
    named = {row["analysis"] or row["fishery"] for row in unacknowledged(Plan.read(ProjectPaths.at(stocks)), ())}
    assert not any(str(name).endswith(tuple(EMPTY)) for name in named)


def test_a_member_that_is_no_longer_empty_is_due_to_be_fitted(stocks, tmp_path):
    project = copy_of(stocks, tmp_path)
    with duckdb.connect(project / "warehouse.duckdb") as con:
        con.execute("delete from results.finding where fishery = 'all_rare'")
        assert present_statuses(con, Plan.read(ProjectPaths.at(project)))["base_rare"].status == "stale"


def test_a_block_with_only_empty_members_is_refused(stocks, tmp_path):
    project = copy_of(stocks, tmp_path)
    edit(project / "cpue.toml", 'HAK = { species = "HAK" }\nLIN = { species = "LIN" }\n', "")
    settings = Plan.read(ProjectPaths.at(project)).settings
    with duckdb.connect(project / "warehouse.duckdb") as con, pytest.raises(SettingsError, match="empty in every"):
        check_members(con, settings)


def test_the_report_sets_the_members_side_by_side_and_names_no_vessel(stocks, tmp_path):
    saved = pd.read_csv(stocks / "output/tables/members_base_indices.csv").set_index("label")
    assert list(saved.index) == ["HAK", "LIN", *EMPTY]
    years, values = zip(
        *rows(stocks, "select fishing_year, value from results.cpue_index where analysis = 'base_LIN'"), strict=True
    )
    assert saved.annual_trend["LIN"] == pytest.approx(np.expm1(np.polyfit(years, np.log(values), 1)[0]), abs=1e-5)
    assert all(cause in saved.serious_findings[label] for label, cause in EMPTY.items())
    assert not re.search(r"\bKea\b|not_kea", (stocks / "output/report.html").read_text(encoding="utf-8"))

    with duckdb.connect(copy_of(stocks, tmp_path) / "warehouse.duckdb") as con:
        vessel, label = con.execute("select vessel_id, vessel_label from marts.vessel_label").fetchone()
        finding = serious("new", "Of ", Vessels([vessel]), Private(" in tows.csv"), ".", remedy="Look.")
        write_findings(con, "base_HAK", [finding])
        contents = Contents(con)
        (section,) = contents.sections()[1].blocks
    chart, table = section.blocks
    assert table.written["Serious findings"][0] == f"Of {label}."
    panels = chart.figure().axes
    assert [axes.get_title("left") for axes in panels] == ["HAK", "LIN"]
    assert list(panels[1].lines[0].get_ydata()) == pytest.approx(values)
