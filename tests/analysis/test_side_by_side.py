"""The table of a fishery's models, and loaded series beside an index. The fleet is simulated."""

import shutil
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis.pipeline.staleness import Lag
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.side_by_side import model_rows, side_by_side
from cpue import CpueError, Project, Warehouse, standardise
from tests.support import append, blank_figures, copy_of, cpue, every_node, report_of, set_report
from warehouse.store.results import mark_stale, set_status

MODELS = """
[model.no_vessel]
fishery = "ling"
folds = 3
diagnostics = false
beside = ["published", "long_ago"]

[model.gamma]
like = "no_vessel"
family = "gamma"
per = "duration_h"

[model.delta]
like = "no_vessel"
family = "delta-lognormal"
terms = { positive = ["poly(bottom_depth_m, 2)"] }

[model.mixed]
like = "no_vessel"
random = ["vessel_id"]
"""
SERIES = pd.DataFrame(
    [
        *(("published", "LIN", None, year, 10.0 * (year - 1985), 0.2) for year in range(1988, 1994)),
        ("long_ago", "LIN", None, 1950, 1.0, None),
        *(("at_age", "LIN", age, 1992, 1.0, None) for age in (2, 3)),
        *(("two_species", species, None, 1992, 1.0, None) for species in ("HAK", "LIN")),
        *(("twice", "LIN", None, 1992, value, None) for value in (1.0, 2.0)),
    ],
    columns=["series", "species", "age", "year", "value", "cv"],
)


@pytest.fixture(scope="session")
def compared(built, small):
    """The series are put straight into the staging table, which saves a run of dbt."""

    def make(folder):
        project = copy_of(small, folder)
        with duckdb.connect(project / "warehouse.duckdb") as con:
            con.register("series", SERIES.assign(kind="cpue"))
            con.execute("create table loaded as from staging.stg_index union all by name from series")
            con.execute("drop view staging.stg_index; create view staging.stg_index as from main.loaded")
        append(project / "cpue.toml", MODELS)
        with blank_figures():
            cpue(project, "run")

    return built("compared", make) / "project"


@pytest.fixture
def con(compared, tmp_path):
    with duckdb.connect(shutil.copy(compared / "warehouse.duckdb", tmp_path)) as con:
        yield con


def queried(project):
    return Project(project).query("models").set_index("analysis")


def in_report(con, lag=None, **settings):
    """The ling fishery's table as it is saved and as it is written."""
    set_report(con, **settings)
    page, contents = Page(), Contents(con, lag)
    models = [replace(model, base=None) for model in contents.analyses]  # as base cases, which each have a row
    table = page.node(side_by_side(model_rows(contents.reader, models), models))["children"][-1]
    cells = {row[0].split("\n")[0]: dict(zip(table["header"], row, strict=True)) for row in table["rows"]}
    return page.tables["tables/models_ling.csv"].set_index("analysis"), cells


def test_the_table_says_which_criteria_and_which_scores_compare(compared):
    ling = queried(compared).query("fishery == 'ling'")
    assert list(ling.index) == ["fixed", "no_vessel", "gamma", "delta", "mixed"]
    assert list(ling.criterion_set) == [1, 1, 2, 3, 4]
    assert list(ling.score_set) == [1, 1, 1, 2, 1]
    assert list(ling.scored_records) == list(ling.records)  # a vessel that is in one fold is scored as a new level
    assert list(ling.base) == ["fixed", "fixed", "no_vessel", "no_vessel", "no_vessel"]
    assert list(ling.sensitivity_of.notna()) == [False, False, True, True, True]
    assert list(ling.loc["delta", ["family", "binomial_terms", "terms"]]) == [
        *("delta-lognormal", "fishing_year", "fishing_year + poly(bottom_depth_m, 2)")
    ]
    assert ling.terms["mixed"] == "fishing_year + random vessel_id"


def test_its_figures_are_those_of_the_fits(compared):
    table, project = queried(compared), Project(compared)
    delta, base = (project.result(name) for name in ("delta", "no_vessel"))
    row, years = table.loc["delta"], delta.index.fishing_year.to_numpy()
    summary, logs = delta.tables["model_summary"], np.log(delta.index.value / base.index.value).to_numpy()
    np.testing.assert_allclose([row.aic, row.bic, row.records], [*summary[["aic", "bic"]].sum(), summary.records.max()])
    assert row.annual_trend == pytest.approx(np.expm1(stats.linregress(years, np.log(delta.index.value)).slope))
    assert row.trend_change == pytest.approx(np.expm1(stats.linregress(years, logs).slope * np.ptp(years)))
    furthest = np.abs(logs).argmax()
    assert (row.largest_change, row.largest_change_year) == (pytest.approx(np.expm1(logs[furthest])), years[furthest])

    best, own = (
        project.result(table[(table.fishery == "ling") & (table.score_set == 1)].score.idxmax()).tables,
        base.tables["fold_score"],
    )
    gaps, shares = best["fold_score"].score - own.score, own.records / own.records.sum()
    expected = shares @ gaps, np.sqrt(1.5 * np.sum((shares * (gaps - shares @ gaps)) ** 2))
    assert tuple(table.loc["no_vessel", ["score_below_best", "score_below_best_se"]]) == pytest.approx(expected)


