"""The SQL that Spark is given, run on DuckDB so that it needs no Java."""

import ibis
import numpy as np
import pandas as pd
import pytest

from analysis import standardise
from analysis.standardisation import estimation
from analysis.standardisation.design import sums
from analysis.standardisation.records import reading
from warehouse import CpueError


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
    fit = standardise(ibis.memtable(data), **options)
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
