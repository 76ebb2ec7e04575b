"""The advised c.v., on simulated fleets whose shared errors are known."""

import numpy as np
import pandas as pd
import pytest

from analysis import standardise
from analysis.standardisation.wording import cv_advice

YEARS, TERMS = 16, ["vessel_id", "stat_area", "month"]


def fleet(area_sd=0.0, fortnight_sd=0.0, trip_sd=0.0, area_trend=0.0, seed=0, trips=2000):
    """Abundance never changes. Each trip makes three tows, in one area and on one day."""
    rng = np.random.default_rng(seed)
    trip = np.arange(trips).repeat(3)
    year, vessel, day = (rng.integers(0, size, trips)[trip] for size in (YEARS, 12, 168))
    area = rng.choice(6, trips, p=[0.4, 0.2, 0.1, 0.1, 0.1, 0.1])[trip]
    shared = rng.normal(0, area_sd, (YEARS, 6))[year, area] + rng.normal(0, fortnight_sd, (YEARS, 12))[year, day // 14]
    own = rng.normal(0, 0.3, 12)[vessel] + rng.normal(0, trip_sd, trips)[trip] + rng.normal(0, 0.5, len(trip))
    columns = {
        "fishing_year": 2000 + year,
        "month": 1 + day // 28,
        "day_of_fishing_year": 1 + day,
        "vessel_id": vessel,
        "trip_id": trip,
        "stat_area": area,
        "catch_kg": 100 * np.exp(shared + own + 0.2 * area + area_trend * (area - 2) * (year / YEARS - 0.5)),
    }
    return pd.DataFrame(columns)


def fit_of(tows, **settings):
    return standardise(tows, **{"terms": TERMS, "per": None, **settings})


def components(fit):
    return fit.tables["shared_error"].set_index("component")


def widening(index):
    return (index.advised_cv / index.vessel_cv).mean()


@pytest.fixture(scope="module")
def tows():
    return fleet(area_sd=0.3, fortnight_sd=0.2, trip_sd=0.4)


def test_it_is_the_vessel_cv_with_each_component_times_its_squared_shares(tows):
    fit = fit_of(tows.drop(columns="month"), terms=TERMS[:2])
    found = components(fit)
    assert found.cells.tolist() == ["stat_area", "fortnight"]
    assert found.sd.tolist() == pytest.approx([0.3, 0.2], rel=0.25)
    variance = fit.index.vessel_cv.to_numpy() ** 2
    for sd, cells in zip(found.sd, (tows.stat_area, (tows.day_of_fishing_year - 1) // 14), strict=True):
        variance += sd**2 * (pd.crosstab(tows.fishing_year, cells, normalize="index") ** 2).sum(axis=1).to_numpy()
    np.testing.assert_allclose(fit.index.advised_cv, np.sqrt(variance), rtol=1e-9)
    assert np.mean(abs(np.log(fit.index.value)) < 1.96 * fit.index.advised_cv) >= 0.85


@pytest.mark.parametrize(
    "settings",
    [
        {"family": "gamma"},
        {"random": ["trip_id"]},
        {"weights": {"equal": ["stat_area"]}},
        {"censor": {"above": 300}},
    ],
    ids=str,
)
def test_other_models_find_the_same_component(tows, settings):
    assert components(fit_of(tows, **settings)).sd["area"] == pytest.approx(0.3, rel=0.25)


def test_a_delta_model_sees_what_is_shared_in_the_chance_of_a_catch():
    rng, tows = np.random.default_rng(1), fleet()
    chance = 0.4 * np.exp(rng.normal(0, 0.3, (YEARS, 6)))[tows.fishing_year - 2000, tows.stat_area]
    fit = fit_of(tows.assign(catch_kg=tows.catch_kg * (rng.random(len(tows)) < chance)), family="delta-lognormal")
    assert components(fit).sd["area"] == pytest.approx(0.3, rel=0.25)


@pytest.mark.parametrize("flaw", [{"trip_sd": 0.8}, {"area_trend": 0.6}], ids=str)
def test_neither_trips_nor_an_areas_trend_pass_for_shared_errors(flaw):
    assert 1 <= widening(fit_of(fleet(**flaw), terms=["vessel_id"]).index) < 1.2


def test_a_fleet_that_moves_together_is_not_counted_twice():
    tows = fleet().assign(stat_area=lambda tows: (tows.month + tows.fishing_year) % 6)
    luck = np.random.default_rng(2).normal(0, 0.3, (YEARS, 6))[tows.fishing_year - 2000, tows.stat_area]
    fit = fit_of(tows.assign(catch_kg=tows.catch_kg * np.exp(luck)).drop(columns="day_of_fishing_year"))
    assert np.hypot(*components(fit).sd) == pytest.approx(0.3, rel=0.2)


@pytest.mark.parametrize(
    ("settings", "held"),
    [
        ({"random": ["fishing_year:stat_area"]}, ["area"]),
        ({"area_weights": {"km2": dict.fromkeys("012345", 1)}}, ["area"]),
        ({"by": "stat_area", "period": "month", "fishing_year_start_month": 1}, ["area", "season"]),
        ({"period": "quarter", "fishing_year_start_month": 1}, []),
    ],
    ids=str,
)
def test_a_component_that_the_model_has_is_left_out(tows, settings, held):
    fit = fit_of(tows, **settings)
    assert components(fit).query("treatment == 'in model'").index.tolist() == held
    for index in (fit.index, fit.split_index, fit.tables["level_index"]):
        added = index.advised_cv - index.vessel_cv.fillna(index.cv)
        assert (added == 0).all() if len(held) == 2 else (added > 0).all()


def test_it_needs_no_vessels_and_no_areas_but_positions():
    tows = fleet(area_sd=0.3)
    longitude = (177.5 + tows.stat_area + 180) % 360 - 180
    tows = tows.assign(start_latitude=-40.0, start_longitude=longitude.mask(tows.fishing_year == 2003))
    fit = fit_of(tows.drop(columns=["vessel_id", "stat_area", "month", "day_of_fishing_year"]), terms=[])
    assert components(fit).treatment.tolist() == ["added", "unknown"]
    assert components(fit).cells["area"] == "square"
    assert (fit.index.advised_cv > 2 * fit.index.cv).all()


def test_without_diagnostics_it_is_the_regression_cv_and_says_so(tows):
    fit = fit_of(tows, diagnostics=False)
    assert fit.index.advised_cv.tolist() == fit.index.cv.tolist()
    assert "lower bound" in cv_advice(fit.index, fit.tables["shared_error"])
