"""Fits in the engine, against the same fits in memory. Spark is given the same queries as DuckDB is here."""

import pickle

import ibis
import numpy as np
import pandas as pd
import pytest

from analysis import standardise
from analysis.standardisation import estimation
from analysis.standardisation.design import sums
from analysis.standardisation.engine.design import design_of_part
from analysis.standardisation.engine.sample import thinned_table
from analysis.standardisation.records import reading
from warehouse import CpueError

slow = pytest.mark.slow


def in_duckdb(data):
    return ibis.duckdb.connect(threads=1).create_table("records", data)


def kinds(fit):
    return dict(zip(fit.findings.kind, fit.findings.severity, strict=True))


def assert_same(found, expected, name, columns, tolerance):
    assert len(expected.tables[name])
    pd.testing.assert_frame_equal(
        *(fit.tables[name][columns].reset_index(drop=True) for fit in (found, expected)),
        rtol=tolerance,
        atol=tolerance,
        check_dtype=False,
        check_categorical=False,
        obj=name,
    )


@pytest.mark.parametrize(
    "options",
    [
        {
            "candidates": ["vessel_id", "month", "poly(log(duration_h), 3)", "is_deep"],
            "interactions": True,
            "threshold": 0.002,
        },
        {
            "terms": [
                "spline(bottom_depth_m, 3)",
                "bins(duration_h, 2)",
                "quantiles(speed_kn, 3)",
                "method:start_latitude",
            ]
        },
        {"terms": ["poly(month, 2)", "speed_kn"], "random": ["vessel_id/trip_id", "stat_area"], "per": "duration_h"},
        {"terms": ["month", "start_time"], "zero_catch_kg": 1},
    ],
)
def test_the_engine_gives_the_same_tables_without_fetching_records(tows, monkeypatch, options):
    data = tows.assign(is_deep=tows.bottom_depth_m > 550)
    data.loc[:9, "speed_kn"], data.loc[5:24, "duration_h"], data.loc[30, "vessel_id"] = np.nan, 0, None
    expected = standardise(data, diagnostics=False, **options).tables
    monkeypatch.setattr(estimation, "_is_on_spark", lambda table: True)
    monkeypatch.setattr(reading, "_collect", None)
    monkeypatch.setattr(sums, "JOINED_CELLS", 1000)
    fit = standardise(in_duckdb(data), diagnostics=False, **options)
    expected["cpue_index"]["rate"] = np.nan  # which needs the records
    for name in (
        "cpue_index",
        "model_step",
        "model_candidate",
        "unstandardised_index",
        "model_exclusion",
        "model_check",
    ):
        found = fit.tables[name].copy()
        if "total_r2_pct" in found:  # it follows the variances, which a search finds only to about seven digits
            np.testing.assert_allclose(found.pop("total_r2_pct"), expected[name].pop("total_r2_pct"), rtol=1e-6)
        pd.testing.assert_frame_equal(found, expected[name], rtol=1e-8, check_dtype=False, obj=name)
    with pytest.raises(CpueError, match="fitted in the engine"):
        fit.to_statsmodels()


