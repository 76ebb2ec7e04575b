"""The state-space model, against TMB, a Kalman filter, its definition written out plainly, and simulated truth."""

import re
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tools.numdiff import approx_fprime, approx_hess
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from analysis import check_catchability, fit_production
from analysis.catchability.residuals import read_fits
from analysis.production.inputs import read_catches, read_indices
from analysis.production.runner import _shape_priors
from analysis.production.settings import Prior, Production, ShapePrior
from analysis.production.shape_priors import stated_prior
from analysis.production.state_space import checks, diagnostics
from analysis.production.state_space.estimate import fit_from
from analysis.production.state_space.inputs import stock_of, timed
from analysis.production.state_space.laplace import integrate
from analysis.production.state_space.status import b_over_bmsy, project
from analysis.production.state_space.stock import PROCESS_SD, PRODUCTIVITY
from benchmarks.stock import simulate_stock
from tests.support import ROOT, frame, shared_data
from warehouse import CpueError, Warehouse
from warehouse.settings.section import validated

SCHAEFER = {"method": "state-space", "curve": "parabola", "peak": 0.5}
STOCK = simulate_stock(seed=2)


def model(simulated, shape=1.0, **settings):
    options = validated(Production, SCHAEFER | settings)
    catches = read_catches(simulated.catches, options)
    rows = timed(read_indices(simulated.indices, catches, options), catches, options)
    return stock_of(catches, rows, options, {"cpue": shape})


def fitted(*arguments, **settings):
    stock = model(*arguments, **settings)
    return fit_from(stock, stock.centres)


@pytest.fixture(scope="module")
def fit():
    return fit_production(STOCK.catches, STOCK.indices, **SCHAEFER, shapes=[])


def test_chatham_rise_hake_agrees_with_tmb():
    """The expected values are TMB's, for the same objective."""
    hake = pd.read_csv(shared_data("nz-series/haknz.csv")).rename(columns={"landings": "catch_t"})
    indices = hake.melt("year", ["survey", "cpue"], "series")
    medians = {"b0_t": 36064, "productivity": 0.1257893, "process_sd": 0.05656854, "observation_sd": 0.08660254}
    log_sds = (1, 0.5099785, 0.2704328, 0.4286259)
    priors = {name: {"median": medians[name], "log_sd": sd} for name, sd in zip(medians, log_sds, strict=True)}
    options = SCHAEFER | {"curve": "pella-tomlinson", "priors": priors, "shapes": []}
    found = fit_production(hake, indices, **options).estimate
    expected = {"b0_t": 40422.86, "msy_t": 1672.91, "productivity": 0.08277048, "process_sd": 0.05831725}
    expected |= {"b0_lower_95_t": 26645.84, "b0_upper_95_t": 61323.18}
    expected |= {"mohn_rho_biomass": 0.04349992, "mohn_rho_harvest": -0.1483275}
    assert dict(found[list(expected)]) == pytest.approx(expected, rel=1e-4)


PRODUCTION = {  # over B0, for a productivity of 1
    ("parabola", 0.4): lambda p: 0.4 * (1 - ((p - 0.4) / 0.6) ** 2),
    ("pella-tomlinson", 0.25): lambda p: np.sqrt(p) - p,
    ("fox", None): lambda p: -p * np.log(p),
}


