"""Every kind of result can be pickled, and does the same in another process. All the data are simulated or invented."""

import pickle
import subprocess
import sys

import ibis
import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.standardisation import estimation
from analysis.standardisation.design import sums
from benchmarks.contraction import stock
from tests.support import ROOT
from warehouse import CpueError

CURVES = ["poly(depth, 2)", "log(hours)", "spline(start_longitude, 2)", "spline(constant, 2)"]
INTERVALS = ["bins(start_longitude, 1)", "quantiles(depth, 3)"]
FIELDS = {"spacing_km": 90}
MODELS = {
    "lognormal": {"terms": ["vessel_id", *CURVES], "candidates": ["month"], "diagnostics": True},
    "gamma": {"family": "gamma", "per": "hours", "terms": INTERVALS},
    "binomial": {"family": "binomial", "terms": ["vessel_id"]},
    "tweedie": {"family": "tweedie", "per": "hours", "terms": ["gear:depth"]},
    "negative binomial": {"family": "negative-binomial", "per": "hours", "terms": ["gear", "gear:month"]},
    "mixed": {"random": ["vessel_id"]},
    "nested": {"family": "gamma", "random": ["vessel_id/trip_id"]},
    "smooth": {"family": "delta-lognormal", "terms": ["smooth(depth)", "cyclic(month)"], "random": ["vessel_id"]},
    "area weights": {"family": "delta-gamma", "area_weights": {}},
    "spatial": {"family": "delta-lognormal", "spatial": FIELDS, "random": ["vessel_id"]},
    "spatial tweedie": {"family": "tweedie", "spatial": FIELDS | {"yearly": "ar1"}},
}
IN_ENGINE = {
    "engine": {"terms": ["vessel_id", "gear:depth", *INTERVALS]},
    "mixed in engine": {"random": ["vessel_id"], "terms": CURVES[:2]},
    "smooth in engine": {"random": ["vessel_id"], "terms": ["smooth(month)"]},
}
OTHERS = ["compare", "meta_analyse", "simulate_shapes", "deterministic", "state-space", "catchability", "extreme years"]

REOPEN = """
import pickle, sys
from pathlib import Path
from tests.analysis.test_pickling import outputs

path = Path(sys.argv[1])
fits, rows = pickle.loads(path.read_bytes())
path.write_bytes(pickle.dumps({name: outputs(fit, rows) for name, fit in fits.items()}))
"""


def simulated(tows_a_year):
    tows, rng = stock(1, tows_a_year).tows.query("fishing_year % 4 == 0"), np.random.default_rng(0)
    return tows.assign(
        catch_kg=(tows.catch_kg / 20).round(),
        depth=rng.uniform(200, 800, len(tows)),
        hours=rng.uniform(1, 4, len(tows)),
        month=rng.integers(1, 13, len(tows)),
        gear=rng.choice(["bottom", "midwater"], len(tows)),
        trip_id=tows.vessel_id * 100 + tows.fishing_year % 100,
        constant=1.0,
    )


def statsmodels_coefficients(fit):
    try:
        found = fit.to_statsmodels()
    except CpueError as error:
        return pd.DataFrame({"refusal": [str(error)]})
    return pd.concat([own.params for own in (found.values() if isinstance(found, dict) else [found])]).to_frame()


def outputs(fit, rows):
    """All that a user can ask of a result, as DataFrames."""
    lines = [line.get_xydata() for axes in fit.plot().axes for line in axes.lines] if fit.figures else []
    found = {
        "text": pd.DataFrame([repr(fit), *fit.warnings, *fit.figures]),
        "findings": fit.findings,
        "main figure": pd.DataFrame(np.vstack([np.zeros((0, 2)), *lines])),
    }
    if fit.kind == "model":
        found |= {"predictions": fit.predict(rows), "statsmodels": statsmodels_coefficients(fit)}
    return fit.tables | found


