"""Prior weights, equal weights for cells, and the Tweedie on the rate. All the data are simulated."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.linalg import block_diag
from scipy.optimize import minimize, minimize_scalar

from analysis import standardise
from analysis.prose import Fitted
from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.diagnostics.deletion import without_each_vessel
from analysis.standardisation.diagnostics.refits import Recipe, Refits
from analysis.standardisation.fitters import pooling
from analysis.standardisation.methods.model import model_blocks
from benchmarks.longline import BASE, longline
from tests.analysis.standardisation.reference import assert_same_index, year_effects
from warehouse import CpueError

LOG = sm.families.links.Log()
RIGHT = " ~ C(fishing_year) + vessel_id + cell"
PLAIN = {"per": "hooks", "terms": ["vessel_id", "cell"], "diagnostics": False}
EQUAL = {"equal": ["cell"]}
FIELDS = {"spacing_km": 700, "yearly": "iid"}


def sets_of(family="lognormal", count=900, seed=1):
    sets = longline(seed, family, count, years=4, is_weighted=True).sets
    equal = 1 / sets.groupby(["fishing_year", "cell"]).hooks.transform("size")
    return sets.assign(w=3 * sets.precision, equal=equal, rate=sets.catch_kg / sets.hooks)


def glm(formula, sets, family, **options):
    return smf.glm(formula, sets, family=family, **options).fit(tol=1e-12, tol_criterion="params")


def summary(fit):
    return fit.tables["model_summary"].iloc[-1]


def methods(fit):
    return " ".join(block.text for block in model_blocks(Fitted("it", fit._options, fit._frames)))


def test_a_lognormal_model_is_weighted_least_squares():
    sets = sets_of()
    fit = standardise(sets, **PLAIN | {"diagnostics": True}, weights="w")
    expected = smf.wls("np.log(rate)" + RIGHT, sets, weights=sets.w).fit()
    assert_same_index(fit.index, expected)
    found = summary(fit)[["dispersion", "aic", "r2_pct"]].tolist()
    assert found == pytest.approx([expected.scale, expected.aic + 2, 100 * expected.rsquared])
    np.testing.assert_allclose(fit.tables["model_residual"].residual, expected.resid_pearson, atol=1e-9)
    mean = sets.hooks * np.exp(expected.fittedvalues + expected.scale / sets.w.mean() / 2)
    np.testing.assert_allclose(fit.predict(sets).value, mean)
    assert fit.to_statsmodels().llf == pytest.approx(expected.llf)
    likelihoods = fit.tables["distribution_comparison"].set_index("distribution").log_likelihood
    assert likelihoods["lognormal"] == pytest.approx(expected.llf - np.log(sets.rate).sum())
    assert "variance was divided by its prior weight" in methods(fit)


@pytest.mark.parametrize("family", ["gamma", "tweedie"])
def test_a_weight_divides_the_dispersion(family):
    sets, is_gamma = sets_of(family), family == "gamma"
    options = {"family": family, "weights": "w", "diagnostics": True} | ({} if is_gamma else {"tweedie_power": 1.5})
    fit = standardise(sets, **PLAIN | options)
    if is_gamma:
        expected = glm("rate" + RIGHT, sets, sm.families.Gamma(LOG), var_weights=sets.w)
    else:
        expected = glm("catch_kg" + RIGHT, sets, sm.families.Tweedie(LOG, 1.5), var_weights=sets.w, exposure=sets.hooks)
    assert_same_index(fit.index, expected, rtol=1e-6)
    assert summary(fit).dispersion == pytest.approx(expected.scale)
    assert summary(fit).r2_pct == pytest.approx(100 * (1 - expected.deviance / expected.null_deviance))
    assert fit.to_statsmodels().scale == pytest.approx(expected.scale)

    def loss(dispersion):
        return -expected.family.loglike(expected.model.endog, expected.mu, sets.w.to_numpy(), scale=dispersion)

    best = minimize_scalar(loss, bounds=(expected.scale / 2, 2 * expected.scale))
    at = loss(expected.deviance / len(sets)) if is_gamma else best.fun
    assert summary(fit).aic == pytest.approx(2 * (at + len(expected.params) + 1))
    if is_gamma:
        likelihoods = fit.tables["distribution_comparison"].set_index("distribution").log_likelihood
        assert likelihoods["gamma"] == pytest.approx(-best.fun)
    likeliest = standardise(sets, **PLAIN | options | {"diagnostics": False}, dispersion="likelihood")
    assert summary(likeliest).dispersion == pytest.approx(best.x, rel=1e-4)
    spreads = fit.tables["model_residual"].residual.groupby(sets.w).std()
    assert spreads.tolist() == pytest.approx([1, 1, 1], abs=0.1)


@pytest.mark.parametrize("options", [{}, {"terms": ["cell"], "random": ["vessel_id"]}])
@pytest.mark.parametrize("family", ["binomial", "negative-binomial"])
def test_without_a_dispersion_a_weight_is_a_count_of_records(family, options, monkeypatch):
    monkeypatch.setattr(pooling, "FEWEST_FOR_CELLS", 0)
    sets = sets_of("delta-gamma" if family == "binomial" else family, 600)
    sets = sets.assign(w=lambda t: (2 * t.precision).astype(int))
    options = PLAIN | options | {"family": family}
    fit, repeated = (
        standardise(sets, **options, weights="w"),
        standardise(sets.loc[sets.index.repeat(sets.w)], **options),
    )
    np.testing.assert_allclose(fit.predict(sets, "link"), repeated.predict(sets, "link"), rtol=1e-3, atol=1e-4)
    columns = ["aic", "r2_pct", "theta", "dispersion"]
    assert summary(fit)[columns].tolist() == pytest.approx(summary(repeated)[columns].tolist(), rel=1e-4, nan_ok=True)
    assert "weights_as_counts" in set(fit.findings.kind)
    if "random" not in options:
        np.testing.assert_allclose(fit.to_statsmodels().bse, repeated.to_statsmodels().bse, rtol=1e-5)


def test_a_mixed_model_has_the_restricted_likelihood_of_its_weighted_covariance():
    sets = sets_of(count=250, seed=2)
    fit = standardise(sets, **PLAIN | {"terms": []}, random=["vessel_id"], weights="w")
    plain, z = smf.ols("np.log(rate) ~ C(fishing_year)", sets), pd.get_dummies(sets.vessel_id).to_numpy(float)

    def gls(log_sds):
        sigma = np.exp(2 * log_sds[0]) * z @ z.T + np.diag(np.exp(2 * log_sds[1]) / sets.w)
        return sm.GLS(plain.endog, plain.exog, sigma).fit(), np.linalg.slogdet(sigma)[1]

    def criterion(log_sds):
        found, log_determinant = gls(log_sds)
        return found.ssr + log_determinant - np.linalg.slogdet(found.normalized_cov_params)[1]

    best = minimize(criterion, [-1, 0], method="Nelder-Mead", tol=1e-6).x
    assert fit.tables["variance_component"].sd.tolist() == pytest.approx(np.exp(best), rel=1e-4)
    effects, covariance = year_effects(plain.exog_names, gls(best)[0].params, gls(best)[0].normalized_cov_params)
    np.testing.assert_allclose(np.log(fit.index.value), effects, atol=1e-5)
    np.testing.assert_allclose(fit.index.log_se**2, covariance.diagonal(), rtol=1e-4)
    assert fit.to_statsmodels().scale == pytest.approx(np.exp(2 * best[1]), rel=1e-3)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "tweedie"])
def test_a_penalised_fit_with_nothing_to_shrink_is_the_plain_one(family):
    """A smooth of two values is a straight line."""
    sets = sets_of(family).assign(x=lambda t: 1.0 * (t.month > 6))
    options = PLAIN | {"family": family, "weights": "w", "dispersion": "likelihood", "diagnostics": family == "gamma"}
    plain, smooth = (standardise(sets, **options | {"terms": ["cell", term]}) for term in ("x", "smooth(x)"))
    np.testing.assert_allclose(smooth.index.value, plain.index.value, rtol=1e-3)
    np.testing.assert_allclose(smooth.index.log_se, plain.index.log_se, rtol=0.05)
    # A plain gamma model's own AIC is not at the likeliest dispersion.
    aic = plain.tables["distribution_comparison"].aic[1] if family == "gamma" else summary(plain).aic
    assert summary(smooth).aic == pytest.approx(aic, abs=0.5)


@pytest.mark.parametrize(
    "options",
    [
        {"family": "delta-lognormal"},
        {"terms": ["smooth(start_latitude)"], "random": ["vessel_id"]},
        {"family": "gamma", "terms": [], "random": ["vessel_id"]},
        {"terms": [], "spatial": FIELDS},
    ],
)
def test_the_scale_of_prior_weights_changes_no_rate(options):
    sets = sets_of("delta-lognormal", 600)
    one, other = (standardise(sets.assign(w=k * sets.w), **PLAIN | options, weights="w") for k in (1, 1e-4))
    np.testing.assert_allclose(other.index.rate, one.index.rate, rtol=1e-5)
    assert summary(other).aic == pytest.approx(summary(one).aic)


def test_bad_weights_are_refused_or_traced():
    sets = sets_of()
    sets.loc[:4, "w"] = [0, 0, np.nan, np.inf, np.nan]
    fit = standardise(sets, **PLAIN, weights="w")
    left_out = fit.tables["model_exclusion"].groupby("reason").records.sum()
    assert left_out.to_dict() == {"w is missing": 3, "w is not positive": 2}
    np.testing.assert_allclose(fit.index.value, standardise(sets[5:], **PLAIN, weights="w").index.value)
    sets.loc[7, "w"] = -1
    with pytest.raises(CpueError, match=f"'w' is negative in 1 record, of {sets.fishing_year[7]}"):
        standardise(sets, **PLAIN, weights="w")


def test_equal_weights_give_weighted_least_squares_with_a_sandwich():
    sets = sets_of(count=6000)
    fit, model = standardise(sets, **PLAIN, weights=EQUAL), smf.wls("np.log(rate)" + RIGHT, sets, weights=sets.equal)
    expected = model.fit(cov_type="HC3")
    effects, covariance = year_effects(model.exog_names, expected.params, expected.cov_params())
    np.testing.assert_allclose(np.log(fit.index.value), effects, atol=1e-10)
    np.testing.assert_allclose(fit.index.log_se**2, covariance.diagonal(), rtol=0.01)
    equivalent = fit.to_statsmodels()
    np.testing.assert_allclose(fit.tables["model_coefficient"].se.dropna().sum(), equivalent.bse.sum(), rtol=0.02)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(fit)).predict(sets[:5]), fit.predict(sets[:5]))
    assert "sandwich" in methods(fit)


@pytest.mark.parametrize("family", ["delta-gamma", "tweedie", "negative-binomial"])
def test_each_part_of_a_glm_has_its_own_equal_weights_and_sandwich(family):
    """statsmodels makes no allowance for leverage, which with so many records is slight."""
    sets = sets_of(family, 12_000)
    fit = standardise(sets, **PLAIN, family=family, weights=EQUAL)
    results = fit.to_statsmodels()
    for name, found in (results if isinstance(results, dict) else {"all": results}).items():
        own = sets[sets.catch_kg > 0] if name == "positive" else sets
        totals = pd.Series(found.model.var_weights, own.index).groupby([own.fishing_year, own.cell]).sum()
        assert totals.min() == pytest.approx(totals.max())
        predicted = fit.predict(own, "link", part=None if name == "all" else name)
        np.testing.assert_allclose(predicted.value, found.model.family.link(found.mu), atol=1e-6)
        errors = np.sqrt(np.sum(found.model.exog @ found.cov_params().to_numpy() * found.model.exog, axis=1))
        assert np.mean(predicted.se / errors) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "options",
    [
        {"terms": ["cell"], "random": ["vessel_id", "region"]},
        {"terms": ["smooth(start_latitude)"], "random": ["vessel_id"]},
        {"terms": [], "spatial": FIELDS},
    ],
)
def test_a_sandwich_with_penalties_matches_a_dense_calculation(options):
    sets = sets_of(count=400)
    fit = standardise(sets, **PLAIN | options, weights=EQUAL)
    (part,) = fit._parts.values()
    estimate, chunk, w = part.estimate, Chunk(part.design.records), sets.equal.to_numpy()
    x, w = estimate.joint.layout.rows(chunk), w * w.sum() / (w @ w) / estimate.dispersion
    if "spatial" in options:
        prior = np.kron(part.fields.prior.among_fields, part.fields.prior.in_space[0].toarray())
        penalty = block_diag(1e-6 * np.eye(x.shape[1]), prior)
        x = np.hstack([x, part.fields.matrix(part.fields.rows(chunk)).toarray()])
    else:
        penalty = np.linalg.inv(estimate.inverse_information.times(np.eye(x.shape[1]))) - x.T * w @ x
    bread = np.linalg.inv(x.T * w @ x + penalty)
    leverage, predicted = w * np.sum(x @ bread * x, axis=1), fit.predict(sets, "link")
    squares = (np.log(sets.rate) - predicted.value).to_numpy() ** 2 + (1 - (1 - leverage) ** 2) * estimate.dispersion
    covariance = bread @ (x.T * (w**2 * squares) @ x + penalty) @ bread
    np.testing.assert_allclose(predicted.se**2, np.sum(x @ covariance * x, axis=1), rtol=1e-3)
    joint = part.fields if "spatial" in options else estimate.joint
    np.testing.assert_allclose(joint.times(x[0]), covariance @ x[0], atol=1e-5)


@pytest.mark.parametrize("terms", [["vessel_id"], ["vessel_id", "smooth(hooks)"]])
def test_a_vessel_that_never_catches_leaves_the_others_errors_as_they_were(terms):
    """Each vessel fishes a cell of its own, so the others keep their weights without it."""
    sets, options = sets_of("delta-gamma").assign(cell=lambda t: t.vessel_id), {"family": "binomial", "terms": terms}
    without = standardise(sets[sets.vessel_id != "V7"], **PLAIN | options, weights=EQUAL)
    fit = standardise(sets.assign(catch_kg=sets.catch_kg * (sets.vessel_id != "V7")), **PLAIN | options, weights=EQUAL)
    rows = sets[sets.vessel_id.isin(["V5", "V6", "V8"])]
    np.testing.assert_allclose(fit.predict(rows, "link").se, without.predict(rows, "link").se, rtol=0.02)
    assert "separation" in set(fit.findings.kind)


def test_a_time_with_one_record_still_has_an_error():
    sets = sets_of()
    sets = sets[(sets.fishing_year != 2012) | ~sets.fishing_year.duplicated()]
    weighted, plain = (standardise(sets, **PLAIN, weights=weights).index.log_se for weights in (EQUAL, None))
    assert weighted[1] == pytest.approx(plain[1], rel=0.15)


@pytest.mark.parametrize("weights", ["w", EQUAL])
def test_the_jackknife_and_refits_have_the_weights_of_a_fit_to_their_records(weights):
    sets = sets_of()
    fit = standardise(sets, **PLAIN, weights=weights)
    without = np.log(standardise(sets[sets.vessel_id != "V6"], **PLAIN, weights=weights).index.value)
    (part,) = fit._parts.values()
    np.testing.assert_allclose(
        np.log(fit.index.value) + without_each_vessel([part]).loc["V6"].values, without, atol=1e-7
    )
    refits = Refits(part.design.records.where((sets.vessel_id != "V6").to_numpy()))
    np.testing.assert_allclose(refits.index([Recipe.of(part, "hooks", None)]).log_value, without, atol=1e-10)


def test_equal_weights_do_not_make_noise_look_useful():
    """A useless term lowers twice the log-likelihood by about its degrees of freedom."""
    sets, rng = sets_of(count=3000), np.random.default_rng(5)
    sets = sets[(sets.cell.astype(int) % 4 == 0) | (rng.random(len(sets)) < 0.1)]
    noise = {f"noise_{i}": rng.integers(0, 11, len(sets)).astype(str) for i in range(20)}
    fit = standardise(
        sets.assign(**noise), **PLAIN, weights=EQUAL, candidates=list(noise), criterion="aic", threshold=99
    )
    falls = summary(fit).aic - fit.tables["model_candidate"].aic + 2 * 10
    assert falls.mean() == pytest.approx(10, abs=3)


@pytest.mark.parametrize("options", [{"weights": "precision"}, {"weights": EQUAL}])
def test_weighted_intervals_cover_the_truth_where_many_cells_have_one_record(options):
    covered = []
    for seed in range(8):
        fleet = longline(seed, sets=1500, is_weighted=options["weights"] == "precision")
        covered.append(fleet.covered(standardise(fleet.sets, **BASE | options, diagnostics=False).split_index))
    assert 0.92 < np.mean(covered) < 0.98


def test_a_tweedie_on_the_rate_is_a_model_of_catch_over_effort():
    sets = sets_of("tweedie")
    options = PLAIN | {"family": "tweedie", "tweedie_power": 1.5, "per_as": "rate", "diagnostics": True}
    fit, expected = standardise(sets, **options), glm("rate" + RIGHT, sets, sm.families.Tweedie(LOG, 1.5))
    assert_same_index(fit.index, expected, rtol=1e-6)
    np.testing.assert_allclose(fit.predict(sets).value, sets.hooks * expected.mu, rtol=1e-6)
    np.testing.assert_allclose(fit.predict(sets.drop(columns="hooks"), "link").value, np.log(expected.mu), rtol=1e-6)
    np.testing.assert_allclose(fit.tables["model_residual"].observed, sets.rate)
    assert fit.to_statsmodels().deviance == pytest.approx(expected.deviance)
    alone = standardise(sets.assign(catch_kg=sets.rate), **options | {"per": None})
    np.testing.assert_allclose(fit.index[["rate", "vessel_cv"]], alone.index[["rate", "vessel_cv"]], rtol=1e-6)
    assert "offset" not in methods(fit)
    assert "relative catch rate" in fit.plot("residuals").axes[0].get_xlabel()
