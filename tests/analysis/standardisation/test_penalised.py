"""Random terms in every family, smooths and predictions, against independent calculations and simulated truth."""

import ibis
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import subspace_angles
from scipy.optimize import minimize, minimize_scalar
from scipy.special import expit

import analysis
from analysis.standardisation import estimation
from analysis.standardisation.design import splines
from analysis.standardisation.fitters import laplace
from warehouse import CpueError


def fleet(seed=0, size=1500, vessels=15):
    rng = np.random.default_rng(seed)
    year, vessel = rng.integers(0, 5, size), rng.integers(0, vessels, size)
    depth, month, hours = rng.uniform(200, 800, size), rng.integers(1, 13, size), rng.uniform(1, 4, size)
    shape = np.sin(depth / 110) + 0.5 * np.cos(month * np.pi / 6)
    log_rate = 3 - 0.1 * year + rng.normal(0, 0.5, vessels)[vessel] + shape
    caught = rng.random(size) < expit(log_rate - 2.3)
    columns = {
        "vessel_id": vessel,
        "depth": depth,
        "month": month,
        "hours": hours,
        "shape": shape,
        "noise": rng.random(size),
    }
    catch = caught * hours * np.exp(log_rate + rng.normal(0, 0.6, size))
    return pd.DataFrame({"fishing_year": 2000 + year, "catch_kg": catch, **columns})


@pytest.fixture(scope="module")
def tows():
    return fleet()


def fit(table, **options):
    return analysis.standardise(table, **{"diagnostics": False, **options})


def test_a_binomial_variance_is_the_lowest_point_of_a_dense_laplace_criterion():
    """Clusters of three are where leaving out the weights' dependence on the variance would show."""
    small = fleet(1, size=240, vessels=80)
    y = (small.catch_kg > 0).to_numpy(float)
    x = np.hstack([pd.get_dummies(small[name]).to_numpy(float) for name in ("fishing_year", "vessel_id")])

    def criterion(log_sd):
        penalty = np.append(np.zeros(5), np.full(x.shape[1] - 5, np.exp(-2 * log_sd)))

        def loss(b):
            eta = x @ b
            return np.logaddexp(0, eta).sum() - y @ eta + penalty @ b**2 / 2, x.T @ (expit(eta) - y) + penalty * b

        def information(b):
            return x.T @ (x * (expit(x @ b) * expit(-x @ b))[:, None]) + np.diag(penalty)

        best = minimize(loss, 0 * penalty, jac=True, hess=information, method="trust-exact", tol=1e-9)
        return best.fun + np.linalg.slogdet(information(best.x))[1] / 2 + (len(penalty) - 5) * log_sd

    expected = np.exp(minimize_scalar(criterion, bounds=(-3, 2)).x)
    found = fit(small, family="binomial", random=["vessel_id"]).tables["variance_component"].sd.item()
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "delta-lognormal", "tweedie"])
def test_smooths_recover_the_simulated_curves_with_every_table(tows, family):
    terms = ["smooth(depth)", "cyclic(month)"]
    result = analysis.standardise(tows, family=family, per="hours", terms=terms, random=["vessel_id"])
    rows = tows.assign(fishing_year=2000, vessel_id=0)
    link = result.predict(rows.assign(hours=1), scale="link", part="positive" if "delta" in family else None).value
    assert np.corrcoef(link, tows["shape"])[0, 1] > 0.98
    assert np.isfinite(result.index.vessel_cv).all()
    assert set(result.tables["influence"].term) == {*terms, "vessel_id"}
    assert result.tables["model_residual"].residual.std() == pytest.approx(1, abs=0.1)
    assert 3 < result.steps.query("term == 'smooth(depth)'").edf.iloc[-1] < 9


def test_selection_takes_a_real_smooth_and_otherwise_gives_the_plain_fit(tows):
    options = {"family": "gamma", "per": "hours", "terms": ["vessel_id"]}
    assert fit(tows, candidates=["smooth(noise)", "smooth(depth)"], **options).terms == ["vessel_id", "smooth(depth)"]
    pd.testing.assert_frame_equal(fit(tows, candidates=["smooth(noise)"], **options).index, fit(tows, **options).index)


