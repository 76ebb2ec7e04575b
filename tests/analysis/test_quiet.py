"""What cannot move an index is a note, and what the analyst has acknowledged is one too."""

import ast
import pickle
import re
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from docx import Document

from analysis import acknowledging, standardise
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.summary import short_words
from analysis.trust.allowances import Allowances
from analysis.trust.checks import CHECKS, write_trust_checks
from cpue import CpueError, Project
from tests.support import ROOT, append, blank_figures, cpue, rows, set_report
from warehouse.findings import serious
from warehouse.store.results import stored_findings, write_results

REASON = "Kept <b>for</b> continuity & {so} on."


@pytest.fixture
def con(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        yield con


@pytest.fixture(scope="module")
def tows():
    random, count = np.random.default_rng(0), 2400
    vessel = random.integers(8, size=count)
    columns = {"fishing_year": 2000 + np.arange(count) % 6, "vessel_id": [f"V{own}" for own in vessel], "hours": 1.0}
    return pd.DataFrame(columns).assign(catch_kg=random.lognormal(3 + vessel / 10, 0.5))


def thin(tows):
    return tows[(tows.fishing_year > 2000) | (tows.index < 120)]


def severities(table, **settings):
    findings = standardise(table, diagnostics=False, **settings).findings
    return dict(zip(findings.kind, findings.severity, strict=True))


def test_an_acknowledged_finding_is_a_note_with_its_reason_and_is_inherited(tows):
    assert severities(thin(tows))["thin_years"] == "caution"
    fit = standardise(thin(tows), diagnostics=False, acknowledge={"thin_years": f" {REASON} ", "aliasing": "Known."})
    for own in (fit, pickle.loads(pickle.dumps(fit)), standardise(thin(tows), like=fit, terms="vessel_id")):
        found = own.findings.set_index("kind")
        assert (found.severity["thin_years"], found.acknowledged["thin_years"], own.warnings) == ("note", REASON, [])
        assert "aliasing" in found.message[acknowledging.NOT_DRAWN]
    fit.add_findings([serious("aliasing", "Found later.")])
    assert (list(fit.findings.kind), fit.warnings) == (["thin_years", "aliasing"], [])


@pytest.mark.parametrize(
    ("reasons", "error"),
    [
        ({"thin_year": "Why."}, "Did you mean 'thin_years'"),
        ({"zzz": "Why."}, "results.finding"),
        ({"thin_years": " "}, "needs a reason"),
        ({"thin_years": True}, "needs a reason"),
        (["thin_years"], "a reason for each kind"),
    ],
)
def test_a_bad_acknowledgement_is_refused(tows, reasons, error):
    with pytest.raises(CpueError, match=f"^acknowledge: .*{error}"):
        standardise(tows, acknowledge=reasons)


def test_a_pickle_from_before_acknowledgements_still_works(tows):
    fit = standardise(thin(tows), diagnostics=False)
    del vars(fit._options)["acknowledge"], vars(fit._findings[0])["acknowledged"]
    old = pickle.loads(pickle.dumps(fit))
    old.add_findings([serious("new", "New.")])
    assert old.findings.acknowledged.isna().all()
    assert len(old.to_results().warnings) == 2


def test_every_kind_of_a_models_own_can_be_acknowledged_and_is_in_the_manual():
    drawn = {
        call.args[0].value
        for path in (ROOT / "analysis/standardisation").rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and call.args and isinstance(call.args[0], ast.Constant)
        if re.search(r"\b(serious|caution|note|Check)\b", ast.unparse(call.func))
    }
    assert len(drawn) > 40
    assert drawn | short_words.OF_FINDINGS.keys() <= acknowledging.KINDS
    assert short_words.CAUSES.keys() == acknowledging.OF_CAUSES | acknowledging.OF_STRESS_TESTS
    assert CHECKS.keys() == acknowledging.CHECKS_ON_AN_INDEX
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    assert not {kind for kind in acknowledging.KINDS if f"`{kind}`" not in manual}


def test_records_left_out_are_judged_year_by_year(tows):
    spread, of_one_year = tows.index[:48], tows.index[tows.fishing_year == 2003][:48]
    for lost, expected in ((spread, "note"), (of_one_year, "caution")):
        table = tows.assign(hours=tows.hours.mask(tows.index.isin(lost)))
        assert severities(table, per="hours") == {"records_left_out": expected}


def test_a_year_that_is_lost_altogether_is_one_warning(tows):
    table = tows.assign(hours=tows.hours.mask(tows.fishing_year == 2003))
    assert severities(table, per="hours") == {"records_left_out": "note", "years_left_out": "caution"}


def test_what_cannot_move_the_index_is_a_note_and_still_a_failed_check(tows):
    table = tows.assign(twin=tows.vessel_id, catch_kg=tows.catch_kg * ((tows.index % 7 > 1) | (tows.vessel_id == "V0")))
    fit = standardise(table, family="delta-lognormal", terms=["vessel_id", "twin"], diagnostics=False)
    assert sorted(fit.findings.kind) == ["aliasing", "separation"]  # once, though both parts are aliased
    assert fit.warnings == []
    assert sorted(fit.checks.check_name[~fit.checks.is_ok]) == ["aliasing", "aliasing", "separation"]


def test_links_between_vessels_matter_only_with_a_vessel_term(tows):
    is_renamed = (tows.fishing_year > 2002) & (tows.vessel_id != "V0")
    table = tows.assign(vessel_id=tows.vessel_id.mask(is_renamed, "new " + tows.vessel_id))
    assert severities(table)["fleet_connectivity"] == "note"
    assert severities(table, terms="vessel_id")["fleet_connectivity"] == "serious"


@pytest.mark.parametrize("diagnostics", [True, False])
def test_no_model_of_the_zeros_is_advised_where_the_data_show_false_ones(tows, monkeypatch, diagnostics):
    is_caught = np.random.default_rng(1).random(len(tows)) < 0.7 - 0.1 * (tows.fishing_year - 2000)

    def advice():
        fit = standardise(tows.assign(catch_kg=tows.catch_kg * is_caught), terms="vessel_id", diagnostics=diagnostics)
        return " ".join([*fit.findings.remedy.dropna(), *fit.stress_tests.explanation]).lower()

    assert "tweedie" in advice()
    doubt = serious("list_length_changes", "Lists change length.", fishery="hake")
    monkeypatch.setattr("analysis.standardisation.model.findings_of_data", lambda *_: [doubt])
    assert "tweedie" not in advice()


def test_a_check_has_no_limit_where_the_model_allows_for_it(con):
    con.execute("create or replace temp table years as from marts.fishery_summary")
    kind = con.execute("select table_type from information_schema.tables where table_name = 'fishery_summary'")
    con.execute(f"drop {'view' if kind.fetchone()[0] == 'VIEW' else 'table'} marts.fishery_summary")
    con.execute("create table marts.fishery_summary as select * replace (0.7 as core_zero_share) from years")
    con.execute("""update results.run set settings = '{"family": "tweedie"}' where analysis = 'fixed'""")
    assert not write_trust_checks(con)
    query = "select analysis, is_ok, limit_value from results.trust_check where check_name = 'zero_catches' order by 1"
    assert con.execute(query).fetchall() == [("fixed", True, None), ("stepwise", False, 0.5)]
    with_month = Allowances({}, {"month"})
    assert {name for name in CHECKS if with_month.for_check(name)} == {"drift_in_season", "intermittent_vessels"}


def store(con, change, **settings):
    """Store as `fixed` a fit to changed records. Returns it, the report's text and files, and its first-page row."""
    table = change(con.execute("from marts.fishery_effort where fishery = 'ling'").df())
    fit = standardise(table, **{"terms": ["vessel_id"]} | settings)
    write_results(con, "fixed", fit.to_results())
    page = Page()
    nodes = [page.node(section) for section in Contents(con).sections()]
    row = page.tables["tables/summary_indices.csv"].set_index("analysis").loc["fixed"]
    return fit, str(nodes) + "".join(own.to_csv() for own in page.tables.values()), row, page


def capped(table):
    catch = np.random.default_rng(0).lognormal(7.5 - 0.4 * (table.fishing_year - 1991), 0.7)
    return table.assign(catch_kg=np.minimum(catch, 1237))


def test_a_limit_is_named_in_bold_and_its_value_is_kept_from_the_public(con):
    fit, text, row, _ = store(con, capped)
    finding = fit.findings.iloc[0]
    assert (finding.kind, row.warnings) == ("catch_limit", short_words.CAUSES["catch_limit"])
    assert "other warning" not in row.other_warnings
    assert "1,237 kg" in finding.message
    assert "above = 1237" in finding.remedy
    assert not re.search(r"1,237 kg|= 1237", text + finding.public_message)
    set_report(con, confidential=False)
    assert "above = 1237" in store(con, capped)[1]


def test_the_report_gives_reasons_and_no_longer_warns(con):
    con.execute("update results.trust_check set is_ok = false where check_name = 'largest_jump'")
    fit, text, row, page = store(con, capped, acknowledge={"catch_limit": REASON, "largest_jump": "A strong cohort."})
    assert stored_findings(con, "fixed")[0].acknowledged == REASON
    assert (fit.warnings, row.warnings) == ([], "")
    assert "jump" not in row.other_warnings
    assert f"Reason: “{REASON}”" in text
    assert "Reason: “A strong cohort.”" in text
    assert not page.tables["tables/fixed_stress_test.csv"].is_warning.any()
    assert not re.search(r"1,237 kg|= 1237", text)


def test_the_index_of_mean_catches_is_no_finer_than_the_arithmetic_mean(con):
    def one_vessel_in_1993(table):
        return table[(table.fishing_year != 1993) | (table.vessel_id == table.vessel_id.mode()[0])]

    fit, _, _, page = store(con, one_vessel_in_1993, terms=[])
    query = "test == 'mean catches' and fishing_year == 1993"
    assert fit.tables["stress_index"].query(query).value.notna().tolist() == [True]
    assert page.tables["tables/fixed_stress_index.csv"].query(query).value.notna().tolist() == [False]


def test_a_negative_r2_is_explained_or_not_shown(con):
    con.execute("update results.model_step set r2_pct = -3.21; update results.model_summary set r2_pct = -3.21")
    con.execute("insert into results.variance_component (analysis, part, term) values ('fixed', 'positive', 'trip_id')")
    contents, page = Contents(con), Page()
    text = str([page.node(section) for section in contents.sections()])
    assert "r² of" not in text
    assert text.count("It is negative where") == 1
    assert not any("r²" in line.text for model in contents.analyses for line in model.headline)


def test_the_stress_figure_stays_legible_with_many_tests(tows):
    fit = standardise(tows, terms="vessel_id")
    names = [f"with column_{number}" for number in range(25)]
    tests = pd.DataFrame({"test": names, "is_warning": True, "largest_change": [np.nan, *range(1, 25)]})
    lines = [fit.index[["fishing_year"]].assign(test=name, value=1 + size**2) for size, name in enumerate(names)]
    fit._frames |= {table: tests for table in fit._frames if table.name == "stress_test"}
    fit._frames |= {table: pd.concat(lines[1:]) for table in fit._frames if table.name == "stress_index"}
    figure = fit.plot("stress")
    labels = [text.get_text() for text in figure.legends[0].texts]
    assert (len(labels), labels[1]) == (8, "With column 1 (warning)")
    assert figure.axes[0].get_ylim()[1] < 3


@pytest.mark.slow
def test_commands_count_notes_unless_asked_and_the_reason_stays_text(project):
    append(project / "cpue.toml", f'acknowledge = {{ aliasing = "{REASON}" }}\n')
    append(project / "cpue.toml", '[model.twin]\nlike = "fixed"\nterms = ["vessel_id", "form_type"]\nfolds = false\n')
    quiet = cpue(project, "fit").err
    assert "Note:" not in quiet
    assert re.search(r"^\d+ notes for the record", quiet, re.MULTILINE)
    query = "select kind, acknowledged from results.finding where analysis = 'twin'"
    assert ("aliasing", REASON) in rows(project, query)
    asked = cpue(project, "fit", "--notes").err  # nothing is fitted again
    assert re.search(rf"^Note: twin: .* Acknowledged: {re.escape(REASON)}$", asked, re.MULTILINE)
    assert "for the record" not in asked
    assert Project(project).result("fixed").findings.kind.tolist().count(acknowledging.NOT_DRAWN) == 1
    with blank_figures():
        cpue(project, "report", "--format", "docx")
    assert "Reason: “Kept &lt;b&gt;for&lt;/b&gt; continuity &amp;" in (project / "output/report.html").read_text(
        "utf-8"
    )
    assert any(f"Reason: “{REASON}”" in own.text for own in Document(project / "output/report.docx").paragraphs)
