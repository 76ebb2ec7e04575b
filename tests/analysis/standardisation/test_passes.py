"""The quick forms of a pass over records in memory, against the plain one in NumPy. The data are simulated."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.stats import nbinom

from analysis import standardise
from analysis.standardisation.design import compiled, loops, sums
from analysis.standardisation.fitters import likelihood, pooling
from analysis.standardisation.fitters.families.base import Response
from analysis.standardisation.fitters.families.negative_binomial import NegativeBinomial
from tests.support import ROOT

CATEGORIES = ["vessel_id", "month", "stat_area"]
CURVES = ["poly(bottom_depth_m, 2)", "log(duration_h)", "stat_area:log(duration_h)", "log(duration_h):speed_kn"]
MODELS = {
    "delta-gamma": {"family": "delta-gamma", "terms": [*CATEGORIES, *CURVES]},
    "tweedie": {"family": "tweedie", "terms": [*CATEGORIES, "speed_kn"], "per": "duration_h"},
    "held power": {"family": "tweedie", "tweedie_power": 1.4, "terms": CATEGORIES, "per": "duration_h"},
    "counts": {"family": "negative-binomial", "terms": ["stat_area", "month:stat_area", "spline(speed_kn, 3)"]},
    "selected": {"family": "gamma", "candidates": [*CATEGORIES, CURVES[0]], "weights": "duration_h"},
    "random": {"family": "binomial", "terms": ["month"], "random": ["vessel_id/trip_id"]},
    "smooths": {"family": "tweedie", "terms": ["month", "smooth(bottom_depth_m):method"], "random": ["vessel_id"]},
    "surface": {"family": "gamma", "terms": ["smooth(bottom_depth_m, start_latitude)"]},
    "censored": {"terms": ["vessel_id", CURVES[0]], "censor": {"below": 50}},
    "censored, random": {"family": "gamma", "terms": ["month"], "random": ["vessel_id"], "censor": {"below": 50}},
}


def fitted(tows, name):
    return standardise(tows.assign(catch_kg=tows.catch_kg.round()), diagnostics=False, **MODELS[name])


def assert_same_fit(found, expected, tolerance):
    for name, columns in {
        "cpue_index": ["value", "log_se"],
        "model_step": ["term", "r2_pct", "aic"],
        "model_summary": ["dispersion", "tweedie_power", "theta", "edf"],
        "variance_component": ["sd"],
    }.items():
        pd.testing.assert_frame_equal(
            found.tables[name][columns], expected.tables[name][columns], rtol=tolerance, atol=tolerance, obj=name
        )


@pytest.mark.parametrize("name", MODELS)
def test_compiled_loops_on_three_cores_give_numpys_fit(tows, monkeypatch, name):
    expected, passes, gather = fitted(tows, name), [], compiled.CompiledMatrix.gather
    monkeypatch.setattr(likelihood, "FEWEST_TO_COMPILE", 0)
    monkeypatch.setattr(compiled.CompiledMatrix, "gather", lambda *given: passes.append(1) or gather(*given))
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    for module in (compiled, sums):
        monkeypatch.setattr(module, "CHUNK", 896)  # so the last piece is short, and the cores' shares are unequal
    if name == "surface":
        monkeypatch.setattr(sums, "MOST_KEPT_RECORDS", 0)
    assert_same_fit(fitted(tows, name), expected, 1e-6)
    assert passes


@pytest.mark.parametrize("name", ["delta-gamma", "tweedie", "held power", "counts", "selected", "smooths"])
def test_sums_by_cell_give_the_fit_of_the_records(tows, monkeypatch, name):
    expected, pooled, cells = fitted(tows, name), [], pooling.Cells
    monkeypatch.setattr(pooling, "FEWEST_FOR_CELLS", 0)
    monkeypatch.setattr(pooling, "Cells", lambda codes: pooled.append(1) or cells(codes))
    assert_same_fit(fitted(tows, name), expected, 1e-4 if name == "smooths" else 1e-6)
    assert pooled


@pytest.mark.parametrize("name", ["tweedie", "counts", "smooths"])
def test_narrow_bins_of_the_predictor_give_the_same_shape(tows, monkeypatch, name):
    expected = fitted(tows, name)
    monkeypatch.setattr(pooling, "FEWEST_FOR_BINS", 0)
    found = fitted(tows, name)
    assert_same_fit(found, expected, 1e-4)
    assert not np.array_equal(found.tables["model_step"].aic, expected.tables["model_step"].aic)


def test_bins_of_many_large_counts_give_the_likelihood_of_the_counts():
    counts = np.random.default_rng(0).negative_binomial(20_000, 20_000 / (20_000 + np.geomspace(2e4, 9e4, 40_000)))
    means, family = np.geomspace(2e4, 9e4, 40_000), NegativeBinomial(20_000.0)
    response = Response(counts.astype(float))
    assert len(response.positive_frequencies[0]) < 1000
    found = family.kernel(response, np.log(means), 1.0).total + family.log_constant(response, np.log([family.theta]))
    assert found == pytest.approx(nbinom.logpmf(counts, 20_000, 20_000 / (20_000 + means)).sum(), abs=0.01)


def test_a_loop_is_compiled_even_if_it_cannot_be_kept():
    nowhere = {}
    exec("def double(x): x *= 2", nowhere)  # Numba has no folder for a function that has no file
    loops.compiled(nowhere["double"])(values := np.ones(2))
    assert values.tolist() == [2, 2]


def test_without_numba_a_large_model_is_fitted_by_numpy(tows, monkeypatch):
    expected = fitted(tows, "held power")
    monkeypatch.setattr(likelihood, "FEWEST_TO_COMPILE", 0)
    monkeypatch.setattr(likelihood, "find_spec", lambda name: None)
    monkeypatch.delattr(compiled, "CompiledMatrix")
    assert_same_fit(fitted(tows, "held power"), expected, 1e-12)


def test_a_small_model_does_not_wait_for_numba():
    program = (
        "import sys, pandas, cpue\n"
        "tows = pandas.DataFrame({'fishing_year': [1, 1, 2, 2, 2], 'catch_kg': [1, 2, 3, 5, 4]})\n"
        "cpue.standardise(tows.assign(fishing_year=tows.fishing_year + 2000), family='gamma', diagnostics=False)\n"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)
