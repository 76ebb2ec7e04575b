import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from analysis import standardise
from analysis.standardisation.fitters import mixed
from tests.analysis.standardisation.reference import year_effects
from warehouse import CpueError

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
FORMULA = "np.log(catch_kg) ~ C(fishing_year) + np.log(duration_h)"


@pytest.fixture(scope="module")
def few(positive):
    data = positive.sample(700, random_state=1)
    pair = data.groupby(["vessel_id", "method"]).ngroup()
    return data.assign(catch_kg=data.catch_kg * np.exp(np.random.default_rng(2).normal(0, 0.4, 99))[pair])


def mixedlm(data, random, formula=FORMULA, reml=True):
    if random == ["vessel_id/method"]:
        model = smf.mixedlm(formula, data, groups="vessel_id", vc_formula={"a": "1", "b": "0 + C(method)"})
    else:
        components = {"a": "0 + C(vessel_id)", "b": "0 + C(stat_area)"}
        model = smf.mixedlm(formula, data.assign(one=1), groups="one", vc_formula=components)
    start = model.fit(reml=reml, method="nm").params_object  # BFGS alone can stop short
    result = model.fit(start, reml=reml, method="bfgs", gtol=1e-7)
    assert result.converged
    return result


@pytest.mark.parametrize(
    ("random", "groupings"),
    [
        (["vessel_id/method"], [["vessel_id"], ["vessel_id", "method"]]),
        (["vessel_id", "stat_area"], [["vessel_id"], ["stat_area"]]),
    ],
)
def test_reml_matches_statsmodels_and_dense_generalised_least_squares(few, random, groupings):
    fit, reference = standardise(few, terms=["log(duration_h)"], random=random), mixedlm(few, random)
    sd = fit.tables["variance_component"].sd.to_numpy()
    np.testing.assert_allclose(sd, np.sqrt([*reference.vcomp, reference.scale]), rtol=1e-4)

    z = [np.eye(codes.max() + 1)[codes] for codes in (few.groupby(by).ngroup().to_numpy() for by in groupings)]
    precision = np.linalg.inv(sd[2] ** 2 * np.eye(len(few)) + sum(s**2 * m @ m.T for s, m in zip(sd, z, strict=False)))
    x, y = reference.model.exog, reference.model.endog
    covariance = np.linalg.inv(x.T @ precision @ x)
    coefficients = covariance @ x.T @ precision @ y
    effects, of_years = year_effects(reference.model.exog_names, coefficients, covariance)
    np.testing.assert_allclose(fit.index.value, np.exp(effects), rtol=1e-8)
    np.testing.assert_allclose(fit.index.log_se, np.sqrt(np.diag(of_years)), rtol=1e-8)

    projection = precision - precision @ x @ covariance @ x.T @ precision
    vessels = fit.tables["random_effect"].query("term == 'vessel_id'")
    np.testing.assert_allclose(vessels.effect, sd[0] ** 2 * z[0].T @ projection @ y, atol=1e-8)
    error = sd[0] ** 2 - sd[0] ** 4 * np.diag(z[0].T @ projection @ z[0])
    np.testing.assert_allclose(vessels.effect_se, np.sqrt(error), rtol=1e-7)
    np.testing.assert_allclose(fit.to_statsmodels().scale, reference.scale, rtol=1e-3)


def test_selection_is_by_maximum_likelihood(few):
    random = ["vessel_id/method"]
    fit = standardise(few, candidates=["log(duration_h)", "vessel_id"], random=random)
    null, full = mixedlm(few, random, "np.log(catch_kg) ~ 1", reml=False), mixedlm(few, random, reml=False)
    assert fit.terms == ["log(duration_h)"]
    assert fit.steps.r2_pct.iloc[-1] == pytest.approx(100 * (1 - full.scale / null.scale), rel=1e-4)
    assert fit.steps.aic.iloc[-1] == pytest.approx(full.aic, abs=1e-5)
    assert "random_candidate" in set(fit.findings.kind)


def test_a_variance_of_zero_is_a_result_and_gives_the_fixed_model(positive):
    log = np.log(positive.catch_kg)
    level = positive.assign(
        catch_kg=np.exp(log - log.groupby([positive.fishing_year, positive.month]).transform("mean"))
    )
    fit = standardise(level, random=["month"])
    assert fit.tables["variance_component"].sd[0] == 0
    assert fit.checks.set_index("check_name").is_ok[["convergence", "variances_at_zero"]].tolist() == [True, False]
    np.testing.assert_allclose(fit.index.log_se, standardise(level).index.log_se, rtol=1e-10)


def test_a_fit_that_does_not_converge_is_an_error(few, monkeypatch):
    monkeypatch.setattr(mixed, "LARGEST_STRETCH", 0.01)
    with pytest.raises(CpueError, match="did not converge"):
        standardise(few, random=["vessel_id"])


def test_a_split_fleet_is_pointed_out(tows):
    split = tows.assign(vessel_id=tows.vessel_id + (tows.fishing_year > 1993).astype(str))
    assert "splits into 2 groups" in " ".join(standardise(split, random=["vessel_id"]).warnings)


@pytest.mark.parametrize("random", [["vessel_id"], ["vessel_id", "fishing_year:stat_area"]])
def test_errors_by_vessel_agree_with_the_models_when_the_model_is_right(random):
    rng = np.random.default_rng(3)
    year, vessel, area = (rng.integers(0, levels, 20_000) for levels in (8, 60, 6))
    log = rng.normal(0, 0.3, 60)[vessel] + rng.normal(0, 0.3, (8, 6))[year, area] * (len(random) > 1)
    catch = np.exp(log + rng.normal(size=len(year)))
    data = pd.DataFrame({"fishing_year": year, "vessel_id": vessel, "stat_area": area, "catch_kg": catch})
    index = standardise(data, random=random).index
    assert index.vessel_cv.mean() == pytest.approx(index.cv.mean(), rel=0.1)