def test_a_smooth_does_not_depend_on_units_or_order(tows):
    other = tows.assign(depth=tows.depth / 1.8288 - 7, catch_kg=tows.catch_kg / 1000).sample(frac=1, random_state=0)
    first, second = (fit(rows, family="tweedie", terms=["smooth(depth)"]).index for rows in (tows, other))
    assert second[["value", "log_se"]].to_numpy() == pytest.approx(first[["value", "log_se"]].to_numpy(), rel=1e-3)


def test_random_vessels_serve_both_parts_of_a_delta_model():
    """The stock is flat, and later vessels are both likelier to catch and catch more."""
    rng = np.random.default_rng(2)
    vessel = rng.integers(0, 24, 6000)
    year, power = vessel // 3 + rng.integers(0, 4, 6000), (vessel - 12) / 8
    catch = (rng.random(6000) < expit(power - 0.5)) * np.exp(power / 3 + rng.normal(0, 0.3, 6000))
    table = pd.DataFrame({"fishing_year": 2000 + year, "vessel_id": vessel, "catch_kg": catch})

    def rise(random):
        result = fit(table, family="delta-lognormal", random=random)
        return np.polyfit(range(11), np.log(result.index.value), 1)[0], set(result.tables["random_effect"].part)

    both, positive = rise(["vessel_id"]), rise({"positive": ["vessel_id"]})
    assert (both[1], positive[1]) == ({"binomial", "positive"}, {"positive"})
    assert abs(both[0]) < 0.04 < 0.1 < positive[0]


def test_a_part_that_holds_a_term_fixed_does_not_take_it_as_random(tows):
    result = fit(tows, family="delta-lognormal", terms={"binomial": ["vessel_id"]}, random=["vessel_id"])
    assert set(result.tables["random_effect"].part) == {"positive"}


def test_a_variance_of_zero_and_a_separated_level_are_results(tows):
    twice = pd.concat([tows.assign(side_id=side) for side in "ab"])
    twice = twice.assign(catch_kg=twice.catch_kg.where(twice.month > 1, 0))
    result = fit(twice, family="binomial", terms=["month"], random=["side_id", "vessel_id"])
    assert result.tables["variance_component"].sd.tolist()[0] == 0
    assert set(result.checks.query("not is_ok").check_name) == {"variances_at_zero", "separation"}


@pytest.mark.parametrize("family", ["lognormal", "gamma", "binomial", "tweedie", "negative-binomial"])
def test_predictions_and_their_errors_are_those_of_statsmodels(tows, family):
    rows = tows if family in ("binomial", "tweedie", "negative-binomial") else tows[tows.catch_kg > 0]
    result = fit(rows, family=family, per="hours", terms=["vessel_id", "spline(depth, 3)", "month:log(hours)"])
    theirs, ours = result.to_statsmodels(), result.predict(rows, scale="link")
    expected = theirs.get_prediction() if family == "lognormal" else theirs.get_prediction(which="linear")
    offset = getattr(theirs.model, "offset", 0)  # which statsmodels leaves out of this prediction
    assert ours.value.to_numpy() == pytest.approx(expected.predicted + offset, abs=1e-5)
    assert ours.se.to_numpy() == pytest.approx(expected.se, rel=1e-4)
    mean = np.exp(theirs.fittedvalues + theirs.scale / 2) if family == "lognormal" else theirs.fittedvalues
    effort = rows.hours.to_numpy() if family in ("lognormal", "gamma") else 1
    assert result.predict(rows).value.to_numpy() == pytest.approx(np.asarray(mean) * effort, rel=1e-4)