@pytest.mark.parametrize(
    "options",
    [
        {"family": "delta-gamma", "terms": ["vessel_id", "log(duration_h)"]},
        {"family": "tweedie", "tweedie_power": 1.4, "terms": ["stat_area", "speed_kn"], "per": "duration_h"},
        pytest.param({"family": "tweedie", "candidates": ["vessel_id", "poly(bottom_depth_m, 2)"]}, marks=slow),
        pytest.param({"family": "negative-binomial", "terms": ["month"], "per": "duration_h"}, marks=slow),
        pytest.param({"family": "tweedie", "terms": ["smooth(bottom_depth_m)"], "random": ["vessel_id"]}, marks=slow),
        pytest.param({"family": "binomial", "terms": ["speed_kn"], "random": ["vessel_id/trip_id"]}, marks=slow),
        pytest.param({"family": "gamma", "terms": ["cyclic(month)"], "dispersion": "likelihood"}, marks=slow),
    ],
    ids=lambda options: options["family"],
)
def test_every_family_is_fitted_where_the_records_are(tows, monkeypatch, options):
    data = tows.assign(catch_kg=tows.catch_kg.round())
    data.loc[:9, "speed_kn"], data.loc[5:24, "duration_h"], data.loc[30, "vessel_id"] = np.nan, 0, None
    expected = standardise(data, diagnostics=False, **options)
    monkeypatch.setattr(reading, "_collect", None)
    found = standardise(in_duckdb(data), in_engine=True, diagnostics=False, **options)
    assert_same(found, expected, "cpue_index", ["fishing_year", "value", "log_se", "records"], 1e-6)
    assert_same(found, expected, "model_step", ["term", "df", "r2_pct", "aic"], 1e-5)
    assert_same(found, expected, "model_summary", ["dispersion", "tweedie_power", "theta", "edf"], 1e-5)
    assert_same(found, expected, "model_check", ["check_name", "is_ok"], 0)
    assert_same(found, expected, "influence", ["term", "fishing_year", "influence"], 1e-6)
    assert kinds(found)["fitted_in_engine"] == "note"
    rows = data[100:110]
    for fit in (found, pickle.loads(pickle.dumps(found))):
        pd.testing.assert_frame_equal(fit.predict(rows), expected.predict(rows), rtol=1e-5)


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda t: t.catch_kg.where(t.stat_area != t.stat_area.min(), 0), id="an area with no catch"),
        pytest.param(
            lambda t: t.catch_kg.mask(t.fishing_year == t.fishing_year.min(), t.catch_kg + 1),
            id="a year with no zero",
            marks=slow,
        ),
        pytest.param(lambda t: t.catch_kg.where(t.fishing_year > t.fishing_year.min(), 0), id="no catch", marks=slow),
        pytest.param(lambda t: (t.catch_kg + 1).where(t.index % 500 > 0, 0), id="rare zeros", marks=slow),
    ],
)
def test_the_engine_meets_awkward_zeros_as_memory_does(tows, change):
    data, options = tows.assign(catch_kg=change(tows)), {"terms": ["stat_area", "speed_kn"], "diagnostics": False}
    expected = standardise(data, family="binomial", **options)
    found = standardise(in_duckdb(data), family="binomial", in_engine=True, **options)
    assert_same(found, expected, "cpue_index", ["fishing_year", "value", "log_se"], 1e-6)
    assert_same(found, expected, "model_check", ["check_name", "is_ok"], 0)
    assert kinds(expected).items() <= kinds(found).items()


def test_the_jackknife_and_the_stress_tests_come_too(tows, monkeypatch):
    """One vessel's catches soar in the last year, and some records' vessels are not known."""
    is_odd = (tows.vessel_id == tows.vessel_id.iloc[-1]) & (tows.fishing_year == tows.fishing_year.max())
    data = tows.assign(catch_kg=tows.catch_kg * np.where(is_odd, 20, 1), vessel_id=tows.vessel_id.mask(tows.index < 9))
    options = {"family": "gamma", "terms": ["stat_area", "log(duration_h)"]}
    expected = standardise(data, **options)
    monkeypatch.setattr(estimation, "MOST_FETCHED", len(data) - 1)
    found = standardise(in_duckdb(data), **options)
    assert found.index.vessel_cv.notna().all()
    assert_same(found, expected, "cpue_index", ["value", "vessel_cv"], 1e-6)
    own, in_memory = (fit.stress_tests.set_index("test").largest_change for fit in (found, expected))
    assert len(own) > 3
    np.testing.assert_allclose(own, in_memory[own.index], atol=1e-6)
    assert kinds(found)["stress_one_vessel"] == kinds(expected)["stress_one_vessel"]
    assert kinds(found)["fitted_in_engine"] == "caution"
    assert found.tables["model_residual"].empty


def test_records_are_fetched_if_they_are_few_or_the_model_needs_them(tows, monkeypatch):
    table, options = in_duckdb(tows), {"family": "gamma", "diagnostics": False}
    assert "fitted_in_engine" not in kinds(standardise(table, **options))
    monkeypatch.setattr(estimation, "MOST_FETCHED", 10)
    for more in ({"in_engine": False}, {"period": "half"}):
        assert "fitted_in_engine" not in kinds(standardise(table, **options, **more))
    with pytest.raises(CpueError, match="in_engine cannot go with period"):
        standardise(table, in_engine=True, period="half", **options)


