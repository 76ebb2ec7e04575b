"""The figures of targeting and censoring show the records' own values. All the data are simulated."""

import numpy as np
import pytest

import cpue
from warehouse.simulation.inshore import RATES, simulate_inshore

OTHERS = list(RATES.columns.drop("GUR"))


@pytest.fixture(scope="module")
def tows():
    tows = simulate_inshore().tows
    return tows.assign(fishing_year=tows.start_time.dt.year + (tows.start_time.dt.month >= 10))


@pytest.fixture(scope="module")
def clustered(tows):
    return cpue.standardise(tows.assign(catch_kg=tows.GUR), targeting={"method": "clusters", "species": OTHERS})


def test_each_bar_is_its_species_mean_share_in_its_tactic(tows, clustered):
    catches = tows[list(RATES)].rename(columns={"GUR": "catch_kg"})
    tactics = clustered.tables["record_targeting"].tactic.to_numpy()
    expected = catches.div(catches.sum(axis="columns"), axis="index").groupby(tactics).mean()
    panels = clustered.plot("targeting_species").axes
    species = [label.get_text() for label in panels[0].get_yticklabels()]
    assert len(panels) == 2
    for axes in panels:
        widths = [bar.get_width() for bar in axes.patches]
        np.testing.assert_allclose(widths, expected.loc[axes.get_title("left"), species])


def test_the_tactics_shares_follow_the_fleets_true_change_of_target(clustered):
    bars = {own.get_label(): own.datavalues for own in clustered.plot("targeting_years").axes[0].containers}
    np.testing.assert_allclose(1 - bars["Tactic TAR"], simulate_inshore().truth.gurnard_trips, atol=0.02)


def test_the_index_without_targeting_is_that_of_the_plain_model(tows, clustered):
    plain = cpue.standardise(tows.assign(catch_kg=tows.GUR))
    lines = {line.get_label(): line.get_ydata() for line in clustered.plot("targeting_index").axes[0].lines}
    assert len(lines) == 3
    np.testing.assert_allclose(lines["Without targeting"], plain.index.value, rtol=1e-6)
    assert not [name for name in plain.figures if name.startswith(("targeting", "censoring"))]


@pytest.mark.parametrize("method", ["components", "stephens-maccall"])
def test_the_other_methods_have_their_figures_without_diagnostics(tows, method):
    targeting = {"method": method, "species": ["TAR", "BAR", "RCO"]}
    fit = cpue.standardise(tows.assign(catch_kg=tows.SNA), targeting=targeting, diagnostics=False)
    assert [name for name in fit.figures if name.startswith("targeting")] == ["targeting_species", "targeting_years"]
    bars = [bar.get_width() for axes in fit.plot("targeting_species").axes for bar in axes.patches]
    np.testing.assert_allclose(sorted(bars), sorted(fit.tables["targeting_species"].value))
    lines = fit.plot("targeting_years").axes[0].lines
    np.testing.assert_allclose(lines[0].get_ydata(), fit.tables["targeting_year"].value[:12])


def test_a_bound_is_drawn_as_a_share_of_its_year_and_never_as_an_observed_catch(tows):
    fit = cpue.standardise(tows.assign(catch_kg=tows.JDO), censor={"below": 30, "above": 100})
    bars = {own.get_label(): own.datavalues for own in fit.plot("censoring").axes[0].containers}
    is_exact = tows.JDO.between(30, 100, "left")
    expected = {"Known exactly": is_exact, "Below a bound": tows.JDO < 30, "At or above a bound": tows.JDO >= 100}
    assert list(bars) == list(expected)
    for label, is_of_kind in expected.items():
        np.testing.assert_allclose(bars[label], is_of_kind.groupby(tows.fishing_year).mean())
    residuals, observed = fit.plot("residuals").axes[:2]
    assert residuals.get_ylabel() == "Quantile residual"
    assert residuals.collections[0].get_array().sum() == len(tows)
    assert observed.collections[0].get_array().sum() == is_exact.sum()