def other_analyses():
    rng, years = np.random.default_rng(1), np.arange(1990, 2006)
    biomass = np.exp(-0.08 * (years - 1990))
    cpue, survey = biomass * rng.lognormal(0, 0.1, (2, len(years)))
    catches = pd.DataFrame({"year": years, "catch_t": rng.uniform(80, 120, len(years))})
    indices = pd.DataFrame({"year": years, "value": cpue})
    shapes = pd.DataFrame({"shape": rng.normal(0.8, 0.2, 8), "se": 0.1})
    fits = pd.DataFrame({"series": "cpue", "year": years, "observed": cpue, "expected": biomass, "cv": 0.2})
    species = pd.concat(indices.assign(species=name, value=rng.lognormal(0, 0.3, len(years))) for name in "ABCDEF")
    return {
        "compare": analysis.compare(pd.DataFrame({"year": years, "cpue": cpue, "reference": survey})),
        "meta_analyse": analysis.meta_analyse(shapes),
        "simulate_shapes": analysis.simulate_shapes(true_shapes=1, pairs=8, cvs=0.2, replicates=1000),
        "deterministic": analysis.fit_production(catches, indices, productivity=0.2, shapes=[]),
        "state-space": analysis.fit_production(catches, indices, method="state-space", shapes=[]),
        "catchability": analysis.check_catchability(fits, replicates=1000),
        "extreme years": analysis.find_extreme_years(species, replicates=1000),
    }


def fit_and_reopen(folder):
    tows, con = simulated(150), ibis.duckdb.connect()
    table = con.create_table("tows", tows)
    fits = {name: analysis.standardise(tows, **{"diagnostics": False} | options) for name, options in MODELS.items()}
    fits["ibis"] = analysis.standardise(table, terms=["vessel_id"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(estimation, "_is_on_spark", lambda table: True)
        fits |= {name: analysis.standardise(table, **options) for name, options in IN_ENGINE.items()}
    con.disconnect()
    fits |= other_analyses()
    # These longitudes run from 0 to 360, and those that were fitted from −180 to 180.
    rows = tows[tows.catch_kg > 0].iloc[::10].assign(start_longitude=lambda rows: rows.start_longitude % 360)
    path = folder / "after.pickle"
    path.write_bytes(pickle.dumps((fits, rows)))
    done = subprocess.run([sys.executable, "-c", REOPEN, path], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    (folder / "before.pickle").write_bytes(pickle.dumps({name: outputs(fit, rows) for name, fit in fits.items()}))


@pytest.fixture(scope="module")
def before_and_after(built):
    folder = built("pickles", fit_and_reopen)
    return [pickle.loads((folder / f"{name}.pickle").read_bytes()) for name in ("before", "after")]


@pytest.mark.parametrize("name", [*MODELS, "ibis", *IN_ENGINE, *OTHERS])
@pytest.mark.slow
def test_a_result_is_the_same_in_another_process(before_and_after, name):
    before, after = (found[name] for found in before_and_after)
    assert list(after) == list(before)
    for key, frame in before.items():
        pd.testing.assert_frame_equal(after[key], frame, rtol=1e-10, atol=1e-12, obj=key)
    assert name in OTHERS or after["predictions"].notna().all(axis=None)


def test_categories_that_were_merged_into_one_can_be_pickled(monkeypatch):
    monkeypatch.setattr(sums, "JOINED_CELLS", 0)
    tows = simulated(150)
    fit = analysis.standardise(tows, random=["vessel_id/trip_id"], diagnostics=False)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).predict(tows), fit.predict(tows), rtol=1e-10)


@pytest.mark.parametrize("terms", [["poly(depth, 4)", "spline(hours, 6)"], ["smooth(depth)"]])
def test_a_pickle_holds_the_records_and_little_else(terms):
    tows = simulated(2000)
    fit = analysis.standardise(tows, family="tweedie", per="hours", terms=terms, diagnostics=False)
    assert len(pickle.dumps(fit)) < 8 * 8 * len(tows)  # the curves' values alone would take 9 or 10 numbers a record
