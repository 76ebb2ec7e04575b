import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import expit

from analysis import standardise
from analysis.standardisation.design import sums
from analysis.standardisation.fitters import glm, pooling
from analysis.standardisation.fitters.families import tweedie
from analysis.standardisation.fitters.families.base import Response
from tests.analysis.standardisation.reference import assert_same_index
from tests.support import shared_data
from warehouse import CpueError

TERMS = ["vessel_id", "stat_area", "log(speed_kn)"]
RIGHT = " ~ C(fishing_year) + C(vessel_id) + stat_area + np.log(speed_kn)"
LOG = sm.families.links.Log()


def reference_glm(formula, data, family, **options):
    return smf.glm(formula, data, family=family, **options).fit(tol=1e-12, tol_criterion="params")


def simulated(family, n=6000, seed=5):
    rng = np.random.default_rng(seed)
    year, x = rng.integers(0, 5, n), rng.normal(size=n)
    mean = np.exp(1 - 0.2 * year + 0.5 * x)
    catch = {
        "lognormal": lambda: mean * rng.lognormal(0, 0.8, n),
        "gamma": lambda: rng.gamma(1.5, mean / 1.5),
        "binomial": lambda: 1.0 * (rng.random(n) < mean / (1 + mean)),
        "tweedie": lambda: rng.gamma(rng.poisson(mean**0.6 / (2 * 0.6)) * 1.5, 2 * 0.4 * mean**0.4),  # power 1.4
        "negative-binomial": lambda: rng.negative_binomial(2, 2 / (2 + mean)),
    }
    return pd.DataFrame({"fishing_year": 2000 + year, "x": x, "catch_kg": catch[family]()})


def test_gamma_matches_statsmodels(tows, positive):
    fit = standardise(tows, family="gamma", per="duration_h", terms=TERMS)
    reference = reference_glm("I(catch_kg / duration_h)" + RIGHT, positive, sm.families.Gamma(LOG))
    assert_same_index(fit.index, reference, rtol=1e-7)
    assert fit.steps.r2_pct.iloc[-1] == pytest.approx(100 * (1 - reference.deviance / reference.null_deviance))
    assert fit.to_statsmodels().deviance == pytest.approx(reference.deviance)


def test_tweedie_matches_statsmodels(tows):
    fit = standardise(tows, family="tweedie", tweedie_power=1.6, per="duration_h", terms=TERMS)
    family = sm.families.Tweedie(LOG, var_power=1.6)
    reference = reference_glm("catch_kg" + RIGHT, tows, family, offset=np.log(tows.duration_h))
    assert_same_index(fit.index, reference, rtol=1e-7)
    null = reference_glm("catch_kg ~ 1", tows, family, offset=np.log(tows.duration_h))
    assert fit.steps.r2_pct.iloc[-1] == pytest.approx(100 * (1 - reference.deviance / null.deviance))


@pytest.mark.parametrize(("power", "dispersion"), [(1.2, 3.0), (1.5, 0.5), (1.8, 1.0), (1.7, 0.002)])
def test_the_tweedie_density_matches_statsmodels(power, dispersion):
    data = simulated("tweedie", 3000)
    y = data.catch_kg.to_numpy()
    mean = y * 1.1 + 0.5
    expected = sm.families.Tweedie(LOG, var_power=power).loglike(y, mean, scale=dispersion)
    family, response = tweedie.Tweedie(power, is_free=False), Response(y)
    constant = family.log_constant(response, np.log([dispersion / y.mean() ** (2 - power)]))
    assert family.kernel(response, np.log(mean), dispersion).total + constant == pytest.approx(expected, rel=1e-7)


def test_the_tweedie_power_is_recovered():
    fit = standardise(simulated("tweedie"), family="tweedie", candidates=["x"])
    assert fit.tables["model_summary"].tweedie_power[0] == pytest.approx(1.4, abs=0.02)


def test_the_negative_binomial_matches_statsmodels():
    data = simulated("negative-binomial")
    fit = standardise(data, family="negative-binomial", candidates=["x"], criterion="aic")
    joint = smf.negativebinomial("catch_kg ~ C(fishing_year) + x", data).fit(method="newton", tol=1e-12, disp=0)
    assert fit.tables["model_summary"].theta[0] == pytest.approx(1 / joint.params["alpha"], rel=1e-6)
    assert fit.steps.aic.iloc[-1] == pytest.approx(joint.aic)
    family = sm.families.NegativeBinomial(alpha=joint.params["alpha"])
    assert_same_index(fit.index, reference_glm("catch_kg ~ C(fishing_year) + x", data, family), rtol=1e-6)


