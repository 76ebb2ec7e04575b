"""The report says what the warehouse holds, and the same in each place. The data are simulated."""

import shutil
from dataclasses import replace

import duckdb
import pandas as pd
import pytest

from analysis.document import Detail, Items, Section, Text
from analysis.drawing import Chart
from analysis.report.confidentiality.exploration import Exploration
from analysis.report.confidentiality.gaps import with_gaps_marked
from analysis.report.sections.analyses import Evidence
from analysis.report.sections.contents import Contents
from analysis.report.sections.summary import concerns
from analysis.report.sections.summary.series import Panels
from analysis.report.sections.summary.trend import ending
from analysis.standardisation import tables
from analysis.standardisation.charts.gaps import with_gaps_noted
from warehouse.findings import Private, Vessels, serious
from warehouse.settings.report import Report
from warehouse.store.findings import write_findings
from warehouse.store.results import stored_findings


def words(blocks):
    found = []
    for block in blocks:
        if isinstance(block, Section | Detail):
            found.append(words(block.blocks))
        elif isinstance(block, Text | Items):
            found += block.items if isinstance(block, Items) else [block.text]
    return "\n".join(found)


@pytest.fixture(scope="module")
def contents(demo, tmp_path_factory):
    """The demo, with serious findings about its data. A model carries only the last."""
    with duckdb.connect(shutil.copy(demo / "warehouse.duckdb", tmp_path_factory.mktemp("agrees"))) as con:
        (vessel,) = con.execute("select min(vessel_id) from marts.vessel_label").fetchone()
        carried = serious("carried", "a model has this one.", fishery="hake")
        findings = [
            serious("a", "odd tows by ", Vessels([vessel]), Private(" of Kea"), ".", fishery="hoki"),
            serious("b", "survey autumn: odd stations."),
            serious("c", "odd rows in data/effort.txt."),
            carried,
        ]
        write_findings(con, None, findings)
        write_findings(con, "hake_lognormal", [*stored_findings(con, "hake_lognormal"), carried])
        yield Contents(con)


@pytest.fixture(scope="module")
def sections(contents):
    return {section.title: section for section in contents.sections()}


def evidence(contents, name):
    (model,) = (analysis for analysis in contents.analyses if analysis.name == name)
    return Evidence.of(contents.reader, contents.screen, model, contents.analyses)


def test_covariates_that_describe_a_vessel_are_left_out_unless_public(contents, sections):
    def shown(**settings):
        data = Exploration(contents.reader, replace(contents.screen, report=Report(**settings)), "hoki")
        return {*data.quartiles().covariate, *data.shares()[0].covariate}

    of_vessels = {"flag", "length_m", "power_kw", "tonnage", "built_year"}
    assert shown(confidential=False) - shown() == of_vessels
    assert shown(public_covariates=["flag", "length_m"]) & of_vessels == {"flag", "length_m"}
    assert "flag" in words(sections["The hoki fishery"].blocks)


def test_serious_findings_that_no_model_carries_are_on_the_first_page_and_with_their_data(contents, sections):
    label = contents.screen.vessel_labels[min(contents.screen.vessel_labels)]
    places = {f"odd tows by {label}.": "The hoki fishery", "odd stations": "Surveys", "odd rows in File": "Grooming"}
    said = {title: words(section.blocks) for title, section in sections.items()}
    for finding, place in places.items():
        assert {title for title, text in said.items() if finding in text} == {"Summary", place, "Appendix"}
    assert said["Summary"].count("a model has this one") == 1
    assert "a model has this one" not in said["The hake fishery"]


def test_a_shape_that_rests_on_the_default_cvs_is_serious_in_both_places(contents, monkeypatch):
    monkeypatch.setattr(Evidence, "rests_on_default_cvs", lambda *_: True)
    hoki = evidence(contents, "hoki_lognormal")
    assert any("default c.v.s" in each for each in concerns.serious_in_full(hoki))
    assert any("if the default c.v.s hold" in each for each in concerns.serious_in_short(hoki))


def test_outside_validation_gives_the_models_own_shape(contents, sections):
    shapes = contents.reader.read("results.shape_estimate", analysis="roughy_shapes").set_index("cpue_series")["shape"]
    parts = sections["Index roughy_spatial"].blocks
    said = words(part for part in parts if isinstance(part, Section) and part.title == "Outside validation")
    assert f"{shapes.roughy_spatial:.2f} (" in said
    assert f"{shapes.median():.2f}" not in said


def test_an_index_that_was_not_tested_is_not_said_to_have_no_warning(contents):
    untested = words(concerns.in_full(evidence(contents, "roughy_spatial")))
    assert "No stress test or search for bias" in untested
    assert "It has no warning" not in untested
    assert "No stress test" not in words(concerns.in_full(evidence(contents, "hake_lognormal")))


def test_a_caption_claims_only_the_gaps_of_its_own_figure(contents):
    whole = {table: contents.reader.results("hake_lognormal")(table) for table in tables.ALL}

    def with_gaps(table, is_lost):
        screened = with_gaps_marked(whole, whole | {table: whole[table][~is_lost]})
        names = ["residuals_by_covariate", "implied_subarea", "implied_stat_area"]
        charts = [with_gaps_noted(Chart(name, "", print), screened.__getitem__, "positive") for name in names]
        return [chart.name for chart in charts if chart.caption]

    groups, implied = whole[tables.RESIDUAL_SUMMARY], whole[tables.IMPLIED_INDEX]
    assert with_gaps(tables.RESIDUAL_SUMMARY, groups.covariate == "vessel_id") == []
    one_month = (groups.covariate == "month") & (groups.level == "3")
    assert with_gaps(tables.RESIDUAL_SUMMARY, one_month) == ["residuals_by_covariate"]
    largest = implied.records[implied.dimension == "stat_area"].idxmax()
    assert with_gaps(tables.IMPLIED_INDEX, implied.index == largest) == ["implied_stat_area"]
    assert with_gaps(tables.IMPLIED_INDEX, implied.records < 10) == []  # which are never drawn


def test_a_series_of_two_stocks_is_not_drawn_as_one_line(contents):
    hake = [evidence(contents, "hake_lognormal")]
    panels = Panels(contents.reader, contents.calendars, hake)
    assert "summer" in [line.name for line in panels.of(hake)[0].lines]
    summer = panels._given[panels._given.series == "summer"]
    panels._given = pd.concat([panels._given, summer.assign(stock="another")])
    (panel,) = panels.of(hake)
    assert "summer" not in [line.name for line in panel.lines]
    assert any("summer" in note for note in panel.notes)


def test_the_methods_count_catches_that_were_given_in_columns(contents, sections):
    assert f"{len(contents.reader.read('raw.catch')):,} rows of catches" in words(sections["Methods"].blocks)


def test_a_change_in_trend_says_where_the_index_ends():
    assert [ending(change).split(",")[0] for change in (1.52, -0.3, 0.001)] == [
        "ends 152% higher",
        "ends 30% lower",
        "ends no higher or lower",
    ]