def test_longitudes_across_the_date_line_are_on_one_scale():
    """The fleet moves east onto better ground, which hides a fall of 10% a year."""
    rng = np.random.default_rng(1)
    year = rng.integers(0, 6, 3000)
    east = rng.normal(178 + year, 2)
    catch = rng.gamma(10, np.exp(0.1 * (east - 180) - 0.1 * year))
    data = pd.DataFrame({"fishing_year": 2000 + year, "start_longitude": (east + 180) % 360 - 180, "catch_kg": catch})
    options = {"family": "gamma", "terms": ["start_longitude"], "diagnostics": False}
    found, expected = standardise(in_duckdb(data), in_engine=True, **options), standardise(data, **options)
    np.testing.assert_allclose(np.log(found.index.value), -0.1 * (np.arange(6) - 2.5), atol=0.04)
    pd.testing.assert_frame_equal(found.predict(data[:50]), expected.predict(data[:50]), rtol=1e-6)


def test_a_sample_of_records_that_repeat_is_still_fair():
    rng = np.random.default_rng(2)
    data = pd.DataFrame({"fishing_year": rng.integers(2000, 2004, 100_000), "catch_kg": rng.integers(0, 2, 100_000)})
    table = in_duckdb(data)
    first, second = (thinned_table(table, None).to_pandas().groupby("fishing_year").catch_kg for _ in range(2))
    np.testing.assert_allclose(first.size(), 7500, rtol=0.05)
    np.testing.assert_allclose(first.mean(), 0.5, atol=0.03)
    pd.testing.assert_series_equal(first.sum(), second.sum())


def test_an_assumed_period_is_checked_without_diagnostics_too():
    rng = np.random.default_rng(0)
    year = rng.integers(0, 8, 1500)
    day = np.floor(140 * rng.beta(1 + year / 3, 1 + (7 - year) / 3))
    catch = rng.lognormal(-1.5 * np.cos(2 * np.pi * day / 365), 0.3)
    table = in_duckdb(pd.DataFrame({"fishing_year": 2000 + year, "day": day, "catch_kg": catch}))
    assert "cyclic_period" in kinds(standardise(table, terms=["cyclic(day)"], in_engine=True, diagnostics=False))


def test_a_level_with_a_blank_name_is_not_a_missing_one(tows):
    codes = tows.vessel_id.astype("category").cat.codes
    data = tows.assign(vessel_id=codes.astype(str).mask(codes == 0, ""))
    design = design_of_part(in_duckdb(data), "all", None)
    assert design.years_by_vessel().sum() == len(data)


@pytest.mark.parametrize("in_engine", [False, True])
def test_an_enum_is_a_category(tows, in_engine):
    con, options = ibis.duckdb.connect(), {"terms": ["stat_area"], "diagnostics": False}
    con.create_table("records", tows)
    con.raw_sql("create type area as enum (select distinct stat_area from records)")
    con.raw_sql("alter table records alter stat_area type area")
    found = standardise(con.table("records"), in_engine=in_engine, **options)
    assert_same(found, standardise(tows, **options), "cpue_index", ["value", "log_se"], 1e-8)


def test_decimal_catches_are_searched_for_causes_as_floats_are(tows):
    limit = tows.catch_kg.quantile(0.6).round()
    table = in_duckdb(tows.assign(catch_kg=tows.catch_kg.clip(upper=limit).round(2)))
    found = standardise(table.cast({"catch_kg": "decimal(12, 2)"}), terms=["vessel_id"])
    assert "catch limit" in set(found.stress_tests.test)


def test_what_an_engine_cannot_fit_is_refused_in_words(tows):
    with pytest.raises(CpueError, match="whole numbers"):
        standardise(in_duckdb(tows.assign(fishing_year=tows.fishing_year + 0.5)), in_engine=True)
    elsewhere = ibis.sqlite.connect().create_table("records", tows[["fishing_year", "catch_kg"]])
    with pytest.raises(CpueError, match="DuckDB or on Spark"):
        standardise(elsewhere, in_engine=True)
