"""Fits in the engine, against the same fits in memory. Spark is given the same queries as DuckDB is here."""

import pickle

import ibis
import numpy as np
import pandas as pd
import pytest

from analysis import standardise
from analysis.standardisation import estimation
from analysis.standardisation.design import sums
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
