"""What an index is an average of. All the data are simulated."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit

import cpue
from analysis.standardisation.indices import reference
from analysis.standardisation.indices.totals import summed

YEARS = np.arange(8)
POWER = np.array([2.2, 0, -0.3, 0.2, -2.0, 0.4])
KM2 = {"deep": 1, "shelf": 2}
SUMS = {"areas": {"area_weights": {"km2": KM2}}, "fields": {"spatial": {"spacing_km": 45, "yearly": "none"}}}


def density(depth):
    return np.exp(-(((depth - 300) / 300) ** 2))


def fleet(seed, n=3000):
    """The chance of a catch falls, and the shelf declines while the thinly stocked deep ground does not."""
    rng = np.random.default_rng(seed)
    year, vessel, east = rng.choice(YEARS, n), np.arange(n) % len(POWER), rng.random(n)
    is_deep = east > 0.5
    depth = 200 + 600 * east + rng.uniform(0, 100, n)
    caught = rng.random(n) < expit(1.2 - 0.2 * year + POWER[vessel])
    columns = {
        "fishing_year": 2000 + year,
        "vessel_id": [f"V{v}" for v in vessel],
        "month": rng.choice([1, 2, 3], n),
        "stat_area": np.where(is_deep, "deep", "shelf"),
        "bottom_depth_m": depth,
        "start_latitude": rng.random(n) - 44,
        "start_longitude": 179.3 + 1.4 * east,
        "catch_kg": caught * density(depth) * np.exp(np.where(is_deep, 0.1, -0.2) * year) * rng.gamma(4, 25, n),
    }
    return pd.DataFrame(columns)


def trend(log_values):
    """Last year over first, along a straight line through the logs."""
    return np.exp(np.polyfit(YEARS, log_values, 1)[0] * YEARS[-1])


def trend_of(fit):
    return trend(np.log(fit.index.value))


def fitted(tows, grid=None, **options):
    return cpue.standardise(tows, grid, **{"family": "delta-gamma", "diagnostics": False} | options)


def signed(longitudes):
    return (longitudes + 180) % 360 - 180


@pytest.mark.parametrize("how", SUMS)
def test_the_chance_of_a_catch_is_the_fleets_and_not_its_best_vessels(how):
    truth = trend(np.log(expit(1.2 - 0.2 * YEARS[:, None] + POWER).mean(axis=1)))
    fit = fitted(fleet(1, 6000), family="binomial", terms="vessel_id", **SUMS[how])
    assert trend_of(fit) == pytest.approx(truth, rel=0.08)


@pytest.mark.parametrize(
    "terms",
    [
        ["vessel_id", "poly(bottom_depth_m, 2)"],
        ["vessel_id", "month", "stat_area", "month:stat_area"],
        ["vessel_id", "month", "log(bottom_depth_m)", "month:log(bottom_depth_m)", "month:vessel_id"],
    ],
)
def test_a_total_is_the_mean_prediction_over_each_areas_places_and_the_whole_fleet(terms):
    tows = fleet(2, 500)
    fit = fitted(tows, family="binomial", terms=terms, **SUMS["areas"])
    pairs = tows[["stat_area", "bottom_depth_m"]].merge(
        tows[["vessel_id", "month"]].value_counts().reset_index(), "cross"
    )
    pairs["km2"] = pairs.stat_area.map(KM2) * pairs["count"] / pairs.groupby("stat_area")["count"].transform("sum")
    totals = [fit.predict(pairs.assign(fishing_year=2000 + year)).value @ pairs.km2 for year in YEARS]
    np.testing.assert_allclose(fit.tables["area_index"].total, totals, rtol=5e-4)


def test_the_errors_of_a_total_match_the_delta_method_on_statsmodels():
    tows = fleet(3, 800).assign(caught=lambda tows: 1 * (tows.catch_kg > 0))
    terms = ["vessel_id", "month", "stat_area", "month:stat_area", "bottom_depth_m"]
    parts = list(fitted(tows, family="binomial", terms=terms)._parts.values())
    cells = reference.places_in_areas(parts, "stat_area", np.array([1.0, 2.0]), {"bottom_depth_m"})
    ours = summed(parts, cells).whole
    logit = smf.logit("caught ~ C(fishing_year) + vessel_id + C(month) * stat_area + bottom_depth_m", tows).fit(disp=0)
    pairs = tows[["stat_area", "bottom_depth_m"]].merge(
        tows[["vessel_id", "month"]].value_counts().reset_index(), "cross"
    )
    km2 = pairs.stat_area.map(KM2) * pairs["count"] / pairs.groupby("stat_area")["count"].transform("sum")
    gradients = []
    for year in YEARS:
        x = np.asarray(logit._transform_predict_exog(pairs.assign(fishing_year=2000 + year))[0])
        chance = expit(x @ logit.params.to_numpy())
        gradients.append((km2 * chance * (1 - chance)) @ x / (km2 @ chance))
    expected = np.array(gradients) @ logit.cov_params().to_numpy() @ np.transpose(gradients)
    np.testing.assert_allclose(ours.covariance, expected, rtol=2e-3, atol=1e-6)


def test_a_sample_of_the_places_and_the_fleet_gives_the_same_index(monkeypatch):
    options = {"terms": ["vessel_id", "log(bottom_depth_m)", "stat_area", "vessel_id:stat_area"], **SUMS["areas"]}
    whole = fitted(fleet(4), **options)
    monkeypatch.setattr(reference, "MOST_PLACES", 1)
    np.testing.assert_allclose(fitted(fleet(4), **options).index.value, whole.index.value, rtol=1e-3)


@pytest.mark.parametrize("how", SUMS)
def test_a_sum_over_space_is_unmoved_by_the_convention_the_busiest_vessel_or_depth(how):
    tows, options = fleet(0, 9000), {"spatial": {"spacing_km": 60}} if how == "fields" else SUMS[how]
    base = fitted(tows, terms=["vessel_id"], **options)
    busier = fitted(pd.concat([tows, tows[tows.vessel_id == "V1"]]), terms=["vessel_id"], **options)
    with_depth = fitted(tows, terms=["vessel_id", "poly(bottom_depth_m, 3)"], **options)
    assert trend_of(busier) == pytest.approx(trend_of(base), rel=0.05)
    assert trend_of(with_depth) == pytest.approx(trend_of(base), rel=0.05)
    east, west = (
        fitted(tows.assign(start_longitude=longitudes), terms=["vessel_id", "start_longitude"], **options)
        for longitudes in (tows.start_longitude, signed(tows.start_longitude))
    )
    np.testing.assert_allclose(east.tables["area_index"].total, west.tables["area_index"].total, rtol=1e-4)


@pytest.mark.parametrize("term", ["start_longitude", "smooth(start_longitude)", "bins(start_longitude, 0.5)"])
@pytest.mark.parametrize("shift", [0, 30, -180])
def test_records_grids_and_new_rows_may_each_use_either_convention(term, shift):
    tows = fleet(5, 500).assign(start_longitude=lambda tows: (tows.start_longitude + shift) % 360)
    other = tows.assign(start_longitude=signed(tows.start_longitude))
    grid = tows[:40].rename(columns={"start_latitude": "latitude", "start_longitude": "longitude"})
    grid = grid[["latitude", "longitude"]].assign(area_km2=100)
    options = {"family": "lognormal", "terms": term, **SUMS["fields"]}
    fits = [fitted(tows, grid, **options), fitted(tows, grid.assign(longitude=signed(grid.longitude)), **options)]
    fits += [fitted(other, grid, **options), fitted(tows, **options)]
    totals = [fit.tables["area_index"].total / fit.tables["area_index"].km2 for fit in fits]
    np.testing.assert_allclose(totals[1:3], [totals[0]] * 2, rtol=1e-3)
    np.testing.assert_allclose(totals[3], totals[0], rtol=0.3)  # cpue's own grid is other ground
    np.testing.assert_allclose(fits[0].predict(other).value, fits[0].predict(tows).value)


def test_a_column_of_ones_own_is_a_place_if_habitat_says_so_and_is_queried_if_that_matters():
    tows = fleet(6).rename(columns={"bottom_depth_m": "isobath"})
    options = {"terms": ["vessel_id", "poly(isobath, 3)"], **SUMS["areas"]}
    unstated, stated, denied = (fitted(tows, habitat=habitat, **options) for habitat in (None, "isobath", []))
    depth = fitted(fleet(6), terms=["vessel_id", "poly(bottom_depth_m, 3)"], **SUMS["areas"])
    np.testing.assert_allclose(stated.index.value, depth.index.value)
    assert unstated.checks.check_name[~unstated.checks.is_ok].tolist() == ["habitat"]
    assert not stated.warnings
    assert not denied.warnings
    with pytest.raises(cpue.CpueError, match="Did you mean 'isobath'"):
        fitted(tows, habitat="isobaths", **options)


@pytest.mark.parametrize(("days", "is_warned"), [(140, True), (365, False)])
def test_an_assumed_period_is_a_warning_only_if_it_joins_the_ends_of_part_of_a_season(days, is_warned):
    rng, n = np.random.default_rng(0), 1500
    year = rng.choice(YEARS, n)
    day = np.floor(days * rng.beta(1 + year / 3, 1 + (7 - year) / 3))
    catch = rng.lognormal(-1.5 * np.cos(2 * np.pi * day / 365), 0.3)
    tows = pd.DataFrame({"fishing_year": 2000 + year, "day": day, "catch_kg": catch})
    assumed, given = (fitted(tows, family="lognormal", terms=term) for term in ("cyclic(day)", "cyclic(day, 365)"))
    assert assumed.checks.set_index("check_name").is_ok["cyclic_period"] != is_warned
    assert "cyclic_period" not in set(given.checks.check_name)


def test_a_cycle_of_one_value_has_no_period_to_check():
    catch = np.random.default_rng(0).lognormal(size=200)
    tows = pd.DataFrame({"fishing_year": np.repeat([2000, 2001], 100), "day": 5.0, "catch_kg": catch})
    forced, plain = (fitted(tows, family="lognormal", terms=terms) for terms in ("cyclic(day)", []))
    assert forced.index.value.tolist() == pytest.approx(plain.index.value.tolist())
    assert "cyclic_period" not in set(forced.checks.check_name)


def test_random_vessel_years_are_error_and_not_abundance():
    rng, tows = np.random.default_rng(0), fleet(7).query("catch_kg > 0")
    luck = rng.normal(0, 0.4, (len(YEARS), len(POWER)))[tows.fishing_year - 2000, tows.vessel_id.str[1].astype(int)]
    tows = tows.assign(catch_kg=rng.lognormal(luck, 0.4))
    options = {"family": "lognormal", "terms": "vessel_id", "random": "fishing_year:vessel_id"}
    plain, by_area = fitted(tows, **options), fitted(tows, **options, **SUMS["areas"])
    np.testing.assert_allclose(by_area.index[["value", "log_se"]], plain.index[["value", "log_se"]], rtol=0.03)


def test_a_month_in_which_an_area_was_never_fished_is_filled_from_the_main_effects():
    rng, n = np.random.default_rng(0), 3000
    year, is_deep = rng.choice(YEARS, n), rng.random(n) < 0.5
    month = np.where(is_deep, rng.integers(3, 13, n), rng.integers(1, 5, n))
    catch = rng.lognormal(1.5 * (month <= 4) + np.where(is_deep, 0.05, -0.2) * year, 0.3)
    columns = {"fishing_year": 2000 + year, "stat_area": np.where(is_deep, "deep", "shelf"), "month": month}
    terms = ["month", "stat_area", "month:stat_area"]
    fit = fitted(pd.DataFrame(columns).assign(catch_kg=catch), family="lognormal", terms=terms, **SUMS["areas"])
    assert trend_of(fit) == pytest.approx(trend(np.log(np.exp(0.05 * YEARS) + 2 * np.exp(-0.2 * YEARS))), rel=0.05)


@pytest.mark.parametrize("case", ["groundrope", "random ground", "grid without it"])
def test_a_place_under_another_name_is_queried(case):
    tows = fleet(6, 1500).query("catch_kg > 0")
    depth = tows.bottom_depth_m
    tows = tows.assign(groundrope_depth_m=depth, isobath=depth, ground_id=(depth // 100).astype(int))
    grid = tows[:60].rename(columns={"start_latitude": "latitude", "start_longitude": "longitude"})
    options = {
        "groundrope": {"terms": "poly(groundrope_depth_m, 3)", **SUMS["areas"]},
        "random ground": {"random": "ground_id", **SUMS["areas"]},
        "grid without it": {
            "terms": "poly(isobath, 3)",
            "spatial": {"spacing_km": 60},
            "grid": grid[["latitude", "longitude"]].assign(area_km2=100),
        },
    }
    checks = fitted(tows, family="lognormal", **options[case]).checks
    assert "habitat" in set(checks.check_name[~checks.is_ok])
