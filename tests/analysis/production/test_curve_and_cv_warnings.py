"""A parabola that decides the answer, and c.v.s that cannot be right, on simulated stocks."""

import numpy as np
import pandas as pd
import pytest

from analysis import check_catchability, fit_production
from analysis.production.by_curve import curve_findings
from analysis.production.curves import Curve
from analysis.series_findings import cv_findings
from benchmarks.stock import simulate_stock
from warehouse import CpueError

POWER = 1.188  # of the Pella-Tomlinson curve that peaks at 0.4
METHODS = {"deterministic": 0.0, "state-space": 0.08}  # each with the process s.d. of its simulated stocks
STOCK = simulate_stock(1, process_sd=0)
QUICK = {"peak": 0.5, "productivity": 0.15, "shapes": []}


def fitted(history, method, **settings):
    stock = simulate_stock(1, history, METHODS[method], power=POWER)
    return stock, fit_production(stock.catches, stock.indices, method=method, shapes=[], **settings)


def about(words, fit):
    return [warning for warning in fit.warnings if words in warning]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_depleted_stock_is_warned_of_the_parabola_and_given_the_true_curves_result(method):
    stock, fit = fitted("collapse", method)
    _, chosen = fitted("collapse", method, curve="pella-tomlinson")
    msy = fit.tables["production_by_curve"].set_index("curve").msy_t
    assert msy.to_dict() == pytest.approx({"parabola": fit.estimate.msy_t, "pella-tomlinson": chosen.estimate.msy_t})
    wrong, right = (each.tables["production_interval"].set_index("quantity").loc["msy_t"] for each in (fit, chosen))
    assert wrong.upper_95 < stock.msy_t
    assert right.lower_95 < stock.msy_t < right.upper_95
    (warning,) = about('curve = "pella-tomlinson"', fit)
    assert all(f"{value:,.0f} t" in warning for value in msy)
    assert "56%" in warning
    assert f"MSY {chosen.estimate.msy_t:,.0f} t" in repr(fit).splitlines()[1]
    assert chosen.tables["production_by_curve"].empty
    assert not about("parabola", chosen)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_lightly_fished_stock_is_not_warned(method):
    _, fit = fitted("light", method)
    assert len(fit.tables["production_by_curve"]) == 2
    assert not about("parabola", fit)


def test_schaefers_parabola_needs_no_refit():
    assert fit_production(STOCK.catches, STOCK.indices, **QUICK).tables["production_by_curve"].empty


@pytest.mark.parametrize(("lacking", "peak", "words"), [(0, 0.4, "parabola gives no"), (1, 0.7, "below 40% of B0")])
def test_a_curve_with_no_estimate_is_reported(lacking, peak, words):
    rows = pd.DataFrame({"b0_t": [900.0, 900], "msy_t": 50.0, "lowest_depletion": 0.1})
    rows.loc[lacking] = np.nan
    (finding,) = curve_findings(rows, Curve("parabola", peak))
    assert finding.kind == "curve_decides"
    assert words in finding.message()


@pytest.mark.parametrize(
    ("cvs", "origin", "words"),
    [
        ([0.1, 0.4, 1.5, np.nan], "loaded", None),
        ([1, 1, 1, 0], "survey", None),
        ([0, 0.002, 0.002, 0.002], "fitted", None),
        ([15, 20, 25, 30], None, "cv = 0.01"),
        ([1.2, 1.5, 1.8, 1.4], "loaded", "cv = 0.01"),
        ([0.2, 0.2, 0.2, 25], "loaded", "of 25 in 2003, probably in per cent"),
        ([0.2, 0.2, 0.2, 9999], "loaded", "missing value"),
        ([0.2, 0.2, 0.2, -9], "loaded", "negative"),
        ([0.002, 0.002, 0.003, 0.001], "loaded", "divided by 100"),
        ([0.1, 0.1, 30, np.inf], "fitted", "fewer terms"),
        ([0.1, 0.1, 0.1, np.nan], "fitted", "no c.v. in 2003"),
    ],
)
def test_each_absurd_cv_has_its_cause_and_a_sound_one_has_no_warning(cvs, origin, words):
    found = list(cv_findings(pd.DataFrame({"series": "a", "year": range(2000, 2004), "cv": cvs, "origin": origin})))
    assert [words in finding.sentence() for finding in found] == ([True] if words else [])


@pytest.mark.parametrize("method", METHODS)
def test_cvs_in_per_cent_are_flagged_and_kept(method):
    fit = fit_production(STOCK.catches, STOCK.indices.assign(cv=15), **QUICK, method=method, use_cvs="cpue")
    assert len(about("per cent", fit)) == 1
    assert (fit.tables["production_fit"].sampling_cv == 15).all()


def test_other_errors_in_per_cent_are_flagged():
    assert about(
        "process_cv is 20", fit_production(STOCK.catches, STOCK.indices, **QUICK, use_cvs="cpue", process_cv=20)
    )
    fits = STOCK.indices.assign(observed=STOCK.indices.value, expected=STOCK.indices.value.mean(), cv=15)
    assert about("per cent", check_catchability(fits, replicates=1000))


def test_an_infinite_cv_stops_only_a_fit_that_would_use_it():
    void = STOCK.indices.assign(series="void", cv=np.where(STOCK.indices.year == 2001, np.inf, 0.15))
    both = pd.concat([STOCK.indices, void])
    assert not about("c.v.", fit_production(STOCK.catches, both, **QUICK, index="cpue", use_cvs="cpue"))
    assert about("inf in 2001", fit_production(STOCK.catches, both, **QUICK, index="void"))
    with pytest.raises(CpueError, match=r"void has an infinite c\.v\. in 2001"):
        fit_production(STOCK.catches, both, **QUICK, use_cvs="void")
