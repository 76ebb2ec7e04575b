import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import expit

from analysis import standardise

TERMS = ["vessel_id", "stat_area", "log(duration_h)"]
FORMULA = "np.log(catch_kg) ~ C(fishing_year) + C(vessel_id) + stat_area + np.log(duration_h)"


@pytest.fixture(scope="module")
def fit(tows):
    return standardise(tows, terms=TERMS)


@pytest.fixture(scope="module")
def reference(positive):
    return smf.ols(FORMULA, positive).fit()


@pytest.mark.parametrize(
    "options", [{"terms": TERMS}, {"terms": ["method", "month", "method:month"], "random": ["vessel_id"]}]
)
def test_influences_add_up_to_the_change_that_standardising_makes(tows, options):
    fit = standardise(tows, **options)
    delta = np.log(fit.tables["influence"].pivot(index="fishing_year", columns="term", values="influence")).sum(axis=1)
    plain = fit.tables["unstandardised_index"].query("series == 'geometric_mean'").value.to_numpy()
    np.testing.assert_allclose(np.log(plain / fit.index.value), delta - delta.mean(), atol=1e-8)


def test_influence_matches_its_definition(fit, reference, positive):
    contribution = reference.params["np.log(duration_h)"] * np.log(positive.duration_h)
    delta = contribution.groupby(positive.fishing_year).mean() - contribution.mean()
    row = fit.tables["influence_summary"].set_index("term").loc["log(duration_h)"]
    assert row.overall == pytest.approx(np.exp(delta.abs().mean()) - 1)
    assert row.trend == pytest.approx(np.exp(stats.linregress(delta.index, delta).slope) - 1)


def test_influence_with_an_interaction_does_not_depend_on_labels(tows):
    terms = ["method", "stat_area", "speed_kn", "method:stat_area", "stat_area:speed_kn"]
    relabelled = tows.assign(stat_area=tows.stat_area.map({"401": "d", "402": "a", "403": "c", "404": "b"}))
    first, second = (standardise(table, terms=terms).tables["influence"] for table in (tows, relabelled))
    pd.testing.assert_frame_equal(first, second, rtol=1e-8)


def test_coefficients_residuals_and_expected_rates_match_statsmodels(fit, reference, positive):
    slope = fit.tables["model_coefficient"].set_index("term").loc["log(duration_h)"]
    assert (slope.estimate, slope.se) == pytest.approx((reference.params.iloc[-1], reference.bse.iloc[-1]))
    residuals = fit.tables["model_residual"]
    assert residuals.event_id.tolist() == positive.event_id.astype(str).tolist()
    np.testing.assert_allclose(residuals.residual, reference.resid_pearson, atol=1e-9)
    np.testing.assert_allclose(fit.to_statsmodels().fittedvalues, reference.fittedvalues)
    areas = fit.tables["term_effect"].query("term == 'stat_area'")
    usual = {name: positive[name].mode()[0] for name in ("fishing_year", "vessel_id")}
    usual |= {"stat_area": areas.level, "duration_h": positive.duration_h.quantile(0.5, interpolation="lower")}
    predicted = reference.get_prediction(pd.DataFrame(usual))
    np.testing.assert_allclose(areas.expected, np.exp(predicted.predicted_mean))
    np.testing.assert_allclose(areas.upper_95, np.exp(predicted.predicted_mean + 1.96 * predicted.se_mean))


def test_step_and_implied_indices(fit, tows, reference, positive):
    second = fit.tables["step_index"].query("step == 2").value
    np.testing.assert_allclose(second, standardise(tows, terms=TERMS[:1]).index.value)
    here = positive.stat_area == "402"
    expected = fit.index.set_index("fishing_year").value * np.exp(
        reference.resid[here].groupby(positive.fishing_year).mean()
    )
    np.testing.assert_allclose(fit.tables["implied_index"].query("level == '402'").value, expected.dropna())


@pytest.mark.parametrize(
    ("name", "distribution"),
    [
        ("lognormal", stats.lognorm),
        ("gamma", stats.gamma),
        ("weibull", stats.weibull_min),
        ("log-logistic", stats.fisk),
    ],
)
def test_distributions_are_compared_on_one_scale(name, distribution):
    catch = distribution.rvs(2.5 if name != "lognormal" else 0.8, size=3000, random_state=3)
    # Two years with the same catches, one of them tripled, have the likelihood of one fit to those catches.
    data = pd.DataFrame({"fishing_year": np.repeat([1, 2], 3000), "catch_kg": np.r_[catch, 3 * catch]})
    table = standardise(data).tables["distribution_comparison"].set_index("distribution")
    expected = -2 * distribution.nnlf(distribution.fit(catch, floc=0), catch) - 3000 * np.log(3)
    assert table.log_likelihood[name] == pytest.approx(expected, abs=1e-3)
    assert table.delta_aic[name] == 0


def test_the_smooth_of_catch_rate_follows_a_known_curve(tows):
    smooth = standardise(tows.assign(catch_kg=50 * np.sqrt(tows.duration_h))).tables["rate_by_tow_length"]
    middle = smooth[smooth["length"].between(2, 5)]
    np.testing.assert_allclose(middle.catch_rate, 50 / np.sqrt(middle["length"]), rtol=0.03)


def test_thin_years_are_named(tows):
    thin = pd.concat([tows[tows.fishing_year != 1994], tows[tows.fishing_year == 1994].head(10)])
    assert "in 1994" in standardise(thin).checks.set_index("check_name").message["thin_years"]


def test_a_fit_prints_and_plots(fit):
    assert 'terms = ["vessel_id", "stat_area", "log(duration_h)"]' in repr(fit)
    assert "<table" in fit._repr_html_()
    np.testing.assert_array_equal(fit.plot().axes[0].lines[0].get_ydata(), fit.index.value)
    assert {"steps", "coefficients", "expected", "influence", "cdi_vessel_id", "residuals"} <= set(fit.figures)


@pytest.mark.parametrize(
    "options",
    [
        {"terms": ["vessel_id", "x"]},
        {"terms": ["x"], "random": ["vessel_id"]},
        {"terms": ["vessel_id", "x"], "family": "delta-lognormal"},
    ],
    ids=["lognormal", "mixed", "delta"],
)
@pytest.mark.slow
def test_intervals_cover_the_truth_95_percent_of_the_time(options):
    rng, years, n, covered = np.random.default_rng(11), np.arange(8), 1200, []
    size, odds = -0.15 * years, 0.9 - 0.12 * years
    for _ in range(150):
        year, x = rng.integers(0, 8, n), rng.normal(size=n)
        vessel = year + rng.integers(0, 12, n)  # the fleet turns over
        catch = np.exp(size[year] + rng.normal(0, 0.5, 19)[vessel] + 0.4 * x + rng.normal(0, 0.8, n))
        truth = size
        if "family" in options:
            catch *= rng.random(n) < expit(odds[year] + 0.5 * x)
            truth = size + np.log([expit(effect + 0.5 * x).mean() for effect in odds])
        data = pd.DataFrame({"fishing_year": year, "vessel_id": vessel, "x": x, "catch_kg": catch})
        index = standardise(data, diagnostics=False, **options).index
        covered += pd.Series(np.exp(truth - truth.mean())).between(index.lower_95, index.upper_95).tolist()
    assert 0.92 <= np.mean(covered) <= 0.98
    print(f"covered {np.mean(covered):.3f}")
