"""Catches that are known only within bounds. All the data are simulated."""

import pickle

import ibis
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_hess

from analysis import standardise
from analysis.prose import Fitted
from analysis.standardisation.diagnostics.deletion import without_each_vessel
from analysis.standardisation.fitters.families import CENSORED
from analysis.standardisation.fitters.families.base import Response
from analysis.standardisation.methods.model import model_blocks
from analysis.standardisation.records.trips import trip_numbers
from analysis.standardisation.records.weights import Weights
from warehouse import CpueError

FAMILIES = ["lognormal", "gamma", "negative-binomial"]
TRUTH = np.array([0.6, 0.2, -0.2, -0.6])
PLAIN = {"per": "hours", "terms": ["depth"], "diagnostics": False}
ENDS = {"below": 5, "above": 25}


def tows(family="lognormal", count=600, seed=1, vessel_sd=0.0):
    """The whole catches, before any is hidden."""
    rng = np.random.default_rng(seed)
    year, vessel = np.sort(rng.integers(4, size=count)), rng.integers(12, size=count)
    depth, hours, east, north = rng.normal(size=count), rng.uniform(1, 3, count), *rng.random((2, count))
    mean = hours * np.exp(1.7 + TRUTH[year] + 0.4 * depth + vessel_sd * rng.normal(size=12)[vessel])
    catch = {
        "lognormal": mean * rng.lognormal(0, 0.8, count),
        "gamma": rng.gamma(2, mean / 2),
        "negative-binomial": rng.negative_binomial(2, 2 / (2 + mean)),
    }[family]
    columns = {"fishing_year": 2001 + year, "vessel_id": [f"V{own}" for own in vessel], "depth": depth, "hours": hours}
    columns |= {
        "start_longitude": 170 + east,
        "start_latitude": north - 40,
        "stat_area": np.where(east > 0.5, "E", "W"),
    }
    return pd.DataFrame(columns | {"catch_kg": catch * 1.0, "month": rng.integers(1, 13, count)})


def hidden(rows):
    return rows.assign(catch_kg=rows.catch_kg.where(rows.catch_kg >= ENDS["below"], 0).clip(upper=ENDS["above"]))


def kinds(fit):
    return set(fit.findings.kind[fit.findings.severity != "note"])


def distribution(family, mean, parameter):
    if family == "lognormal":
        return stats.lognorm(np.sqrt(parameter), scale=mean)
    if family == "gamma":
        return stats.gamma(1 / parameter, scale=mean * parameter)
    return stats.nbinom(parameter, parameter / (parameter + mean))