@pytest.mark.parametrize(("curve", "peak"), PRODUCTION)
def test_the_likelihood_and_its_gradient_match_the_definition(curve, peak):
    short = replace(STOCK, catches=STOCK.catches[:12], indices=STOCK.indices[:7])
    stock = model(short, Prior(median=0.7, log_sd=0.3), curve=curve, peak=peak, time_of_year={"cpue": 0.3})
    parameters = stock.centres + 0.1 * (stock.spreads > 0)
    b0, productivity, _, process_sd, level, sd, shape = np.exp(parameters)

    def joint(x):
        p = np.exp(x[:-1])
        expected = np.log(p + productivity * PRODUCTION[curve, peak](p) - stock.catches / b0)
        index = np.log(level) + shape * (0.7 * x[5:12] + 0.3 * x[6:13])
        errors = np.r_[x - np.r_[0, expected], np.log(short.indices.value) - index]
        sds = np.repeat([process_sd, sd], [13, 7])
        return np.sum((errors / sds) ** 2 / 2 + np.log(sds))

    point = integrate(stock, parameters, np.zeros(13))
    states = optimize.minimize(joint, np.zeros(13), tol=1e-9).x
    priors = np.sum((0.1 / stock.spreads[stock.with_priors]) ** 2) / 2
    assert point.states == pytest.approx(states, abs=1e-5)
    assert point.value == pytest.approx(
        joint(states) + np.linalg.slogdet(approx_hess(states, joint, 1e-4))[1] / 2 + priors, abs=1e-4
    )
    slopes = approx_fprime(parameters, lambda moved: integrate(stock, moved, states).value, 1e-5, centered=True)
    assert point.gradient == pytest.approx(slopes[stock.free], abs=1e-4)


def test_one_step_residuals_match_a_kalman_filter():
    found = fitted(STOCK)
    stock, parameters, states = found.stock, found.point.parameters, found.point.states
    expected, slope, _ = stock.following(parameters, states[:-1], stock.catches)
    level, sd, _ = stock.of_observations(parameters)
    kalman, variance = KalmanFilter(k_endog=1, k_states=1), np.exp(2 * parameters[PROCESS_SD])
    kalman.bind(np.r_[[np.nan] * 5, stock.observations.logs - level])
    kalman["design"], kalman["selection"] = [[1.0]], [[1.0]]
    kalman["obs_cov"], kalman["state_cov"] = [[sd[0] ** 2]], [[variance]]
    kalman["transition"], kalman["state_intercept"] = slope[None, None], (expected - slope * states[:-1])[None]
    kalman.initialize_known(np.zeros(1), np.array([[variance]]))
    residuals = diagnostics.one_step_residuals(found)
    assert residuals == pytest.approx(kalman.filter().standardized_forecasts_error[0, 5:], abs=1e-8)
    tests = checks.of_residuals(pd.DataFrame({"series": "cpue", "one_step_residual": residuals}))
    (streaks,) = (check for check in tests if check.name == "residual_autocorrelation")
    assert streaks.value == pytest.approx(acorr_ljungbox(residuals, [4]).lb_pvalue.item())


@pytest.mark.slow
def test_errors_are_the_right_size_and_a_right_prior_removes_hyperstability():
    scores, residuals, plain, with_prior = [], [], [], []
    for seed in range(48):
        stock = simulate_stock(seed, "one-way trip", process_sd=0.1, shape=0.5)
        found = fitted(stock, Prior(median=0.5, log_sd=0.2))
        with_prior.append(np.log(b_over_bmsy(found).estimate / stock.b_over_bmsy))
        plain.append(np.log(b_over_bmsy(fitted(stock)).estimate / stock.b_over_bmsy))
        scores.append(with_prior[-1] / found.log_sum([found.state(-1)])[1])
        residuals += list(diagnostics.one_step_residuals(found))
    assert np.median(plain) > np.log(1.5)
    assert abs(np.median(with_prior)) < np.median(plain) / 4
    assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.3
    assert np.std(residuals) == pytest.approx(1, abs=0.1)


def test_the_unit_of_catch_rescales_the_tonnes_and_nothing_else(fit):
    other = fit_production(STOCK.catches.eval("catch_t = 1000 * catch_t"), STOCK.indices, **SCHAEFER, shapes=[])
    for name in ("estimate", "trajectory", "projection", "risk", "fit", "hindcast", "check"):
        ours, theirs = (each.tables[f"production_{name}"].select_dtypes("number") for each in (fit, other))
        scales = [1000 if column.endswith("_t") else 0.001 if column == "q" else 1 for column in ours]
        pd.testing.assert_frame_equal(ours * np.array(scales), theirs, check_dtype=False, rtol=1e-5, atol=1e-7)


