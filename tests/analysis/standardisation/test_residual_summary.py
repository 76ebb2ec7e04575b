"""Residuals by year and by covariate. The data are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import analysis
from analysis.standardisation.diagnostics.residual_summary import summarised


@given(st.integers(0, 1000), st.integers(2, 60))
def test_each_groups_figures_are_those_of_numpy_and_scipy(seed, count):
    rng = np.random.default_rng(seed)
    residuals, codes = np.sort(rng.normal(size=count)), np.append(rng.integers(-1, 6, count - 1), 2)
    found = summarised(residuals, codes)
    assert list(found.index) == sorted(set(codes) - {-1})
    for code, row in found.iterrows():
        own = residuals[codes == code]
        interval = stats.ttest_1samp(own, 0).confidence_interval() if len(own) > 1 else (np.nan, np.nan)
        np.testing.assert_allclose(row, [len(own), own.mean(), *interval, *np.quantile(own, [0.25, 0.5, 0.75])])


@pytest.fixture(scope="module")
def fit(fleet):
    tows = fleet.tows.assign(noise=np.random.default_rng(0).normal(size=len(fleet.tows)))
    tows["catch_kg"] = tows.HAK * np.exp(1.5 * (tows.start_latitude - tows.start_latitude.mean()))
    tows.loc[::7, "duration_h"] = np.nan
    return analysis.standardise(tows, family="delta-lognormal", terms=["vessel_id"], candidates=["noise"])


def test_every_part_has_year_its_terms_those_not_chosen_and_the_usual_columns(fit):
    rows, residuals = fit.tables["residual_summary"], fit.tables["model_residual"]
    for part, own in rows.groupby("part", observed=True):
        roles = dict(zip(own.covariate, own.role, strict=True))
        assert [roles[name] for name in ("fishing_year", "vessel_id", "noise", "stat_area")] == [
            *("in model", "in model", "offered", "not offered")
        ]
        by_year = residuals[residuals.part == part].groupby("fishing_year").residual.median()
        np.testing.assert_allclose(own["median"][own.covariate == "fishing_year"], by_year)
        records = own.groupby("covariate").records.sum()
        assert records["noise"] == (residuals.part == part).sum() > records["duration_h"]
        assert len(fit.plot(f"{part}_residuals_by_covariate").axes) == len(roles)


def test_an_effect_that_the_model_lacks_shows_and_noise_does_not(fit):
    rows = fit.tables["residual_summary"].query("part == 'positive'")
    latitude, noise = (rows[rows.covariate == name] for name in ("start_latitude", "noise"))
    assert stats.spearmanr(latitude.x, latitude["mean"]).statistic > 0.9
    assert pd.Series((noise.lower_95 < 0) & (noise.upper_95 > 0)).mean() >= 0.8
