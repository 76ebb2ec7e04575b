"""What the report shows and withholds of indices by level and period. All the data are simulated."""

import duckdb
import numpy as np
import pytest

import cpue
from analysis.report.page import Page
from analysis.report.preferences import REPORT
from analysis.report.sections.contents import Contents
from tests.support import copy_of
from warehouse.build.config_tables import write_config
from warehouse.settings.report import Report

SKIPPERS = "O'Brien", "Māui"


@pytest.fixture(scope="module")
def stored(small, tmp_path_factory):
    """A warehouse with a model by skipper and half-year, in which one vessel alone fished one of those times."""
    folder = copy_of(small, tmp_path_factory.mktemp("split"))
    with cpue.Warehouse.open(folder) as warehouse:
        effort = warehouse.table("marts.fishery_effort")
        is_lone = (effort.skipper == "Māui") & (effort.fishing_year == 1993) & effort.month.between(4, 9)
        vessel = effort.filter(is_lone, effort.fishery == "ling").vessel_id.mode().execute()
        effort = effort.filter(~is_lone | (effort.vessel_id == vessel))
        options = {"like": "fixed", "by": "skipper", "period": "half", "at": {"vessel_id": vessel}}
        fit = cpue.standardise(effort, **options)
        warehouse.write_results("halves", fit)
    return folder, fit, vessel


def report(folder, is_confidential):
    with duckdb.connect(folder / "warehouse.duckdb") as con:
        write_config(con, {REPORT: [Report(confidential=is_confidential).model_dump()]})
        page = Page()
        text = str([page.node(section) for section in Contents(con).sections()])
    return page, text


def test_a_model_in_a_warehouse_takes_its_calendar_and_the_settings_that_it_is_like(stored):
    _, fit, _ = stored
    summary = fit.tables["model_summary"]
    assert (summary.first_month.item(), summary.per.item()) == (10, "duration_h")


@pytest.mark.slow
def test_a_confidential_report_withholds_rates_thin_times_and_names(stored):
    folder, fit, vessel = stored
    page, text = report(folder, is_confidential=True)
    for name in ("cpue_index", "split_index", "level_index"):
        assert page.tables[f"tables/halves_{name}.csv"].rate.isna().all()
    shown = page.tables["tables/halves_split_index.csv"]
    assert fit.split_index.vessels.min() == 1
    assert shown.vessels.min() >= 3
    # With the level's yearly value, one half would give the other.
    assert set(shown.groupby(["level", "fishing_year"]).size()) == {2}
    assert np.log(shown.value).groupby(shown.level).mean().abs().max() < 0.005
    assert (shown.value == shown.value.round(2)).all()
    everything = text + "".join(table.to_csv() for name, table in page.tables.items() if "halves" in name)
    assert not any(name in everything for name in SKIPPERS)
    assert vessel not in text + page.tables["tables/halves_reference_value.csv"].to_csv()
    assert "fishing_half" not in set(page.tables["tables/halves_model_coefficient.csv"].term.str.split(":").explode())


def test_an_open_report_gives_the_rate_and_its_reference_values(stored):
    folder, fit, vessel = stored
    page, text = report(folder, is_confidential=False)
    np.testing.assert_allclose(page.tables["tables/halves_split_index.csv"].rate, fit.split_index.rate)
    assert f"held vessel at {vessel}" in text
    assert "counted from October" in text
    for name in ("by_level", "by_period"):
        assert len(page.charts[f"figures/halves_{name}"].figure().axes) == 3
