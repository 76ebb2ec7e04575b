"""Warnings are findings: stored as rows, printed with their remedies, and kept from naming vessels to the public."""

import re
import shutil
from dataclasses import replace

import duckdb
import numpy as np
import pytest

from analysis import standardise
from analysis.pipeline.fitting import print_warnings
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from tests.support import frame, rows, set_report
from warehouse.console import taking_notes
from warehouse.findings import caution, note, serious
from warehouse.store.results import stored_findings, write_results

AWKWARD_IDS = ["Kiwi ”Star”,\nwhich matters most", 'Kiwi in 1995" `x`, the index changes', "<b>Kiwi</b>\t\x1b[0m"]


@pytest.fixture
def con(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        yield con


def store_fit_moved_by(con, vessel):
    """Store as `fixed` a fit that one vessel moves. Returns it, and the vessel's label."""
    query = "select mode(vessel_id) from marts.fishery_effort where fishery = 'ling'"
    ((busiest,),) = con.execute(query).fetchall()
    for table in ("fishery_effort", "vessel_label"):
        con.execute(f"update marts.{table} set vessel_id = ? where vessel_id = ?", [vessel, busiest])
    tows = con.execute("from marts.fishery_effort where fishery = 'ling'").df()
    tows.loc[(tows.vessel_id == vessel) & (tows.fishing_year > 1993), "catch_kg"] *= 1000
    fit = standardise(tows.assign(event_id="Kiwi tow " + tows.event_id), per="duration_h", terms=["vessel_id"])
    write_results(con, "fixed", fit.to_results())
    return fit, con.execute("select vessel_label from marts.vessel_label where vessel_id = ?", [vessel]).fetchone()[0]


def published(con):
    """All the report's text, and its CSV files."""
    page = Page()
    nodes = [page.node(section) for section in Contents(con).sections()]
    return str(nodes) + "".join(table.to_csv() for table in page.tables.values())


def test_every_warning_of_the_demo_is_a_finding(demo):
    found = frame(demo, "from results.finding where analysis is not null and severity <> 'note' order by position")
    sentences = (found.message + " " + found.remedy.fillna("")).str.rstrip().groupby(found.analysis).agg("\n".join)
    assert sentences.to_dict() == dict(rows(demo, "select analysis, warnings from results.run where warnings <> ''"))
    assert {"targeting", "short_lists", "prior_conflict"} <= set(found.kind)
    assert "unclassified" not in set(found.kind)


def test_no_public_message_of_the_demo_names_a_vessel_or_a_file(demo):
    found = frame(demo, "from results.finding")
    names = rows(demo, "select vessel_id from raw.effort union select source_file from raw.source_file")
    pattern = rf"\b(?:{'|'.join(re.escape(name) for (name,) in names if name)})\b"
    assert found.message.str.contains(pattern).any()
    assert not found.public_message.str.contains(pattern).any()


@pytest.mark.parametrize("vessel", AWKWARD_IDS)
def test_an_awkward_id_reaches_the_analyst_and_not_the_public(con, vessel):
    fit, label = store_fit_moved_by(con, vessel)
    stored = con.execute("from results.finding where analysis = 'fixed'").df().set_index("kind")
    assert "Kiwi" in stored.message["stress_one_vessel"]
    assert f"Without vessel {label}," in stored.public_message["stress_one_vessel"]
    assert "Kiwi" not in "".join([*stored.public_message, *fit.findings.public_message, published(con)])
    assert [finding.sentence() for finding in stored_findings(con, "fixed") if finding.is_warning] == fit.warnings


def test_a_finding_gives_the_years_and_size_of_its_stress_test(con):
    fit, _ = store_fit_moved_by(con, "Kiwi")
    finding = fit.findings.set_index("kind").loc["stress_one_vessel"]
    test = fit.stress_tests.set_index("test").loc["without each vessel"]
    assert (finding.severity, finding.years) == ("serious", [test.fishing_year])
    assert (finding.largest_change, finding.trend_change) == (test.largest_change, test.trend_change)
    assert f"{finding.message} {finding.remedy}" == test.explanation


def test_the_warnings_of_an_earlier_release_are_withheld_and_counted(con):
    fit, _ = store_fit_moved_by(con, "Kiwi")
    con.execute("drop table results.finding; drop table results.sentence")
    report = published(con)
    assert "Kiwi" not in report
    assert f"withholds {len(fit.warnings)} warnings" in report
    assert "Without the vessel that matters most, the index changes by" in report
    set_report(con, confidential=False)
    assert "Without vessel “Kiwi”" in published(con)


def test_a_users_own_sentence_is_stored_and_kept_from_the_public(con):
    fit, _ = store_fit_moved_by(con, "Kiwi")
    write_results(con, "fixed", replace(fit.to_results(), warnings=["Ask the skipper of Kiwi."], findings=()))
    ((kind, message, public),) = con.execute(
        "select kind, message, public_message from results.finding where analysis = 'fixed'"
    ).fetchall()
    assert (kind, message) == ("unclassified", "Ask the skipper of Kiwi.")
    assert "Kiwi" not in public + published(con)


def test_a_penalty_for_rare_zeros_is_a_note_and_no_warning(fleet):
    tows = fleet.tows[["fishing_year", "vessel_id"]].assign(catch_kg=np.random.default_rng(0).lognormal(size=4000))
    tows.loc[tows.index[:3], "catch_kg"] = 0
    fit = standardise(tows, family="delta-lognormal", terms=["vessel_id"], diagnostics=False)
    assert fit.findings.set_index("kind").severity["rare_zeros"] == "note"
    assert len(fit.warnings) == (fit.findings.severity != "note").sum()


def test_a_fit_prints_its_own_warnings_and_its_fisherys_serious_ones(capsys):
    findings = [
        caution("own", "Its own.", remedy="Try this."),
        note("noted", "For the record."),
        serious("grave", "Grave.", fishery="hake"),
        caution("slight", "Slight.", fishery="hake"),
    ]
    with taking_notes(are_shown=False):
        print_warnings("base", findings)
    *warnings, count, notes = capsys.readouterr().err.splitlines()
    assert notes.startswith("1 note ")
    assert warnings == ["Warning: base: Its own. Try this.", "Warning: base: Grave."]
    assert "1 caution" in count