def test_a_priors_share_is_how_far_it_moves_the_result():
    found = fitted(STOCK)
    stock, result = found.stock, [found.state(-1)]
    moved = stock.with_prior(PRODUCTIVITY, 0.15 * np.exp(0.01 * 0.75), 0.75)
    log, se = found.log_sum(result)
    shift = (fit_from(moved, found.point.parameters).log_sum(result)[0] - log) / 0.01
    share = diagnostics.prior_shares(found, result)[list(stock.with_priors).index(PRODUCTIVITY)]
    assert share == pytest.approx((shift / se) ** 2, rel=0.02)


def test_risks_follow_the_interval_and_the_catch():
    found = fitted(STOCK)
    log, se = found.log_sum([found.state(-1)])
    limit = float(np.exp(log - se))
    paths, risks = project(found, [0, 5000], np.arange(11), [limit], seed=1)
    assert risks.probability[risks.year == 0].tolist() == pytest.approx([stats.norm.cdf(-1)] * 2, abs=0.015)
    assert risks.probability[risks.year == 10].tolist() == pytest.approx([0, 1], abs=0.02)
    assert (risks.probability_by_then >= risks.probability).all()
    ahead = found.stock.following(found.point.parameters, found.point.states[-1:], 0)[0].item()
    assert paths.depletion.iloc[1] == pytest.approx(np.exp(ahead), rel=0.01)


def test_an_index_is_taken_in_the_middle_of_its_season_unless_told():
    seasonal = replace(STOCK, indices=STOCK.indices.assign(season_start=0.5, season_end=0.7))
    assert model(seasonal).weights[0, 5:7] == pytest.approx([0.4, 0.6])
    assert model(seasonal, time_of_year={"cpue": 0}).weights[0, 5:7] == pytest.approx([1, 0])


def test_a_hindcast_is_a_fit_to_the_years_before(fit):
    earlier = fitted(replace(STOCK, indices=STOCK.indices[:-2]))
    level = earlier.stock.of_observations(earlier.point.parameters)[0][0]
    row = fit.tables["production_hindcast"].set_index("year").loc[2023]
    assert row.forecast == pytest.approx(np.exp(level + earlier.point.states[33]), rel=0.01)
    assert (row.last_observed, row.observed) == pytest.approx(tuple(STOCK.indices.value.iloc[-3:-1]))


def failed(simulated, **settings):
    found = fit_production(simulated.catches, simulated.indices, **SCHAEFER, shapes=[], **settings)
    assert set(found.warnings) >= set(found.checks.explanation[found.checks.is_ok.eq(False)])
    return set(found.checks.check_name[found.checks.is_ok.eq(False)])


def test_each_fault_fails_its_check(fit):
    assert set(fit.checks.check_name[~fit.checks.is_ok.astype(bool)]) <= {"hindcast"}
    flat = STOCK.indices.assign(value=np.exp(np.random.default_rng(0).normal(0, 0.15, 30)))
    assert "bounded_by_data" in failed(replace(STOCK, indices=flat))
    assert "convergence" in failed(replace(STOCK, indices=STOCK.indices[-6:]))
    creeping = STOCK.indices.assign(value=STOCK.indices.value * 1.35 ** np.maximum(np.arange(30) - 24, 0))
    assert "mohn_rho" in failed(replace(STOCK, indices=creeping))
    odd = STOCK.indices.assign(value=STOCK.indices.value.mask(STOCK.indices.year == 2005, 1e5))
    assert {"residual_normality", "prior_conflict"} <= failed(
        replace(STOCK, indices=odd), priors={"observation_sd": {"median": 0.1, "log_sd": 0.3}}
    )
    assert {"first_year", "made_by_priors"} <= failed(simulate_stock(seed=5, start=0.03))


