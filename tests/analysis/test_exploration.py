"""The marts that describe the data, and their part of the report. The data are simulated."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest

from analysis.report.confidentiality.screen import Screen
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from analysis.report.sections.exploration.section import MARTS, exploration_blocks
from analysis.stored import Reader
from tests.support import blank_figures, cpue, frame
from warehouse.settings.report import Report


@pytest.fixture(scope="module")
def records(small):
    return frame(small, "from marts.fishery_effort where fishery = 'hake'")


def mart(small, name, where="true"):
    return frame(small, f"from marts.{name} where fishery = 'hake' and {where} order by all")


def test_effort_quartiles_and_shares_are_those_of_the_records(small, records):
    years = records.groupby("fishing_year")
    np.testing.assert_allclose(mart(small, "effort_by_year", "measure = 'duration_h'").total, years.duration_h.sum())
    np.testing.assert_array_equal(mart(small, "effort_by_year", "measure = 'records'").total, years.size())
    depths = mart(small, "covariate_by_year", "covariate = 'bottom_depth_m'")
    expected = [np.quantile(own, [0.25, 0.5, 0.75], method="inverted_cdf") for _, own in years.bottom_depth_m]
    np.testing.assert_allclose(depths[["lower_quartile", "median", "upper_quartile"]], expected)
    skippers = mart(small, "category_by_year", "covariate = 'skipper'")
    np.testing.assert_allclose(skippers.record_share, years.skipper.value_counts(normalize=True).sort_index())


def test_the_species_and_the_periods_add_up_to_the_fishery(small, records):
    by_year = records.groupby("fishing_year").catch_kg.sum() / 1000
    np.testing.assert_allclose(mart(small, "species_by_year", "species = 'HAK'").catch_t, by_year)
    periods = mart(small, "catch_map_by_period").groupby(["first_year", "last_year", "years"]).catch_t.sum()
    assert [years for _, _, years in periods.index] == [2, 2, 2, 2]
    np.testing.assert_allclose(periods, [by_year.loc[first:last].sum() for first, last, _ in periods.index])


def test_positions_on_a_grid_are_given_its_cells(small):
    rng = np.random.default_rng(0)
    north, east = rng.uniform(-12, 12, 500), rng.uniform(-12, 12, 500)

    def on(height, width, offset):
        return (np.floor(north / height) + offset) * height, (np.floor(east / width) + offset) * width

    cases = {
        "centres": (on(5, 5, 0.5), 5, 5),
        "corners": (on(5, 5, 0), 5, 5),
        "degrees": (on(1, 1, 0), 1, 1),
        "centres of degrees": (on(1, 1, 0.5), 1, 1),
        "rectangles": (on(0.5, 1, 0.5), 0.5, 1),
        "a few exact": ([np.r_[axis[:490], north[:10]] for axis in on(5, 5, 0.5)], 5, 5),
        "one row": ((0 * north + 2.5, on(5, 5, 0.5)[1]), 5, 5),
        "one place": ((0 * north + 45, 0 * east + 170), 0.1, 0.1),
        "tenths": ((north.round(1), east.round(1)), 0.5, 0.5),
        "exact": ((north / 10, east / 10), 0.1, 0.1),
    }
    positions = pd.concat(
        pd.DataFrame({"fishery": name, "start_latitude": own[0], "start_longitude": own[1]})
        for name, (own, _, _) in cases.items()
    )
    con = duckdb.connect().execute("attach ':memory:' as warehouse; use warehouse; create schema marts")
    con.from_df(positions).create("marts.fishery_effort")
    (model,) = (small / ".cpue/refresh/target/compiled").rglob("int_map_cell.sql")
    found = {name: (height, width) for name, _, height, width in con.execute(model.read_text()).fetchall()}
    assert found == {name: (height, width) for name, (_, height, width) in cases.items()}


def gathered(con):
    page = Page()
    for section in Contents(con).sections():
        page.node(section)
    return page


def test_a_warehouse_from_before_these_marts_still_gives_a_report(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        for name in MARTS:
            con.execute(f"drop view marts.{name}")
        con.execute("alter table marts.catch_map drop cell_width_deg; drop table results.residual_summary")
        page = gathered(con)
    assert "figures/fishery_hake_effort" not in page.charts
    assert page.charts["figures/fishery_hake_map"].figure().axes


def test_every_figure_can_be_drawn_and_a_total_with_records_missing_is_marked(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        con.execute("update marts.fishery_effort set duration_h = null where fishing_year = 1992 and month < 6")
        reader = Reader(con)
        blocks = list(exploration_blocks(reader, Screen.of(reader, Report()), "hake"))
    figures = {block.name: block.figure() for block in blocks if hasattr(block, "figure")}
    assert set(figures) == {"map_by_period", "effort", "covariates", "categories", "species_mix"}
    (hours,) = (axes for axes in figures["effort"].axes if axes.get_title("left").startswith("Duration"))
    assert [round(bar.get_center()[0]) for bar in hours.patches if bar.get_facecolor()[0] > 0.5] == [1992]
    assert len({axes.collections[0].norm for axes in figures["map_by_period"].axes[:4]}) == 1


@pytest.mark.slow
def test_logbooks_with_no_fishery_are_described_too(project):
    settings = project / "cpue.toml"
    settings.write_text(settings.read_text().split("[fishery.hake]")[0])
    with blank_figures():
        cpue(project, "run")
    drawn = {path.stem.removeprefix("logbooks_") for path in (project / "output/figures").glob("logbooks_*.png")}
    assert drawn == {"map_by_period", "effort", "covariates", "categories", "species_mix"}
    effort = pd.read_csv(project / "output/tables/logbooks_effort_by_year.csv")
    assert effort.total[effort.measure == "records"].sum() == 4000