def log_likelihoods(family, rows, mean, parameter):
    own, catch, is_count = distribution(family, mean, parameter), rows.catch_kg, family == "negative-binomial"
    exact = own.logpmf(catch) if is_count else own.logpdf(catch.clip(lower=1))
    return np.select([catch < 5, catch >= 25], [own.logcdf(5 - is_count), own.logsf(25 - is_count)], exact)


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_fit_is_the_maximum_of_scipys_likelihood(family, is_weighted):
    rows = hidden(tows(family, 300))
    weight = np.random.default_rng(1).integers(1, 4, len(rows)) if is_weighted else np.ones(len(rows))
    design = np.column_stack([pd.get_dummies(rows.fishing_year), rows.depth]).astype(float)
    counts, precisions = (weight, 1) if family == "negative-binomial" else (1, weight)

    def loss(point):
        mean = rows.hours.to_numpy() * np.exp(design @ point[:-1])
        return -np.sum(counts * log_likelihoods(family, rows, mean, np.exp(point[-1]) / precisions))

    best = minimize(loss, [*TRUTH + 1.7, 0.4, 0], method="L-BFGS-B", options={"ftol": 1e-14}).x
    centring = np.eye(4) - 1 / 4
    covariance = centring @ np.linalg.inv(approx_hess(best, loss))[:4, :4] @ centring
    fit = standardise(rows.assign(w=weight), **PLAIN, family=family, censor=ENDS, weights="w" if is_weighted else None)
    np.testing.assert_allclose(np.log(fit.index.value), centring @ best[:4], atol=1e-5)
    np.testing.assert_allclose(fit.index.log_se, np.sqrt(covariance.diagonal()), rtol=1e-4)
    summary = fit.tables["model_summary"].iloc[0]
    found = summary.theta if family == "negative-binomial" else summary.dispersion
    assert found == pytest.approx(np.exp(best[-1]), rel=1e-4)
    if family == "negative-binomial":
        assert summary.aic == pytest.approx(2 * loss(best) + 12)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_derivatives_are_those_of_the_likelihood_even_far_into_a_tail(family):
    sides, predictor = np.repeat([-1, 0, 1], 5), np.tile([-2.0, 0.5, 2.0, 4.0, 9.0], 3)
    response = Response(np.full(15, 4.0), Weights(np.linspace(0.5, 1.5, 15)), sides=sides)

    def at(shift, row=slice(None)):
        shaped, dispersion = CENSORED[family]().with_parameters(response, np.array([-0.5]))
        return shaped.kernel(response[row], predictor[row] + shift, dispersion)

    here, up, down = at(0), at(1e-4), at(-1e-4)
    each = [(at(1e-4, slice(i, i + 1)).total - at(-1e-4, slice(i, i + 1)).total) / 2e-4 for i in range(15)]
    np.testing.assert_allclose(here.score, each, rtol=1e-5, atol=1e-7)
    np.testing.assert_allclose(here.information, (down.score - up.score) / 2e-4, rtol=1e-4, atol=1e-7)
    np.testing.assert_allclose(here.information_derivative, (up.information - down.information) / 2e-4, 1e-3, 1e-5)
    assert np.isfinite([at(-8).total, at(300).total]).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_bounds_that_hide_nothing_change_nothing(family):
    rows = tows(family, vessel_sd=0.3)
    model = PLAIN | {"family": family, "terms": ["smooth(depth)"], "random": ["vessel_id"]}
    censored, plain = standardise(rows, **model, censor={"above": 1e6}), standardise(rows, **model)
    np.testing.assert_allclose(censored.index[["value", "log_se"]], plain.index[["value", "log_se"]], rtol=1e-3)
    assert "nothing_censored" in set(censored.findings.kind)
    selected = PLAIN | {"family": family, "terms": [], "candidates": ["month", "depth", "vessel_id"]}
    censored, plain = standardise(rows, **selected, censor={"above": 1e6}), standardise(rows, **selected)
    assert censored.terms == plain.terms
    assert censored.steps.r2_pct.iloc[-1] == pytest.approx(plain.steps.r2_pct.iloc[-1], abs=0.3)


@pytest.mark.parametrize("family", FAMILIES)
def test_with_random_vessels_the_intervals_cover_the_truth(family):
    errors = []
    for seed in range(12):
        rows = hidden(tows(family, seed=seed, vessel_sd=0.4))
        index = standardise(rows, **PLAIN, family=family, random=["vessel_id"], censor=ENDS).index
        errors.append((np.log(index.value) - TRUTH) / index.log_se)
    assert np.abs(np.mean(errors, axis=0)).max() < 0.9  # three standard errors
    assert 0.7 < np.std(errors) < 1.3


@pytest.mark.parametrize(
    "more",
    [
        {"area_weights": {"km2": {"E": 1, "W": 3}}},
        {"spatial": {"spacing_km": 40, "yearly": "none"}},
        {"by": "stat_area", "period": "half", "fishing_year_start_month": 1},
        {"weights": {"equal": ["stat_area"]}},
    ],
)
def test_a_total_over_hidden_catches_is_near_that_over_the_whole_catches(more):
    rows = tows(count=2000)
    whole = standardise(rows, **PLAIN, **more)
    fit = standardise(hidden(rows), **PLAIN | {"diagnostics": True}, **more, censor=ENDS)
    np.testing.assert_allclose(fit.index.value, whole.index.value, rtol=0.05)
    np.testing.assert_allclose(fit.index.rate, whole.index.rate, rtol=0.06)
    assert (fit.index.log_se > whole.index.log_se).all()
    assert not np.allclose(standardise(hidden(rows), **PLAIN, **more).index.value, whole.index.value, rtol=0.2)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_right_model_has_normal_residuals_and_draws_no_warning(family):
    rows = hidden(tows(family, 1500, vessel_sd=0.3))
    fit = standardise(rows, family=family, per="hours", candidates=["stat_area", "depth", "vessel_id"], censor=ENDS)
    residuals, by_year = fit.tables["model_residual"], fit.tables["censoring"]
    assert stats.kstest(residuals.residual, "norm").pvalue > 0.05
    assert (residuals.censored == "below").sum() == (rows.catch_kg == 0).sum() == by_year.below_records.sum()
    assert (residuals.censored == "above").sum() == (rows.catch_kg == 25).sum() == by_year.above_records.sum()
    assert fit.terms == ["depth", "vessel_id"]
    assert fit.stress_tests.largest_change.notna().all()
    assert not fit.warnings
    assert "under 5 kg" in " ".join(block.text for block in model_blocks(Fitted("it", fit._options, fit._frames)))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).predict(rows), fit.predict(rows))