def test_the_report_has_the_querys_rows_through_the_screen(compared, con):
    expected = queried(compared).query("fishery == 'ling'")
    saved = pd.read_csv(compared / "output/tables/models_ling.csv").set_index("analysis")
    np.testing.assert_allclose(saved.score, expected.score.round(3))
    np.testing.assert_allclose(saved[["aic", "annual_trend"]], expected[["aic", "annual_trend"]])
    assert pd.read_csv(compared / "output/tables/fixed_fold_score.csv").score.isna().all()
    assert pd.read_csv(compared / "output/tables/fixed_model_basis.csv").checksum.isna().all()
    saved, cells = in_report(con, min_vessels=50)
    assert cells["gamma"]["Criterion"].endswith("Set 2, alone")
    assert cells["mixed"]["Terms"] == "Lognormal: fishing year, random vessel."
    assert cells["fixed"]["Predictive score"] == "Withheld"
    assert saved.filter(regex="^score(_se|_below.*)?$").isna().all(axis=None)


@pytest.mark.slow
def test_sensitivities_are_not_among_the_base_cases_and_their_scores_are_screened(con):
    def shown(name):
        (table,) = (node for node in every_node(nodes) if node.get("file") == f"tables/{name}.csv")
        return {row[0].split("\n")[0]: dict(zip(table["header"], row, strict=True)) for row in table["rows"]}

    _, nodes = report_of(con)
    assert list(shown("models_ling")) == ["fixed", "no_vessel"]
    scores = {name: row["Predictive score"] for name, row in shown("no_vessel_sensitivities").items()}
    assert [name for name, score in scores.items() if score == "Not comparable"] == ["delta"]
    set_report(con, min_vessels=50)
    _, nodes = report_of(con)
    assert shown("no_vessel_sensitivities")["gamma"]["Predictive score"] == "Withheld"


def test_a_stale_or_failed_model_is_compared_with_none(con):
    set_status(con, "gamma", "model", "failed", "It did not converge.")
    set_status(con, "never", "model", "failed", "It did not converge.")
    saved, cells = in_report(con, Lag({"no_vessel": "Its settings have changed."}), confidential=False)
    assert list(saved.status) == ["current", "stale", "failed", "current", "current"]
    assert saved.loc["gamma", ["records", "aic", "score", "annual_trend"]].isna().all()
    assert saved.loc[["no_vessel", "gamma"], ["criterion_set", "score_set", "score_below_best"]].isna().all(axis=None)
    assert saved.largest_change.isna().all()
    assert cells["no_vessel"]["Model"].endswith("It is out of date.")
    assert cells["mixed"]["Distance from the first"] == "Not compared with no_vessel"


def test_a_warehouse_of_an_earlier_release_still_has_a_report(con):
    for table in ("model_basis", "predictive_score", "fold_score", "beside_index"):
        con.execute(f"drop table results.{table}")
    set_report(con, confidential=False)
    contents = Contents(con)
    assert not side_by_side(model_rows(contents.reader, contents.analyses), contents.analyses).blocks
    assert "figures/no_vessel_sensitivities" in report_of(con)[0].charts


def test_a_loaded_series_is_drawn_on_the_scale_of_the_shared_years_with_no_verdict(compared):
    fit = Project(compared).result("no_vessel")
    drawn = fit.tables["beside_index"].set_index("fishing_year")
    ours = fit.index.set_index("fishing_year").value
    assert list(drawn.index[drawn.is_shared]) == [1991, 1992, 1993]
    assert stats.gmean(drawn.value.loc[1991:]) == pytest.approx(stats.gmean(ours.loc[:1993]))
    np.testing.assert_allclose(drawn.value / drawn.value[1988], np.arange(3, 9) / 3)
    bounds = stats.lognorm.interval(0.95, np.sqrt(np.log(1.04)), scale=drawn.value)
    np.testing.assert_allclose([drawn.lower_95, drawn.upper_95], bounds, rtol=1e-4)
    (axes,) = fit.plot().axes
    (line,) = (line for line in axes.lines if line.get_label().startswith("Series"))
    np.testing.assert_allclose(line.get_ydata(), drawn.value)
    assert axes.get_ylim()[1] > drawn.upper_95.max()
    assert "beside_without_shared_years" in set(fit.findings.kind)
    html = (compared / "output/report.html").read_text(encoding="utf-8")
    assert "is no test of the index" in html
    assert "Hyperstable:" not in html


def test_a_change_in_the_series_puts_the_model_out_of_date(con):
    con.execute("update loaded set value = 1 where series = 'published' and year = 1992")
    mark_stale(con)
    statuses = dict(con.execute("select analysis, status from results.analysis_status").fetchall())
    assert (statuses["no_vessel"], statuses["fixed"]) == ("stale", "current")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("publishd", "no loaded series 'publishd'. Did you mean 'published'"),
        ("at_age", "several ages: 2, 3"),
        ("two_species", "several species: HAK, LIN"),
        ("twice", "more than one value for 1992"),
        ("fixed", "is a model, not a loaded series"),
    ],
)
def test_a_series_that_cannot_be_drawn_gets_a_plain_message(compared, name, words):
    with Warehouse.open(compared) as warehouse, pytest.raises(CpueError, match=words):
        standardise(warehouse.table("fishery_effort"), fishery="ling", beside=name)


def test_beside_needs_a_warehouse(fleet):
    with pytest.raises(CpueError, match="needs a table of that warehouse"):
        standardise(fleet.tows.rename(columns={"LIN": "catch_kg"}), beside="published")