def test_a_mixed_models_errors_are_those_of_hendersons_equations(tows):
    rows = tows[tows.catch_kg > 0]
    result = fit(rows, random=["vessel_id", "month"])
    vessel_sd, month_sd, sd = result.tables["variance_component"].sd
    x = np.hstack([pd.get_dummies(rows[name]).to_numpy(float) for name in ("fishing_year", "vessel_id", "month")])
    covariance = np.linalg.inv(x.T @ x / sd**2 + np.diag(np.repeat([0, vessel_sd**-2, month_sd**-2], [5, 15, 12])))
    known = result.predict(rows, scale="link")
    assert known.value.to_numpy() == pytest.approx(x @ covariance @ x.T @ np.log(rows.catch_kg) / sd**2)
    assert known.se.to_numpy() == pytest.approx(np.sqrt(np.einsum("ij,jk,ik->i", x, covariance, x)))
    x[:, 5:20] = 0
    new = result.predict(rows.assign(vessel_id="new"), scale="link").se.to_numpy()
    assert new == pytest.approx(np.sqrt(np.einsum("ij,jk,ik->i", x, covariance, x) + vessel_sd**2))


def test_the_index_is_the_predictions_for_any_one_record(tows):
    result = fit(tows, family="tweedie", terms=["smooth(depth)"], random=["vessel_id"])
    catch = result.predict(tows.iloc[[7] * 5].assign(fishing_year=range(2000, 2005))).value.to_numpy()
    assert catch / np.exp(np.log(catch).mean()) == pytest.approx(result.index.value.to_numpy())


def test_rows_that_cannot_be_predicted(tows):
    result = fit(tows, family="delta-gamma", per="hours", terms=["vessel_id", "bins(depth, 200)"])
    rows = tows.iloc[[3, 4, 5]].assign(hours=[1, None, 2], vessel_id=["1", "1", None])
    assert result.predict(rows).value.notna().to_dict() == {3: True, 4: False, 5: False}
    for changed, options, message in (
        (tows.assign(vessel_id=99), {}, "no record whose vessel_id is 99"),
        (tows.assign(depth=5000), {}, "no record whose depth is 5000"),
        (tows.drop(columns="hours"), {}, "no column 'hours'"),
        (tows, {"scale": "link"}, "two links"),
    ):
        with pytest.raises(CpueError, match=message):
            result.predict(changed, **options)


@pytest.mark.parametrize("term", ["spline(depth, 4)", "smooth(depth)", "cyclic(month)"])
def test_curves_are_the_same_in_an_engine_and_beyond_their_data(tows, monkeypatch, term):
    beyond = pd.DataFrame({"fishing_year": 2000, "depth": [900, 1000, 1100, 0], "month": [1, 13, -11, 6]})
    in_python = fit(tows, terms=[term]).predict(beyond, scale="link")
    monkeypatch.setattr(estimation, "_is_on_spark", lambda table: True)
    in_engine = fit(ibis.duckdb.connect().create_table("tows", tows), terms=[term])
    pd.testing.assert_frame_equal(in_engine.predict(beyond, scale="link"), in_python, rtol=1e-5)
    first, second, third, _ = in_python.value
    assert third - second == pytest.approx(second - first)


def seasonal(column, values, period):
    rng = np.random.default_rng(3)
    x = rng.choice(values, 600)
    catch = np.exp(np.sin(2 * np.pi * x / period) + rng.normal(0, 0.3, 600))
    return pd.DataFrame({"fishing_year": rng.integers(2000, 2003, 600), column: x, "catch_kg": catch})


@pytest.mark.parametrize(
    ("column", "term", "fished", "period"),
    [
        ("month", "cyclic(month)", [1, 4, 7, 10], 12),
        ("month", "cyclic(month)", [10, 11, 12, 1, 2, 3], 12),
        ("hour", "cyclic(hour)", range(24), 24),
        ("hour", "cyclic(hour, 24)", range(5, 20), 24),
    ],
)
def test_a_cycle_covers_the_truth_where_nobody_fished(column, term, fished, period):
    result = fit(seasonal(column, fished, period), terms=term)
    x = np.arange(2 * period)
    found = result.predict(pd.DataFrame({"fishing_year": 2000, column: x}), "link")
    assert (np.abs(found.value - np.sin(2 * np.pi * x / period)) < 3 * found.se).all()
    assert found.value[:period].to_numpy() == pytest.approx(found.value[period:].to_numpy())
    assert not result.warnings