def test_the_binomial_index_matches_a_numerical_delta_method(tows):
    fit = standardise(tows.assign(hooks=np.nan), family="binomial", terms=TERMS, per="hooks")
    reference = reference_glm("I(1.0 * (catch_kg > 0))" + RIGHT, tows, sm.families.Binomial())
    x, places = reference.model.exog, slice(1, 8)

    def log_index(b):
        others = x @ b - x[:, places] @ b[places]
        logs = np.log([expit(others + year).mean() for year in [0, *b[places]]])
        return logs - logs.mean()

    b = reference.params.to_numpy()
    gradient = sm.tools.numdiff.approx_fprime(b, log_index, centered=True)
    np.testing.assert_allclose(fit.index.value, np.exp(log_index(b)), rtol=1e-8)
    np.testing.assert_allclose(
        fit.index.log_se**2, np.diag(gradient @ reference.cov_params().to_numpy() @ gradient.T), rtol=1e-5
    )
    assert fit.steps.aic.iloc[-1] == pytest.approx(reference.aic)
    # One Newton step stands for each refit without a vessel. Only the vessel's own effect still feels its records.
    model, changes = reference.model, []
    for vessel in tows.vessel_id.unique():
        rest = (tows.vessel_id != vessel).to_numpy()
        others = sm.GLM(model.endog[rest], x[rest], family=model.family)
        changes.append(gradient @ np.linalg.solve(-others.hessian(b) - 1e-8 * model.hessian(b), others.score(b)))
    count = len(changes)
    jackknife = np.sqrt((count - 1) / count * np.sum(np.square(changes), axis=0)) * stats.t.ppf(0.975, count - 1) / 1.96
    np.testing.assert_allclose(
        np.log1p(fit.index.vessel_cv**2), np.maximum(jackknife, fit.index.log_se) ** 2, rtol=1e-4
    )


@pytest.mark.parametrize(("positive", "random"), [("lognormal", ["vessel_id"]), ("gamma", [])])
def test_a_delta_model_is_the_product_of_parts_that_select_their_own_terms(tows, positive, random):
    offered = {"candidates": ["stat_area", "log(duration_h)", "target_species"]}
    delta = standardise(tows, family=f"delta-{positive}", random=random, **offered)
    chance, size = (
        standardise(tows, family="binomial", random=random, **offered),
        standardise(tows, family=positive, random=random, **offered),
    )
    assert delta.terms == {"binomial": chance.terms, "positive": size.terms}
    assert chance.terms != size.terms
    np.testing.assert_allclose(delta.index.value, chance.index.value * size.index.value)
    np.testing.assert_allclose(delta.index.log_se, np.hypot(chance.index.log_se, size.index.log_se))
    np.testing.assert_allclose(delta.tables["index_part"].value, [*chance.index.value, *size.index.value])
    again = standardise(tows, family=f"delta-{positive}", random=random, terms=delta.terms)
    np.testing.assert_allclose(again.index.value, delta.index.value, rtol=1e-6)


def test_zeros_can_be_replaced(tows):
    reference = smf.ols("np.log(catch_kg.replace(0, 1) / duration_h) ~ C(fishing_year)", tows).fit()
    assert_same_index(standardise(tows, zero_catch_kg=1, per="duration_h").index, reference)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "binomial", "tweedie", "negative-binomial"])
def test_residuals_are_standard_normal_when_the_family_is_right(family):
    fit = standardise(simulated(family), family=family, terms=["x"])
    assert stats.kstest(fit.tables["model_residual"].residual, "norm").pvalue > 0.01
    assert fit.checks.is_ok.all()


@pytest.mark.parametrize(("family", "options"), [("binomial", {}), ("tweedie", {"tweedie_power": 1.7})])
def test_a_vessel_that_never_catches_is_named_and_does_not_move_the_index(tows, family, options):
    for vessel in tows.vessel_id.value_counts().index[[0, -1]]:
        data = tows.assign(catch_kg=tows.catch_kg * (tows.vessel_id != vessel))
        fit = standardise(data, family=family, terms=TERMS, **options)
        assert f"vessel_id {vessel}" in fit.checks.set_index("check_name").levels["separation"]
        without = standardise(data[data.vessel_id != vessel], family=family, terms=TERMS, **options)
        np.testing.assert_allclose(fit.index.value, without.index.value, rtol=1e-6)


def test_gamma_converges_on_catches_that_span_many_orders_of_magnitude():
    data = simulated("lognormal").assign(catch_kg=lambda d: d.catch_kg**4)
    fit = standardise(data, family="gamma", terms=["poly(x, 3)"])
    rows = fit.tables["model_residual"]
    np.testing.assert_allclose((rows.observed / rows.fitted).groupby(rows.fishing_year).mean(), 1, rtol=1e-9)


def test_a_fit_that_does_not_converge_is_an_error(tows, monkeypatch):
    monkeypatch.setattr(glm, "MOST_ITERATIONS", 2)
    with pytest.raises(CpueError, match="did not converge"):
        standardise(tows, family="gamma", terms=TERMS)


@pytest.mark.parametrize("family", ["tweedie", "negative-binomial", "binomial"])
def test_a_year_whose_only_catches_are_by_a_vessel_of_its_own_has_no_index(family):
    rows = [(y, v, c * (y != 2001)) for y in (2000, 2001, 2002) for v in "ab" for c in (0, 0, 3, 5)]
    rows += [(2001, "z", c) for c in (0, 0, 3, 5)]
    with pytest.raises(CpueError, match=r"only zero catches.*2001"):
        standardise(
            pd.DataFrame(rows, columns=["fishing_year", "vessel_id", "catch_kg"]), family=family, terms=["vessel_id"]
        )


