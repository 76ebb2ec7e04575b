"""A base case in full, its sensitivities in one table and figure, and the appendix. The fleet is simulated."""

import re
import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.document import Detail, Section, Tabulation, Text
from analysis.pipeline.staleness import Lag
from analysis.report.appendix import split
from analysis.report.base_cases import read_bases
from analysis.report.members import MEMBER
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.methods.gear import Gear
from analysis.report.sections.sensitivities import differences
from analysis.report.sections.sensitivities.chart import sensitivity_chart
from analysis.report.sections.sensitivities.section import distance
from analysis.standardisation.settings import Model
from analysis.stored import Reader
from cpue import Project
from tests.support import blank_figures, copy_of, cpue, every_node, report_of
from warehouse.build.config_tables import write_config
from warehouse.findings import Private, Vessels, serious
from warehouse.store.findings import write_findings
from warehouse.store.results import set_status

MODELS = """
[model.base]
fishery = "hake"
family = "delta-lognormal"
terms = ["vessel_id", "month", "stat_area", "target_species", "poly(bottom_depth_m, 2)"]

[model.fewer]
like = "base"
terms = ["vessel_id", "stat_area"]
diagnostics = false

[model.gamma]
like = "fewer"
family = "delta-gamma"

[model.creep]
like = "fewer"
creep_pct = 2

[model.levels]
like = "fewer"
by = "skipper"
at = { stat_area = "401" }

[model.positive]
like = "fewer"
family = "lognormal"
per = "duration_h"

[model.broken]
like = "base"
terms = ["hooks"]
"""
FIVE = ["fewer", "gamma", "creep", "levels", "positive"]


@pytest.fixture(scope="session")
def five(built, small):
    def make(folder):
        settings = copy_of(small, folder) / "cpue.toml"
        settings.write_text(settings.read_text().split("[model.")[0] + MODELS)
        with blank_figures():
            cpue(settings.parent, "run", expect=2)

    return built("five", make) / "project"


def of_hake(five, folder):
    """A copy of the warehouse with the hake fishery alone, and with one check that the model allows for."""
    con = duckdb.connect(shutil.copy(five / "warehouse.duckdb", folder))
    con.execute("delete from config.fishery where fishery = 'ling'")
    con.execute("update results.trust_check set limit_value = null where check_name = 'zero_catches'")
    return con


@pytest.fixture
def con(five, tmp_path):
    with of_hake(five, tmp_path) as con:
        yield con


@pytest.fixture(scope="module")
def alone(five, tmp_path_factory):
    with of_hake(five, tmp_path_factory.mktemp("alone")) as con:
        return report_of(con)


def before_appendix(nodes):
    assert nodes[-1]["id"] == "appendix"
    return list(every_node(nodes[:-1]))


def cells_of(nodes):
    (table,) = (node for node in every_node(nodes) if node.get("file") == "tables/base_sensitivities.csv")
    return {row[0].split("\n")[0]: dict(zip(table["header"], row, strict=True)) for row in table["rows"]}


@pytest.mark.slow
def test_a_delta_base_case_and_five_sensitivities_make_at_most_thirty_figures_before_the_appendix(alone):
    page, nodes = alone
    body = before_appendix(nodes)
    figures = [node["file"].removeprefix("figures/") for node in body if node["is"] == "figure"]
    assert len(set(figures)) == len(figures) <= 30
    assert {"base_index", "base_sensitivities", "base_positive_steps", "base_positive_influence"} <= set(figures)
    assert page.charts["figures/fishery_hake_core_fleet"].calendar.is_split
    assert sum("_cdi_" in name for name in figures) >= 2
    assert sum("base_positive_cdi_" in name for name in page.charts) == 5
    assert [node["title"] for node in body if node.get("title", "").startswith("Index")] == ["Index base"]
    assert [name for name in page.charts if name[8:].startswith(tuple(FIVE))] == ["figures/levels_by_level"]


@pytest.mark.slow
def test_the_appendix_ends_with_the_provenance_and_every_link_leads_somewhere(five):
    html = (five / "output/report.html").read_text(encoding="utf-8")
    ids = re.findall(r' id="([^"]*)"', html)
    assert len(set(ids)) == len(ids)
    assert set(re.findall('href="#([^"]*)"', html)) <= set(ids)
    assert ids[-1] == "provenance"
    assert html.index("<h2>Methods") < html.index("<h2>References") < html.index('id="appendix"')


