"""The report's first page, against the same numbers worked out in SQL."""

import shutil

import duckdb
import ibis
import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

from analysis import standardise
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.summary import short_words
from analysis.report.sections.summary.series import beside, on_one_scale
from analysis.report.statuses import REASON_WITHHELD
from analysis.trust.checks import CHECKS
from tests.support import frame, rows, set_report
from warehouse.findings import caution
from warehouse.store.results import set_status, write_results


def published(project, name):
    return pd.read_csv(project / f"output/tables/summary_{name}.csv")


def first_page(con):
    """Its nodes, the cells of the appendix's table of every index, and their files."""
    page, sections = Page(), Contents(con).sections()
    nodes = page.node(sections[0])["children"]
    (table,) = (node for node in page.node(sections[-1].blocks[1])["children"] if node["is"] == "table")
    cells = {row[0].split("\n")[0]: dict(zip(table["header"], row, strict=True)) for row in table["rows"]}
    return nodes, cells, page


@pytest.fixture
def con(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        yield con


def test_a_fit_by_an_earlier_release_has_only_a_lower_bound_on_its_cv(con):
    con.execute("alter table results.cpue_index drop column advised_cv; drop table results.shared_error")
    (cv,) = con.execute("select median(vessel_cv) from results.cpue_index where analysis = 'fixed'").fetchone()
    assert first_page(con)[1]["fixed"]["Advised c.v."] == f"{cv:.2f}\n(at least: an older fit)"


def test_the_table_has_each_indexs_trend_cv_and_shapes(demo):
    table = published(demo, "indices").set_index("analysis").sort_index()
    expected = frame(
        demo,
        """
        select analysis, exp(regr_slope(ln(value), fishing_year)) - 1 as annual_trend,
            (annual_trend + 1) ** (max(fishing_year) - min(fishing_year)) - 1 as overall_trend,
            median(advised_cv) as advised_cv
        from results.cpue_index group by 1 order by 1
        """,
    ).set_index("analysis")
    pd.testing.assert_frame_equal(table[expected.columns], expected, rtol=1e-9)
    assert set(table.advised_cv_column) == {"advised_cv"}
    html = (demo / "output/report.html").read_text(encoding="utf-8")
    for index in expected.itertuples():
        assert f"−{-index.annual_trend:.1%} a year,\n−{-index.overall_trend:.0%} in all" in html
    shapes = (
        "select cpue_series, printf('%.2f (%.2f to %.2f) against %s.', shape, lower_95, upper_95, reference_series)"
    )
    for index, shape in rows(demo, f"{shapes} from results.shape_estimate"):
        assert shape in table.shapes[index]
        assert shape in html
    assert set(table.index[table.warnings.fillna("").str.contains("Hyperstable")]) == {"hoki_lognormal", "roughy_plain"}


def test_the_stress_test_named_is_the_one_whose_index_strays_furthest(con):
    set_report(con, confidential=False)  # so that nothing is rounded
    table = first_page(con)[2].tables["tables/summary_indices.csv"].set_index("analysis")
    furthest = con.execute(
        """
        select analysis, test, fishing_year, variant.value / own.value as ratio
        from results.stress_index as variant join results.cpue_index as own using (analysis, fishing_year)
        join (select analysis, test, is_warning from results.stress_test) using (analysis, test)
        where test not like 'creep%'
        qualify row_number() over (partition by analysis order by is_warning desc, abs(ln(ratio)) desc) = 1
        """
    ).fetchall()
    assert len(furthest) == 2
    for analysis, test, year, ratio in furthest:
        row = table.loc[analysis]
        assert (row.stress_test, row.stress_year, row.stress_largest_change) == (test, year, pytest.approx(ratio - 1))


def test_each_fishery_is_plotted_with_the_surveys_of_its_species(demo):
    series = published(demo, "series")
    assert series.groupby("panel").series.agg(set).to_dict() == {
        "the hake fishery": {"hake_lognormal", "hake_mixed", "autumn", "summer"},
        "the hake_daily fishery": {"hake_by_day", "autumn", "summer"},  # it is compared with neither
        "the hoki fishery": {"hoki_lognormal", "autumn", "summer"},
        "the gurnard fishery": {"gurnard_plain", "gurnard_tactics"},
        "the john_dory fishery": {"john_dory_plain", "john_dory_censored"},
        "the roughy fishery": {"roughy_plain", "roughy_spatial", "winter"},
    }
    expected = rows(
        demo,
        "select biomass_t / exp(avg(ln(biomass_t)) over ()) from marts.survey_biomass "
        "where survey = 'autumn' and species = 'HOK' order by year",
    )
    drawn = series.query("panel == 'the hoki fishery' and series == 'autumn'").value
    np.testing.assert_allclose(drawn, np.ravel(expected), rtol=1e-9)


def test_the_figure_has_the_base_cases_with_their_intervals(demo):
    drawn = published(demo, "figure")
    bases = ["hake_lognormal", "hoki_lognormal", "roughy_spatial", "gurnard_tactics", "john_dory_censored"]
    assert list(drawn.series[~drawn.is_reference].unique()) == bases
    columns = ["value", "lower_95", "upper_95"]
    query = f"select {', '.join(columns)} from results.cpue_index where analysis = ? order by fishing_year"
    for base in bases:
        np.testing.assert_allclose(drawn[drawn.series == base][columns], rows(demo, query, base), rtol=1e-9)
    survey = drawn.query("panel == 'the hoki fishery' and series == 'autumn'")
    cvs = rows(demo, "select cv from marts.abundance_index where series = 'autumn' and species = 'HOK' order by year")
    for bound, quantile in (("lower_95", 0.025), ("upper_95", 0.975)):
        expected = lognorm(np.sqrt(np.log1p(np.ravel(cvs) ** 2)), scale=survey.value).ppf(quantile)
        np.testing.assert_allclose(survey[bound], expected, rtol=1e-4)


def test_an_indexs_section_words_its_trend_as_the_first_page_does(small):
    first, rest = (small / "output/report.html").read_text(encoding="utf-8").split("<nav")
    for base in published(small, "base_cases").itertuples():
        words = f"{base.annual_trend:+.1%} a year, {base.overall_trend:+.0%} in all".replace("-", "−")
        assert words in " ".join(first.split())
        assert f"the trend of the index is {words}." in rest


@pytest.mark.slow
def test_a_survey_stands_in_the_fishing_year_in_which_it_was_made(demo, tmp_path):
    with duckdb.connect(shutil.copy(demo / "warehouse.duckdb", tmp_path)) as con:
        con.execute("update marts.survey_year set fishing_year = year + 1 where survey = 'winter'")
        con.execute("delete from results.analysis_status where analysis not like 'roughy%'")  # each takes time to read
        series = first_page(con)[2].tables["tables/summary_series.csv"]
    assert series.year[series.series == "winter"].tolist() == list(range(1999, 2011))


def test_series_of_different_years_are_scaled_over_those_in_common():
    stock = pd.Series([8.0, 4, 2, 1, 0.5], range(2000, 2005))
    indices, share_years = on_one_scale({"early": 3 * stock[:4], "late": stock[1:] / 7})
    assert share_years
    assert indices["early"].tolist() == pytest.approx([4, 2, 1, 0.5])
    assert indices["late"].tolist() == pytest.approx([2, 1, 0.5, 0.25])
    survey = pd.Series([9000.0, 800, 0, 50], [1995, 2000, 2002, 2004])
    assert beside(survey, indices).tolist() == pytest.approx([45, 4, 0, 0.25])
    assert beside(survey[:1], indices) is None
    assert not on_one_scale({"early": stock[:2], "late": stock[2:]})[1]


def test_what_failed_or_is_out_of_date_is_plain(con):
    set_status(con, "stepwise", "model", "failed", "No record is left.")
    set_status(con, "fixed", "model", "stale", "Its records changed.")
    set_status(con, "shape", "comparison", "skipped", "It needs stepwise.")
    con.execute(
        "insert into config.comparison (analysis, role, series, shift_years) "
        "values ('shape', 'cpue', 'fixed', 0), ('shape', 'reference', 'stepwise', 0)"
    )
    nodes, cells, page = first_page(con)
    assert [node["text"] for node in nodes[:3]] == [
        f"stepwise failed. {REASON_WITHHELD}",
        "fixed is out of date. Its records changed.",
        "shape was skipped. It needs stepwise.",
    ]
    assert list(cells["stepwise"].values()) == ["stepwise", "No result.", "", "", "", "This index failed."]
    assert cells["fixed"]["Warnings"].startswith("This index is out of date.")
    assert cells["fixed"]["Shape (95% interval)"] == "Comparison shape was skipped."
    # The failed model's last index is still in the warehouse, and must not be drawn.
    (axes,) = page.charts["figures/summary_indices"].figure().axes
    assert [text.get_text() for text in axes.get_legend().texts] == ["fixed, out of date"]
    (intervals,) = axes.collections
    stored = con.execute("select lower_95, upper_95 from results.cpue_index where analysis = 'fixed'").fetchall()
    np.testing.assert_allclose(sorted(tuple(ends[:, 1]) for ends in intervals.get_segments()), sorted(stored))


def test_the_report_says_that_a_fit_in_the_engine_was_not_searched_for_causes(con):
    tows = ibis.duckdb.connect().create_table("tows", con.execute("from marts.fishery_effort").to_arrow_table())
    fit = standardise(tows, fishery="ling", terms=["vessel_id"], in_engine=True)
    write_results(con, "fixed", fit.to_results())
    con.execute("update results.finding set severity = 'caution'; update results.trust_check set is_ok = true")
    report = str([Page().node(section) for section in Contents(con).sections()])
    assert report.count("fitted from sums of its records") == 1
    assert "No search for causes of bias was made in fixed." in report
    assert first_page(con)[1]["fixed"]["Advised c.v."].endswith("no residuals)")


def test_warnings_that_matter_are_named_and_the_rest_are_counted(con):
    tows = con.execute("from marts.fishery_effort where fishery = 'ling'").df()
    tows.loc[tows.fishing_year == 1993, "duration_h"] = np.nan
    tows.loc[tows.fishing_year == 1995, "catch_kg"] *= np.arange((tows.fishing_year == 1995).sum()) % 2
    tows.loc[tows.index[:20], "bottom_depth_m"] = -999
    fit = standardise(tows, per="duration_h", terms=["vessel_id", "bottom_depth_m"])
    fit.add_findings([caution("new", "Something new."), caution("odd", "Something odd.", fishery="ling")])
    write_results(con, "fixed", fit.to_results())
    con.execute("update results.trust_check set is_ok = false, value = 0.62 where check_name = 'zero_catches'")
    con.execute("update results.trust_check set is_ok = false, value = 2.5 where check_name = 'largest_jump'")
    nodes, cells, _ = first_page(con)
    cause = short_words.CAUSES["stress_zero_catches"]
    (listed,) = (node["children"][0]["entries"] for node in nodes if node.get("title") == "Serious findings")
    assert [words for words in listed if "fixed" in words] == [f"{cause} In stepwise, fixed."]
    assert cells["fixed"]["Warnings"].splitlines() == [
        "Zero catches are left out, and their share changes.",  # and not the check of zeros, which has that cause
        "Some years have no value.",
        "A missing code may be read as a number.",
        "A 2.50-fold jump in a year.",
        "See 1 doubt about the data and 1 other warning.",
    ]
    assert short_words.TRUST_CHECKS.keys() == CHECKS.keys()


@pytest.fixture(scope="module")
def opening(small, tmp_path_factory):
    """The first sections: with no cause for any of three remarks, with cause for each, and then not confidential."""

    def text():
        page = Page()
        return str([page.node(section) for section in Contents(con).sections()])

    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path_factory.mktemp("opening"))) as con:
        con.execute("update results.model_step set edf = abs(edf)")
        con.execute("delete from results.vessel_power; delete from results.vessel_effect")
        plain = text()
        con.execute("insert into results.spatial_summary (analysis, part, range_km) values ('fixed', 'positive', 20)")
        con.execute("update results.model_step set edf = -2 where analysis = 'fixed' and step = 2")
        con.execute(
            "insert into results.vessel_power (analysis, part, attribute, vessels, exponent, exponent_se, r2_pct) "
            "values ('fixed', 'positive', 'length_m', 12, 0.73, 0.21, 44)"
        )
        with_cause = text()
        set_report(con, confidential=False)
        return plain, with_cause, text()


def test_the_report_says_that_a_spatial_model_was_stress_tested_without_its_fields(opening):
    assert [text.count("without its fields") for text in opening] == [0, 2, 2]


def test_negative_degrees_of_freedom_are_explained(opening):
    assert [text.count("d.f. are negative") for text in opening] == [0, 1, 1]


def test_the_report_says_that_exponents_are_rounded_only_where_they_are(opening):
    assert [text.count("are rounded to 0.1, and their r² to 10%") for text in opening] == [0, 1, 0]