@pytest.mark.parametrize("family", ["gamma", "tweedie", "negative-binomial"])
def test_an_exact_fit_converges(family):
    exact = pd.DataFrame({"fishing_year": [1, 1, 2, 2, 3, 3], "catch_kg": [1, 1, 2, 2, 4, 4]})
    np.testing.assert_allclose(standardise(exact, family=family).index.value, [0.5, 1, 2])


def test_the_negative_binomial_converges_on_sparse_real_catches():
    tows = pd.read_csv(shared_data("bc-trawl/tows_1996_2007.csv"), parse_dates=["date"])
    data = pd.DataFrame(
        {"fishing_year": tows.date.dt.year, "vessel_id": tows.cfv, "catch_kg": tows.LST, "minutes": tows.eff}
    )
    fit = standardise(data, family="negative-binomial", per="minutes", terms=["vessel_id"])
    assert fit.index.log_se.max() < 1
    assert fit.tables["influence_summary"].overall.max() < 10


def test_a_binomial_model_of_many_records_has_the_steps_and_the_mean_chances_of_statsmodels():
    rng, size = np.random.default_rng(2), 40_000
    year, area, month = rng.integers(0, 4, size), rng.integers(0, 5, size), rng.integers(1, 4, size)
    caught = rng.random(size) < expit(0.5 - 0.3 * year + 0.3 * area - 0.2 * month)
    data = pd.DataFrame({"fishing_year": 2000 + year, "stat_area": area, "month": month, "catch_kg": 1.0 * caught})
    fit = standardise(data, family="binomial", terms=["stat_area", "month", "stat_area:month"], diagnostics=False)
    rights = ["C(fishing_year)", "C(stat_area)", "C(month)", "C(stat_area):C(month)"]
    for step, found in enumerate(fit.steps.itertuples(), 1):
        reference = reference_glm("catch_kg ~ " + " + ".join(rights[:step]), data, sm.families.Binomial())
        assert found.aic == pytest.approx(reference.aic, abs=1e-4)
        assert found.r2_pct == pytest.approx(100 * (1 - reference.deviance / reference.null_deviance), abs=1e-6)
    chances = np.array([reference.predict(data.assign(fishing_year=2000 + year)).mean() for year in range(4)])
    assert fit.index.value.tolist() == pytest.approx(chances / stats.gmean(chances), rel=1e-9)


def test_groups_of_records_fit_as_the_records_do_where_a_level_never_catches(monkeypatch):
    rng, size = np.random.default_rng(3), 3_000
    vessel = rng.integers(0, 30, size)
    caught = (rng.random(size) < 0.6) & (vessel != 7) | (vessel == 9)
    data = pd.DataFrame({"fishing_year": rng.integers(2000, 2004, size), "vessel_id": vessel, "catch_kg": 1.0 * caught})
    data = data.assign(trip_id=4 * vessel + rng.integers(0, 4, size), stat_area=vessel % 3)
    options = {"family": "binomial", "terms": ["vessel_id", "stat_area", "trip_id"], "diagnostics": False}
    singly = standardise(data, **options)
    monkeypatch.setattr(pooling, "FEWEST_FOR_CELLS", 0)
    grouped = standardise(data, **options)
    assert grouped.steps.aic.tolist() == pytest.approx(singly.steps.aic.tolist(), abs=1e-2)
    assert grouped.index.value.tolist() == pytest.approx(singly.index.value.tolist(), rel=1e-6)
    assert grouped.warnings == singly.warnings


def test_a_delta_model_is_the_same_when_it_is_fitted_as_a_large_one(tows, monkeypatch):
    """Its curves are then worked out afresh for each pass."""
    options = {"family": "delta-gamma", "terms": TERMS, "candidates": ["poly(bottom_depth_m, 2)"]}
    small = standardise(tows, **options)
    monkeypatch.setattr(sums, "MOST_KEPT_RECORDS", 0)
    large = standardise(tows, **options)
    assert large.warnings == small.warnings
    for name, table in small.tables.items():
        pd.testing.assert_frame_equal(large.tables[name], table, check_exact=True, obj=name)


def test_a_fault_in_the_second_part_of_a_delta_model_is_raised(tows):
    with pytest.raises(CpueError, match="same catch rate"):
        standardise(tows.assign(catch_kg=1.0 * (tows.catch_kg > 0)), family="delta-lognormal")


def test_a_binomial_part_keeps_the_names_of_two_terms_in_one_column(tows):
    terms = ["bins(duration_h, 2)", "log(duration_h)", "poly(bottom_depth_m, 2)"]
    tables = standardise(tows, family="binomial", terms=terms, diagnostics=False).tables
    assert list(tables["influence_summary"].term) == terms
    assert list(tables["model_coefficient"].term.unique()) == ["intercept", "fishing_year", *terms]