def test_the_catchability_checks_see_the_whole_error(fit):
    rows = fit.tables["production_fit"]
    whole = read_fits(rows)
    pd.testing.assert_frame_equal(read_fits(whole), whole)
    assert np.std(np.log(whole.observed / whole.expected)) == pytest.approx(rows.cv.iloc[0], rel=0.1)
    assert np.std(np.log(rows.observed / rows.expected)) < 0.9 * rows.cv.iloc[0]
    assert check_catchability(rows, replicates=1000).tables["cv_check"].verdict.item() == "consistent"


def test_each_peel_takes_a_year_from_every_series():
    ahead = pd.DataFrame({"series": "ahead", "year": [2023, 2024, 2025], "value": 1.0})
    stock = model(replace(STOCK, indices=pd.concat([STOCK.indices.assign(series="cpue"), ahead])))
    assert np.bincount(stock.peeled(1).observations.series).tolist() == [2, 29]


def test_peels_that_lose_no_index_value_are_no_evidence():
    assert list(diagnostics.peels_of(fitted(replace(STOCK, indices=STOCK.indices[:-4])))) == [5]


def test_harleys_priors_keep_their_mass_below_one_and_can_be_widened():
    for group, mass in {"cod": 0.76, "flatfish": 0.86, "gadiformes": 0.81}.items():
        prior, wide = (stated_prior(ShapePrior(harley=group, widen=widen)) for widen in (1, 4))
        assert stats.norm.cdf(-np.log(prior.median) / prior.log_sd) == pytest.approx(mass, abs=0.05)
        assert (wide.median, wide.log_sd) == pytest.approx((prior.median, 2 * prior.log_sd))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "deterministic", "time_of_year": {"cpue": 0.5}}, 'time_of_year needs method = "state-space"'),
        ({"errors": "normal"}, "lognormal errors"),
        ({"shape": 0.7, "priors": {"shape": {"harley": "cod"}}}, "shape is set, and has a prior too"),
        ({"priors": {"shape": {"harley": "cod", "median": 1, "log_sd": 1}}}, "give one of"),
        ({"priors": {"b0": {"median": 1, "log_sd": 1}}}, "Did you mean 'b0_t'"),
        ({"priors": {"shape": {"comparison": "x"}}}, "only in cpue.toml"),
        ({"time_of_year": {"cpu": 0.5}}, "no series 'cpu'"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(CpueError, match=message):
        fit_production(STOCK.catches, STOCK.indices, **SCHAEFER | settings)


def test_the_demo_takes_its_prior_from_a_comparison_and_shows_status_without_it(demo):
    (compared,) = frame(demo, "from results.shape_estimate where analysis = 'hake_shape'").itertuples()
    prior = frame(demo, "from results.production_prior where analysis = 'hake_status' and parameter = 'shape'").iloc[0]
    assert prior.prior_median == pytest.approx(compared.shape)
    assert np.exp(2 * 1.96 * prior.prior_log_sd) == pytest.approx(compared.upper_95 / compared.lower_95, rel=1e-3)
    shapes = frame(demo, "from results.production_shape where analysis = 'hake_status'")
    assert shapes.source.tolist() == ["assumed", "estimated with its prior"]


@pytest.mark.parametrize("source", [{"comparison": "hake_shape"}, {"meta_analysis": "prior"}])
def test_a_survey_that_is_counted_twice_is_named(demo, source):
    with Warehouse.open(demo) as warehouse:
        for survey, times in {"autumn": 1, "summer": 0}.items():
            settings = SCHAEFER | {"index": ["hake_lognormal", survey], "species": "HAK", "priors": {"shape": source}}
            priors, findings = _shape_priors(warehouse, validated(Production, settings))
            assert 0.3 < priors["hake_lognormal"].median < 1.3
            named = [(finding.kind, survey in finding.message()) for finding in findings]
            assert named == [("data_counted_twice", True)] * times


def test_the_manuals_settings_are_valid():
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/methods/state-space.md").read_text("utf-8"), re.DOTALL)
    assert validated(Production, tomllib.loads(text)["production"]["hake"]).priors.shape.widen == 2
