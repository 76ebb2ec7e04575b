"""BIC and backward selection, against statsmodels and simulated truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy.special import expit

import analysis
from analysis.standardisation.fitters import least_squares
from analysis.standardisation.fitters.protocol import ConvergenceError
from analysis.standardisation.fitters.stepwise import ALIASED_NOTE, LIKE_YEAR_NOTE
from warehouse.errors import EstimationError

MAINS = ["area", "season", "gear", "noise"]


@pytest.fixture(scope="module")
def sets():
    """Area and season matter only together, gear only to the chance of a catch, and noise not at all."""
    rng, size = np.random.default_rng(3), 900
    year, area, season, gear, vessel = (rng.integers(0, count, size) for count in (4, 2, 2, 3, 12))
    log_rate = 2 - 0.1 * year + np.where(area == season, 0.5, -0.5)
    positive = np.exp(log_rate + rng.normal(0, 0.5, size))
    columns = {"area": area, "season": season, "gear": gear, "vessel_id": vessel}
    return pd.DataFrame({name: codes.astype(str) for name, codes in columns.items()}).assign(
        fishing_year=2000 + year,
        noise=rng.random(size),
        positive=positive,
        fish=rng.negative_binomial(3, 3 / (3 + np.exp(log_rate))),
        catch_kg=positive * (rng.random(size) < expit(1.2 * gear - 0.6)),
    )


def fit(table, **options):
    return analysis.standardise(table, **{"diagnostics": False, "direction": "backward", **options})


def likelihood(family, table, terms):
    """The log-likelihood and the number of parameters, from statsmodels."""
    right = " + ".join(["C(fishing_year)", *terms])
    if family == "lognormal":
        found = smf.ols(f"np.log(catch_kg) ~ {right}", table).fit()
        return found.llf, found.df_model + 2
    if family == "binomial":
        found = smf.glm(f"I(1.0 * (catch_kg > 0)) ~ {right}", table, family=sm.families.Binomial()).fit()
    else:
        found = smf.negativebinomial(f"catch_kg ~ {right}", table).fit(disp=0, maxiter=300, gtol=1e-7)
    return found.llf, len(found.params)


@pytest.mark.parametrize(
    ("family", "catch", "criterion"),
    [("lognormal", "positive", "aic"), ("binomial", "catch_kg", "bic"), ("negative-binomial", "fish", "bic")],
)
def test_every_drop_that_is_tried_is_one_that_statsmodels_would_try(sets, family, catch, criterion):
    table, mains = sets.assign(catch_kg=sets[catch]), MAINS[:3]
    result = fit(table, family=family, candidates=mains, interactions=True, criterion=criterion)

    def value(terms):
        log_likelihood, parameters = likelihood(family, table, terms)
        return (2 if criterion == "aic" else np.log(len(table))) * parameters - 2 * log_likelihood

    model = [*mains, "area:season", "area:gear", "season:gear"]
    for _, tried in result.tables["model_candidate"].groupby("step"):
        free = [term for term in model if not any(term in other.split(":") for other in model if other != term)]
        without, whole = {term: value([other for other in model if other != term]) for term in free}, value(model)
        assert dict(zip(tried.term, tried[criterion], strict=True)) == pytest.approx(without, abs=0.01)
        assert tried.gain.tolist() == pytest.approx([own - whole for own in without.values()], abs=0.01)
        dropped = [min(without, key=without.get)] if min(without.values()) < whole else []
        assert list(tried.term[tried.is_dropped.astype(bool)]) == dropped
        model = [term for term in model if term not in dropped]
    assert not dropped
    assert result.terms == model
    assert result.tables["model_summary"][criterion].item() == pytest.approx(whole, abs=0.01)
    assert result.steps[criterion].tolist() == pytest.approx(
        [value(model[:i]) for i in range(len(model) + 1)], abs=0.01
    )


def test_bic_counts_the_variances_of_a_mixed_model_as_statsmodels_does(sets):
    table = sets.assign(catch_kg=sets.positive * np.exp(sets.vessel_id.astype(int) / 5))
    theirs = smf.mixedlm("np.log(catch_kg) ~ C(fishing_year) + gear", table, groups="vessel_id").fit(reml=False)
    summary = fit(table, terms=["gear"], random=["vessel_id"]).tables["model_summary"]
    assert (summary.aic.item(), summary.bic.item()) == pytest.approx((theirs.aic, theirs.bic), abs=1e-3)


def test_forward_selection_by_bic_refuses_a_term_that_aic_takes(sets):
    table = sets.assign(catch_kg=sets.positive * np.exp(0.02 * sets.noise))
    plain = smf.ols("np.log(catch_kg) ~ C(fishing_year) + noise", table).fit()
    table["catch_kg"] *= np.exp((2 * plain.bse["noise"] - plain.params["noise"]) * table.noise)  # so that t is 2
    by_aic, by_bic = (fit(table, candidates=["noise"], criterion=c, direction="forward") for c in ("aic", "bic"))
    assert (by_aic.terms, by_bic.terms) == (["noise"], [])
    assert by_bic.tables["model_candidate"].gain.item() == pytest.approx(4 - np.log(len(table)), abs=0.02)


@pytest.mark.parametrize("criterion", ["deviance", "relative", "bic"])
def test_each_part_of_a_delta_model_keeps_its_own_terms_and_the_rest_are_stress_tested(sets, criterion):
    options = {"family": "delta-gamma", "threshold": {"relative": 0.5}.get(criterion), "criterion": criterion}
    result = fit(sets, candidates=MAINS, interactions=True, diagnostics=True, **options)
    assert result.terms == {"binomial": ["gear"], "positive": ["area", "season", "area:season"]}
    assert {f"with {term}" for term in MAINS} <= set(result.stress_tests.test)
    assert result.index.value.tolist() == pytest.approx(fit(sets, family="delta-gamma", terms=result.terms).index.value)
    summary = result.tables["model_summary"]
    assert (summary.bic - summary.aic).tolist() == pytest.approx((np.log(summary.records) - 2) * [6, 8])


@pytest.mark.parametrize("family", ["lognormal", "tweedie"])
def test_smooths_are_dropped_or_kept_beside_forced_and_random_terms(sets, family):
    table = sets.assign(depth=np.random.default_rng(0).uniform(0, 6, len(sets)))
    table["catch_kg"] *= np.exp(np.sin(table.depth))
    options = {"terms": ["area"], "random": ["vessel_id"], "candidates": ["smooth(noise)", "smooth(depth)"]}
    assert fit(table, family=family, criterion="bic", **options).terms == ["area", "smooth(depth)"]


def test_a_year_that_is_dropped_comes_back_last(sets):
    table = sets.assign(catch_kg=sets.positive * np.exp(0.1 * (sets.fishing_year - 2000) + (sets.gear == "1")))
    result = fit(table, candidates=["noise", "gear"], force_year=False, criterion="bic")
    assert list(zip(result.steps.term, result.steps.is_forced, strict=True)) == [
        ("gear", False),
        ("fishing_year", True),
    ]


def test_of_two_equivalent_terms_the_later_goes_first_and_is_tested_if_both_go(sets):
    result = fit(sets.assign(net=sets.gear), candidates=["gear", "net"], criterion="bic", diagnostics=True)
    dropped = result.tables["model_candidate"].query("is_dropped")
    assert (list(dropped.term), dropped.note.iloc[0]) == (["net", "gear"], ALIASED_NOTE)
    assert {"with gear", "with net"} <= set(result.stress_tests.test)


def test_a_term_that_passes_only_on_the_total_variance_stays_unless_it_follows_year(sets):
    rng, trip = np.random.default_rng(1), np.arange(len(sets)) // 5
    table = sets.assign(trip_id=trip, fishing_year=2000 + trip % 4, is_large=(trip // 4 % 2).astype(str))
    table["catch_kg"] = np.exp(1.0 * (trip // 4 % 2) + rng.normal(0, 0.3, 180)[trip] + rng.normal(0, 0.3, len(trip)))
    assert fit(table, candidates=["is_large"], random=["trip_id"]).terms == ["is_large"]
    assert fit(table, candidates=["is_large"], random=["trip_id"], total_variance_rule=False).terms == []
    table["age"] = 5 * (trip % 4) + trip // 4 % 2
    result = fit(table, candidates=["age"], random=["trip_id"])
    assert (result.terms, result.tables["model_candidate"].note.item()) == ([], LIKE_YEAR_NOTE)


@pytest.mark.parametrize(
    ("records", "more", "cause"),
    [(900, ["bins(noise, 0.005)", "spline(positive, 30)"], "the limit is 5,000"), (30, MAINS, "records are too few")],
)
def test_a_full_model_that_cannot_be_fitted_gets_a_plain_message(sets, records, more, cause):
    with pytest.raises(EstimationError, match=rf"Backward selection starts from all .*{cause}.*forward"):
        fit(sets.assign(catch_kg=sets.positive)[:records], candidates=["vessel_id", *more], interactions=True)


def test_a_term_stays_if_the_rest_cannot_be_fitted(sets, monkeypatch):
    score = least_squares.LeastSquares.score

    def failing(self, terms):
        if [str(term) for term in terms] == ["fishing_year", "noise"]:
            raise ConvergenceError("It did not converge.")
        return score(self, terms)

    monkeypatch.setattr(least_squares.LeastSquares, "score", failing)
    result = fit(sets.assign(catch_kg=sets.positive * np.exp(sets.noise)), candidates=["gear", "noise"])
    assert result.terms == ["gear", "noise"]
    assert "convergence" in set(result.findings.kind)
