"""A category of many levels is eliminated and not factorised. Here a few levels count as many."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import standardise
from analysis.standardisation.design import cholesky
from analysis.standardisation.design.roots import Root
from analysis.standardisation.diagnostics import deletion
from analysis.standardisation.fitters import least_squares
from tests.analysis.standardisation.reference import assert_same_index
from warehouse import CpueError

TERMS = ["vessel_id", "stat_area", "vessel_id:stat_area", "log(duration_h)", "month"]
SAME_IN_ANY_CODING = (
    "cpue_index",
    "model_step",
    "step_index",
    "influence",
    "term_effect",
    "stress_test",
    "distribution_comparison",
)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10_000), st.integers(1, 4), st.integers(0, 3))
def test_a_root_solves_and_inverts_as_the_whole_matrix_does(seed, before, after):
    rng = np.random.default_rng(seed)
    levels = np.eye(30)[np.arange(120) % 30]
    x = np.hstack([rng.normal(size=(120, before)), levels, rng.normal(size=(120, after))])
    whole, place = x.T @ x, slice(before, before + 30)
    others = np.delete(np.arange(len(whole)), place)
    root = Root.of(place, whole.diagonal()[place], whole[place][:, others], whole[np.ix_(others, others)])
    vector = rng.normal(size=len(whole))
    np.testing.assert_allclose(root.solve(vector), np.linalg.solve(whole, vector), atol=1e-10)
    np.testing.assert_allclose(root.inverse(), np.linalg.inv(whole), atol=1e-10)
    for more in (rng.normal(size=(120, 2)), levels[:, :5] * rng.normal(size=(120, 1))):  # dense products, and sparse
        products = x.T @ more
        np.testing.assert_allclose(root.explain(products)[1], products.T @ np.linalg.solve(whole, products), atol=1e-9)


def test_the_index_and_its_errors_match_statsmodels(tows, positive, monkeypatch):
    monkeypatch.setattr(cholesky, "MANY_LEVELS", 30)
    fit = standardise(tows, terms=TERMS, diagnostics=False)
    cells = positive.assign(cell=positive.vessel_id + " " + positive.stat_area)
    theirs = smf.ols("np.log(catch_kg) ~ C(fishing_year) + cell + np.log(duration_h) + C(month)", cells).fit()
    assert_same_index(fit.index, theirs)
    assert fit.tables["model_summary"].coefficients.item() == theirs.df_model + 1


def test_a_candidate_beside_it_is_scored_as_statsmodels_would(tows, positive, monkeypatch):
    monkeypatch.setattr(cholesky, "MANY_LEVELS", 30)
    monkeypatch.setattr(least_squares, "LARGE_BLOCK", 10)
    fit = standardise(tows, terms=TERMS[:3], candidates=["vessel_id:log(duration_h)"], diagnostics=False)
    cells = positive.assign(cell=positive.vessel_id + " " + positive.stat_area)
    theirs = smf.ols("np.log(catch_kg) ~ C(fishing_year) + cell + vessel_id:np.log(duration_h)", cells).fit()
    assert fit.tables["model_candidate"].r2_pct.item() == pytest.approx(100 * theirs.rsquared, rel=1e-9)


@pytest.mark.parametrize("family", ["lognormal", "delta-gamma"])
def test_every_diagnostic_is_as_with_a_whole_factor(tows, monkeypatch, family):
    whole = standardise(tows, terms=TERMS, family=family).tables
    monkeypatch.setattr(cholesky, "MANY_LEVELS", 30)
    eliminated = standardise(tows, terms=TERMS, family=family).tables
    # Another choice of reference levels shows that the other way was taken.
    assert (whole["model_coefficient"].is_estimated != eliminated["model_coefficient"].is_estimated).any()
    for name in SAME_IN_ANY_CODING:
        if family == "lognormal" or name not in ("influence", "term_effect"):  # some of its cells have no zeros
            pd.testing.assert_frame_equal(eliminated[name], whole[name], rtol=1e-5, atol=1e-6, obj=name)


def test_a_large_term_that_hides_the_year_is_still_refused(tows, monkeypatch):
    monkeypatch.setattr(cholesky, "MANY_LEVELS", 30)
    with pytest.raises(CpueError, match="confounded with season"):
        standardise(tows.assign(season=tows.vessel_id + tows.fishing_year.astype(str)), terms=["season"])


def test_the_jackknife_is_the_same_for_vessels_too_large_to_take_together(tows, monkeypatch):
    together = standardise(tows, terms=["vessel_id", "stat_area:log(duration_h)"]).index.vessel_cv
    monkeypatch.setattr(deletion, "CHUNK", int(tows.vessel_id.value_counts().median()))
    apart = standardise(tows, terms=["vessel_id", "stat_area:log(duration_h)"]).index.vessel_cv
    assert together.notna().all()
    np.testing.assert_allclose(apart, together, rtol=1e-6)