def test_leaving_out_a_vessel_in_one_step_is_near_a_refit():
    rows, model = hidden(tows(count=1500, vessel_sd=0.3)), PLAIN | {"terms": ["vessel_id", "depth"], "censor": ENDS}
    fit = standardise(rows, **model)
    steps = without_each_vessel(list(fit._parts.values()))
    for vessel in ("V0", "V1", "V7"):
        refit = standardise(rows[rows.vessel_id != vessel], **model)
        np.testing.assert_allclose(steps.loc[vessel], np.log(refit.index.value / fit.index.value), atol=0.006)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_censored_record_is_scored_by_the_chance_of_its_side(family):
    rows = hidden(tows(family, 3000))
    fit = standardise(rows, **PLAIN, family=family, censor=ENDS, folds=3)
    mean = rows.hours * np.exp(1.7 + TRUTH[rows.fishing_year - 2001] + 0.4 * rows.depth)
    at_truth = log_likelihoods(family, rows, mean, {"lognormal": 0.64, "gamma": 0.5}.get(family, 2)).mean()
    assert fit.tables["predictive_score"].score.item() == pytest.approx(at_truth, abs=0.005)


def test_the_index_does_not_depend_on_units_or_on_the_order_of_rows():
    rows = hidden(tows()).assign(least=5.0)
    fit = standardise(rows, **PLAIN, censor=ENDS)
    tonnes = rows.assign(catch_kg=rows.catch_kg / 1024, least=5 / 1024).sample(frac=1, random_state=1)
    again = standardise(ibis.memtable(tonnes), **PLAIN, censor={"below": "least", "above": 25 / 1024})
    np.testing.assert_allclose(again.index[["value", "log_se"]], fit.index[["value", "log_se"]], rtol=1e-5)