@pytest.mark.slow
def test_the_table_measures_each_sensitivity_from_the_base_case(five):
    project, saved = Project(five), pd.read_csv(five / "output/tables/base_sensitivities.csv").set_index("analysis")
    assert sorted(saved.index) == sorted(["base", *FIVE, "broken"])
    base, query = project.result("base").index, project.query("models").set_index("analysis")
    for name in FIVE:
        logs, row = np.log(project.result(name).index.value / base.value), saved.loc[name]
        logs -= logs.mean()
        assert row.largest_change == pytest.approx(np.expm1(logs[logs.abs().idxmax()]))
        assert row.largest_change_year == base.fishing_year[logs.abs().idxmax()]
        slope = stats.linregress(base.fishing_year, logs).slope
        assert row.trend_change == pytest.approx(np.expm1(slope * np.ptp(base.fishing_year)))
        assert (row.records, row.annual_trend) == pytest.approx(tuple(query.loc[name, ["records", "annual_trend"]]))
    assert saved.aic_change["fewer"] == pytest.approx(query.aic["fewer"] - query.aic["base"])
    assert saved.aic_change[["gamma", "positive", "broken"]].isna().all()
    assert saved.differences["positive"].startswith("A lognormal model. Catch per hour. Without month, target")
    assert "2% a year" in saved.differences["creep"]
    assert not re.search("_|401", "".join(saved.differences.dropna()))


@pytest.mark.slow
def test_a_sensitivity_saves_the_tables_that_it_would_as_a_base_case(alone, con):
    def saved(page):
        return {name: own.to_csv() for name, own in page.tables.items() if name.startswith("tables/levels_")}

    as_sensitivity = saved(alone[0])
    con.execute("""update results.run set settings = json_merge_patch(settings, '{"like": null}')""")
    assert saved(report_of(con)[0]) == as_sensitivity
    assert len(as_sensitivity) > 10


@pytest.mark.slow
def test_failed_and_stale_sensitivities_keep_their_rows_and_findings_name_no_vessel(con):
    vessel, label = con.execute("select vessel_id, vessel_label from marts.vessel_label").fetchone()
    finding = serious("stress_one_vessel", "Of ", Vessels([vessel]), Private(" in tows.csv"), ".", remedy="Look.")
    write_findings(con, "creep", [finding])
    set_status(con, "fewer", "model", "failed", "It did not converge.")
    page, nodes = report_of(con, Lag({"gamma": "Its settings have changed."}))
    cells = cells_of(nodes)
    assert cells.keys() == {"base", *FIVE, "broken"}  # those that are like the failed one are still sensitivities
    assert [cells[name]["Serious findings"][:9] for name in ("fewer", "broken", "gamma")] == [
        *("It failed", "It failed", "It is out")
    ]
    assert cells["gamma"]["Distance from the base case"] == "Not compared"
    assert cells["creep"]["Serious findings"] == f"Of {label}."
    axes = page.charts["figures/base_sensitivities"].figure().axes[0]
    drawn = {line.get_label().strip(): line.get_ydata() for line in axes.lines}
    assert drawn.keys() == {"Base case, base", "gamma, out of date", "creep", "levels", "positive"}
    # So the figure and its file give away nothing that the model's own screened table does not.
    published = page.tables["tables/creep_cpue_index.csv"].value
    np.testing.assert_allclose(drawn["creep"], published)
    scaled = page.tables["tables/base_sensitivity_indices.csv"]
    np.testing.assert_allclose(scaled.value[scaled.analysis == "creep"], published)


@pytest.mark.slow
def test_many_members_are_in_the_appendix_with_few_figures(con):
    con.execute("""update results.run set settings = json_merge_patch(settings, '{"like": null}')""")
    members = [{"position": n, "analysis": name, "block": "all", "label": name} for n, name in enumerate(FIVE)]
    write_config(con, {MEMBER: members})
    page, nodes = report_of(con)
    titles = [node["title"] for node in before_appendix(nodes) if node["is"] == "section"]
    assert [title for title in titles if title.startswith("Index")] == ["Index base"]
    assert {f"Index {name}" for name in FIVE} <= {node.get("title") for node in nodes[-1]["children"]}
    assert {name for name in page.charts if "positive_" in name and name[8:].startswith("positive")} == {
        *("figures/positive_steps", "figures/positive_influence")
    }


