"""Simulated fleets in which nearly every tow has a catch."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import expit, logit

from analysis import standardise

YEARS = 10
FAIR_START = {"terms": ["vessel_id"], "candidates": ["month", "stat_area", "poly(bottom_depth_m, 3)"]}


def simulated(seed, share, size=3000):
    """A fleet that turns over, with about this share of zeros; and the true log indices of chance and of size."""
    rng = np.random.default_rng(seed)
    year, area = rng.integers(0, YEARS, size), rng.integers(0, 4, size)
    vessel, depth = year + rng.integers(0, 8, size), rng.uniform(200, 800, size)
    abundance = np.linspace(0.4, -0.4, YEARS)
    own = rng.normal(0, 0.3, YEARS + 8)[vessel] + 0.2 * (area - 1.5) - ((depth - 500) / 400) ** 2 + 0.2
    chances = expit(logit(1 - share) + abundance[:, None] + own)
    is_caught = rng.random(size) < chances[year, np.arange(size)]
    is_caught[0] = False
    tows = pd.DataFrame(
        {
            "fishing_year": 2001 + year,
            "month": rng.integers(1, 13, size),
            "vessel_id": vessel,
            "stat_area": area,
            "start_longitude": 173 + 0.5 * (area + rng.random(size)),
            "start_latitude": rng.uniform(-43, -42, size),
            "bottom_depth_m": depth,
            "catch_kg": is_caught * np.exp(4 + abundance[year] + own + rng.normal(0, 0.6, size)),
        }
    )
    chance = np.log(chances.mean(axis=1))
    return tows, chance - chance.mean(), abundance


def check(fit, name):
    return fit.checks[fit.checks.check_name == name]


@pytest.mark.parametrize("share", [1e-9, 0.003])
@pytest.mark.parametrize(
    "options",
    [
        FAIR_START,
        {"family": "delta-gamma", "random": ["vessel_id"], "terms": ["stat_area", "smooth(bottom_depth_m)"]},
        {"terms": ["vessel_id"], "area_weights": {"km2": dict.fromkeys("0123", 1)}},
        {"terms": ["vessel_id"], "spatial": {"spacing_km": 50, "yearly": "none"}},
    ],
)
def test_a_sound_fleet_has_a_note_and_the_errors_of_its_positive_catches(share, options):
    tows, *_ = simulated(1, share)
    options = {"family": "delta-lognormal"} | options
    fit = standardise(tows, **options)
    positive = standardise(tows, **options | {"family": options["family"].removeprefix("delta-")})
    assert check(fit, "rare_zeros").is_ok.tolist() == [True]
    assert fit.checks.query("part == 'binomial'").is_ok.all()
    assert len(fit.warnings) == len(positive.warnings)
    columns = ["value", "cv", "vessel_cv"]
    np.testing.assert_allclose(fit.index[columns], positive.index[columns], rtol=0.1)
    assert set(fit.tables["model_residual"].query("part == 'binomial'").observed) == {0, 1}


def test_the_penalty_leaves_the_index_of_yearly_shares_alone_and_gives_every_year_an_error():
    tows, *_ = simulated(2, 0.002)
    shares = (tows.catch_kg > 0).groupby(tows.fishing_year).mean()
    fit = standardise(tows, family="binomial")
    assert (shares == 1).any()
    np.testing.assert_allclose(fit.index.value, shares / stats.gmean(shares), rtol=1e-8)
    assert fit.index.cv.min() > 0.5 * YEARS / len(tows)


@pytest.mark.slow
def test_the_errors_of_the_chance_cover():
    covered = []
    for seed in range(20):
        tows, truth, _ = simulated(seed, 0.005)
        index = standardise(tows, family="binomial", terms=["vessel_id"], diagnostics=False).index
        covered += list(np.abs(np.log(index.value) - truth) < 1.96 * index.log_se)
    assert np.mean(covered) > 0.92


def test_rare_zeros_that_suffice_are_fitted_by_maximum_likelihood():
    tows, *_ = simulated(3, 0.03)
    fit = standardise(tows, family="binomial", terms=["stat_area"], diagnostics=False)
    formula, caught = "caught ~ C(fishing_year) + C(stat_area)", tows.assign(caught=1.0 * (tows.catch_kg > 0))
    assert check(fit, "rare_zeros").empty
    assert fit.steps.aic.iloc[-1] == pytest.approx(smf.glm(formula, caught, family=sm.families.Binomial()).fit().aic)


def test_the_chosen_terms_give_the_same_index_again():
    tows, *_ = simulated(4, 0.005)
    fit = standardise(tows, family="binomial", **FAIR_START, diagnostics=False)
    again = standardise(tows, family="binomial", terms=fit.terms, diagnostics=False)
    np.testing.assert_allclose(again.index[["value", "cv"]], fit.index[["value", "cv"]], rtol=1e-5)


def test_a_vessel_that_never_catches_is_still_named():
    tows, *_ = simulated(5, 0.002)
    tows.loc[tows.vessel_id == 8, "catch_kg"] = 0
    fit = standardise(tows, family="delta-lognormal", terms=["vessel_id"])
    assert check(fit, "separation").query("not is_ok").levels.tolist() == ["vessel_id 8"]
    assert fit.index.vessel_cv.max() < 0.2


@pytest.mark.parametrize(("column", "level", "words"), [("vessel_id", 8, "vessel_id"), ("fishing_year", 2004, "2004")])
def test_zeros_that_chance_cannot_explain_the_lack_of_are_a_warning(column, level, words):
    tows, *_ = simulated(6, 0.06, size=6000)
    tows = tows[(tows[column] != level) | (tows.catch_kg > 0)]
    (warning,) = standardise(tows, family="binomial", terms=["vessel_id"], diagnostics=False).warnings
    assert words in warning


@pytest.mark.parametrize("family", ["lognormal", "gamma", "tweedie"])
@pytest.mark.parametrize("gap", [1e-3, 0.004])
def test_void_errors_are_a_warning_in_any_family(family, gap):
    tows, *_ = simulated(7, 0.2, size=600)
    tows["date"] = tows.fishing_year + np.random.default_rng(0).normal(0, gap, len(tows))
    fit = standardise(tows, family=family, terms=["date"], diagnostics=False)
    (void,) = check(fit, "void_errors").itertuples()
    assert fit.index.cv.max() > 100
    assert "date" in void.message
    assert any(void.message in warning for warning in fit.warnings)


def test_a_void_vessel_cv_is_a_warning():
    tows, *_ = simulated(8, 0.2, size=600)
    tows["vessel_id"] %= 3
    tows.loc[(tows.vessel_id == 0) & (tows.fishing_year == 2004), "catch_kg"] *= 1e4
    fit = standardise(tows, terms=["vessel_id"])
    assert fit.index.cv.max() < 1
    assert "vessel_cv" in check(fit, "void_errors").message.item()


def test_bins_in_which_nothing_is_caught_do_not_hide_that_other_zeros_are_rare():
    tows = simulated(2, 0.004, 3000)[0]
    tows = tows.assign(catch_kg=tows.catch_kg * (tows.bottom_depth_m < 720))
    terms = ["vessel_id", "bins(bottom_depth_m, 40)"]
    assert standardise(tows, family="delta-lognormal", terms=terms, diagnostics=False).index.cv.max() < 0.2