def test_a_cycle_of_two_values_tells_them_apart():
    result = fit(seasonal("x", [1, 3], 4), terms="cyclic(x)")
    found = result.predict(pd.DataFrame({"fishing_year": 2000, "x": [1, 3]}), "link")
    assert found.value.to_numpy() == pytest.approx([1, -1], abs=0.1)


@pytest.mark.parametrize("terms", [["vessel_id", "port"], ["port", "smooth(depth)", "vessel_id"]])
def test_there_is_no_prediction_for_a_vessel_in_a_port_that_it_is_aliased_with(tows, terms):
    result = fit(tows.assign(port=np.where(tows.vessel_id < 6, "N", "S")), terms=terms)
    rows = pd.DataFrame({"fishing_year": 2000, "depth": 400, "vessel_id": [1, 1, 8, 8], "port": list("NSNS")})
    assert result.predict(rows).value.isna().tolist() == [False, True, True, False]


def test_rows_that_are_not_a_table_are_refused(tows):
    with pytest.raises(CpueError, match="not a dict"):
        fit(tows.to_dict("list"))
    with pytest.raises(CpueError, match="not a Series"):
        fit(tows).predict(tows.iloc[0])


@pytest.mark.parametrize("family", ["tweedie", "delta-gamma"])
def test_rough_fits_of_many_records_give_the_steps_of_full_ones(monkeypatch, family):
    tows, options = fleet(size=6000), {"family": family, "terms": ["smooth(depth)"], "random": ["vessel_id"]}
    quick = fit(tows, **options)
    fit_once = laplace.Laplace.fit
    monkeypatch.setattr(laplace.Laplace, "fit", lambda self, *start, **_: fit_once(self, *start[:3], is_final=True))
    full = fit(tows, **options)
    assert quick.steps.aic.tolist() == pytest.approx(full.steps.aic.tolist(), abs=0.5)
    assert quick.steps.r2_pct.tolist() == pytest.approx(full.steps.r2_pct.tolist(), abs=0.02)
    for column in ("value", "log_se"):
        assert quick.index[column].tolist() == pytest.approx(full.index[column].tolist(), rel=1e-3)


def test_a_small_variance_is_found_once_a_strong_term_has_cut_the_dispersion():
    """At the dispersion of the step before, the variance looks like zero, from which a search cannot return."""
    rng, size = np.random.default_rng(7), 25_000
    vessel, hours = rng.integers(0, 100, size), rng.uniform(1, 9, size)
    mean = hours * np.exp(rng.normal(0, 0.025, 100)[vessel])
    tows = pd.DataFrame({"fishing_year": rng.integers(2000, 2003, size), "vessel_id": vessel, "hours": hours})
    result = fit(
        tows.assign(catch_kg=rng.gamma(8, mean / 8)), family="gamma", terms=["log(hours)"], random=["vessel_id"]
    )
    # The vessels' d.f. are their number times the share of a vessel's mean that is its own and not noise.
    share = 0.025**2 / (0.025**2 + 1 / (8 * size / 100))
    assert result.tables["model_summary"].edf.item() == pytest.approx(4 + 99 * share, abs=15)


@pytest.mark.parametrize("spread", [np.linspace(0, 1, 300), np.geomspace(1, 1e4, 300), np.linspace(-1, 1, 301) ** 3])
def test_the_leading_shapes_of_a_smooth_are_those_of_a_full_decomposition(monkeypatch, spread):
    quick = splines._thin_plate(spread, spread[::10], 10)
    monkeypatch.setattr(splines, "eigsh", lambda matrix, *_, **__: np.linalg.eigh(matrix))
    assert subspace_angles(quick.T, splines._thin_plate(spread, spread[::10], 10).T).max() < 1e-6