@pytest.mark.slow
def test_the_base_case_is_the_last_with_a_result_that_is_of_the_same_species(five):
    def bases(**likes):
        fitted = {name: {"fishery": "ling" if name == "ling" else "hake", "like": like} for name, like in likes.items()}
        found = read_bases(Reader(con), fitted)
        return {name: found[name] for name in likes if name in found}

    with duckdb.connect(five / "warehouse.duckdb", read_only=True) as con:
        assert bases(a=None, b="a", c="b", ling="a") == {"b": "a", "c": "a"}
        assert bases(b="gone", c="b") == {"c": "b"}
        assert bases(base=None, c="broken") == {"c": "base"}
        assert bases(a="b", b="a", c="a") == {"c": "a"}


@pytest.mark.slow
def test_a_sensitivity_of_another_fishery_says_how_that_differs(five, tmp_path):
    with duckdb.connect(shutil.copy(five / "warehouse.duckdb", tmp_path)) as con:
        con.execute("update results.cpue_index set fishery = 'ling' where analysis = 'fewer'")
        contents = Contents(con)
        models = {model.name: model for model in contents.analyses}
        first, *_ = differences.differences(contents.reader, models["fewer"], models["base"])
        assert first == "The ling fishery, which has other years and another core fleet."
        page, nodes = report_of(con)
    assert "The ling fishery" in [node.get("title") for node in nodes[-1]["children"]]
    assert "tables/fishery_ling_summary.csv" in page.tables
    assert not any("fishery_ling" in name for name in page.charts)
    assert pd.isna(page.tables["tables/base_sensitivities.csv"].set_index("analysis").aic_change["fewer"])


def test_every_setting_of_a_model_is_worded_or_set_aside():
    known = {*differences.SETTINGS, *differences.SELECTION, *differences.TERMS, *differences.NOT_WORDED}
    assert known == Model.model_fields.keys() - {"relationship"}


def test_indices_with_fewer_than_two_years_in_common_have_no_distance():
    both = pd.DataFrame({"fishing_year": [1, 2, 3], "base": [1, 2, np.nan], "value": [np.nan, 2, 3]})
    assert distance(both) == {"shared_years": 1}


def test_many_sensitivities_get_a_panel_each():
    index = pd.DataFrame({"fishing_year": [1, 2], "value": [2, 0.5], "lower_95": 0.1, "upper_95": 3.0})
    assert len(sensitivity_chart("base", index, dict.fromkeys("abcdefg", index)).figure().axes) == 7


@pytest.mark.slow
def test_checks_that_were_not_measured_or_do_not_apply_are_only_in_the_file(alone):
    page, nodes = alone
    shown = {node["file"]: [row[0] for row in node["rows"]] for node in every_node(nodes) if node["is"] == "table"}
    saved = page.tables["tables/base_checks_data.csv"]
    assert {"not measured", "allowed for"} <= set(saved.result)
    assert 0 < len(shown["tables/base_checks_data.csv"]) <= saved.result.str.contains("(?i)limit").sum()
    assert not re.search("not measured|allowed for'|No random term", str(nodes), re.IGNORECASE)


def test_rules_and_ranges_for_other_gear_do_not_apply():
    gear = Gear([{"gear": "trawl", "form_type": "TCEPR", "method": "MB", "reported_method": "MW"}], {"hooks"}, set())
    rules = ["end_far_from_start", "missing_pot_count", "hooks_and_sets_swapped", "held_landing", "my_own"]
    assert list(filter(gear.has_use_for_rule, rules)) == ["end_far_from_start", "my_own"]
    every = {"column_name": "duration_h", "gear": None, "forms": None, "methods": None}
    for change, applies in (
        *(({}, True), ({"gear": "trawl", "methods": ["MW"]}, True), ({"gear": "lining"}, False)),
        *(({"forms": ["CELR"]}, False), ({"methods": ["BT"]}, False), ({"column_name": "hooks"}, False)),
    ):
        assert gear.has_use_for_range(every | change) == applies


def test_detail_moves_under_its_headings_and_a_link_follows_a_section_that_moves_whole():
    file, text = Tabulation("saved", pd.DataFrame({"a": [1]})), Text("Words.")
    both = Section("Both", [text, Section("Inner", [Detail([text])]), Detail([Text("Last.")])], target="both")
    body, appendix = split([both, Section("Moved", [file, Detail([text])], target="moved")])
    assert [(own.title, own.target) for own in appendix] == [("Both", None), ("Moved", "moved")]
    assert appendix[0].blocks == [Text("Last."), Section("Inner", [text])]
    page = Page()
    assert [node and len(node["children"]) for node in map(page.node, body)] == [1, None]
    assert list(page.tables) == ["tables/report_saved.csv"]