def limited_trips(limit=60):
    """Trips of six tows over a new year, in which fishing stops at the limit."""
    rows = tows(count=3000)
    place = rows.groupby(["fishing_year", "vessel_id"]).cumcount()
    rows = rows.assign(trip_id=place // 6, month=np.where(place % 6 < 3, 12, 1), day=(place % 6 + 28) % 31 + 1)
    total = rows.groupby(["fishing_year", "vessel_id", "trip_id"]).catch_kg.cumsum()
    left = limit - (total - rows.catch_kg)
    return rows.assign(catch_kg=np.minimum(rows.catch_kg, left.clip(lower=0)), left=left)


def test_a_trip_limit_is_an_upper_bound_on_the_record_that_reaches_it():
    rows = limited_trips().assign(is_core=lambda own: own.depth > -1)  # the trip is totalled before this filter
    shuffled = rows.drop(columns="left").sample(frac=1, random_state=1)
    fit = standardise(shuffled, **PLAIN, censor={"trip_limit": 60})
    by_hand = standardise(rows[rows.left > 0.03], **PLAIN, censor={"above": "left"})
    np.testing.assert_allclose(fit.index.value, by_hand.index.value, rtol=1e-3)
    np.testing.assert_allclose(np.log(fit.index.value), TRUTH, atol=0.1)
    later = ((rows.left <= 0.03) & rows.is_core).sum()
    assert fit.tables["censoring"].after_limit_records.sum() == fit.tables["model_exclusion"].records.sum() == later
    assert not fit.warnings


def test_a_trip_runs_into_the_next_year_only_if_its_days_say_so():
    rows = pd.DataFrame({"trip_id": list("aabb"), "fishing_year": [2001, 2002] * 2})
    with_days = rows.assign(day_of_fishing_year=[364, 2, 40, 45])
    with_dates = rows.assign(start_time=["2001-12-30", "2002-01-02", "2001-02-09", "2002-02-14"])
    assert list(trip_numbers(with_days)) == list(trip_numbers(with_dates)) == [0, 0, 1, 2]
    assert list(trip_numbers(rows)) == [0, 1, 2, 3]


def test_records_whose_earlier_catch_is_unknown_are_left_out_and_counted():
    rows = limited_trips(limit=1e6).astype({"trip_id": "Int64"})
    trip = rows.index[(rows.fishing_year == 2001) & (rows.vessel_id == "V0") & (rows.trip_id == 0)]
    rows.loc[trip[1], "catch_kg"], rows.loc[rows.index[-1], "trip_id"] = np.nan, pd.NA
    fit = standardise(rows, **PLAIN, censor={"trip_limit": 1e6})
    assert fit.index.records.sum() == len(rows) - 6
    assert set(fit.findings.kind) == {"records_left_out", "nothing_censored"}


def test_a_year_or_a_vessel_wholly_below_the_bound_does_not_spoil_the_rest():
    rows = hidden(tows(count=1500))
    is_gone = (rows.fishing_year == 2002) | (rows.vessel_id == "V0")
    model = PLAIN | {"terms": ["vessel_id", "depth"], "censor": ENDS, "diagnostics": True}
    fit = standardise(rows.assign(catch_kg=rows.catch_kg.mask(is_gone, 0.1)), **model)
    without = standardise(rows[~is_gone], **model)
    np.testing.assert_allclose(fit.index[["value", "log_se"]], without.index[["value", "log_se"]], rtol=1e-4)
    assert {"years_left_out", "separation"} <= set(fit.findings.kind)


def test_a_change_in_the_share_of_zeros_with_no_bound_is_a_warning():
    rows, rng = hidden(tows(count=3000)), np.random.default_rng(1)
    rows["catch_kg"] *= rng.random(len(rows)) > 0.4  # the species was not there

    def with_full_lists(share):
        return standardise(
            rows.assign(least=np.where(rng.random(len(rows)) < share, 5, np.nan)), **PLAIN, censor={"below": "least"}
        )

    assert "unbounded_zeros" in kinds(with_full_lists((rows.fishing_year - 2001) / 3))
    assert "bound_in_some_years" in kinds(with_full_lists(rows.fishing_year > 2002))
    rows = rows[rows.fishing_year == 2001].assign(fishing_year=lambda own: 2001 + np.arange(len(own)) % 4)
    assert not kinds(with_full_lists(0.5))


@pytest.mark.parametrize("censor", [{"above": 4}, {"below": 30}, {"trip_limit": 20}])
def test_a_bound_that_overrides_most_recorded_catches_is_a_warning(censor):
    assert "bound_hides_most_catches" in kinds(standardise(limited_trips(1e6), **PLAIN, censor=censor))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"censor": {"above": 0.01}}, "only 0 of 600 catches are known exactly"),
        ({"censor": {"below": 5}, "family": "tweedie"}, "censor needs the lognormal, gamma or negative-binomial"),
        ({"censor": {"below": 5}, "family": "delta-gamma"}, "censor needs the lognormal"),
        ({"censor": {"below": 5}, "zero_catch_kg": 1}, "not both"),
        ({"censor": {}}, "at least one of"),
        ({"censor": {"below": -1}}, "a number above 0"),
        ({"censor": {"below": 9, "above": 5}}, "below should be less than above"),
        ({"censor": {"below": "dept"}}, "not a column of bounds.*depth"),
        ({"censor": {"below": "catch_kg"}}, "not a column of bounds"),
        ({"censor": {"below": "least_listed_kg"}}, "top_species"),
        ({"censor": {"trip_limit": 100}}, "no record has a trip_id"),
    ],
)
def test_bounds_that_cannot_serve_are_refused(keys, message):
    with pytest.raises(CpueError, match=message):
        standardise(tows().assign(least_listed_kg=np.nan, trip_id=None), **PLAIN, **keys)
