import tracemalloc

import ibis
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import standardise
from analysis.standardisation.records import arrays
from analysis.standardisation.terms import parse_term
from tests.analysis.standardisation.reference import assert_same_index, natural, powers, year_effects  # noqa: F401
from warehouse import CpueError
from warehouse.simulation.fleet import simulate_fleet


def ols(data, *terms, response="np.log(catch_kg)"):
    return smf.ols(f"{response} ~ {' + '.join(['C(fishing_year)', *terms])}", data).fit()


@pytest.mark.parametrize(
    ("terms", "formula"),
    [
        ([], "1"),
        (["vessel_id", "month"], "C(vessel_id) + C(month)"),
        (["poly(bottom_depth_m, 4)", "log(duration_h)"], "powers(bottom_depth_m, 4) + np.log(duration_h)"),
        (["poly(month,3)", "poly(log(duration_h), 2)"], "powers(month, 3) + powers(np.log(duration_h), 2)"),
        (["spline(bottom_depth_m, 4)"], "natural(bottom_depth_m, 4)"),
        (["bins(duration_h, 2)"], "C(duration_h // 2)"),
        (["quantiles(speed_kn, 4)"], "C(pd.qcut(speed_kn, 4))"),
        (["method", "stat_area", "method:stat_area"], "C(method) * C(stat_area)"),
        (["method:stat_area"], "C(method) * C(stat_area)"),
        (["method:speed_kn"], "C(method):speed_kn"),
        (["speed_kn:duration_h"], "speed_kn:duration_h"),
        (["method", "method:poly(speed_kn, 2)"], "C(method) * powers(speed_kn, 2)"),
        (
            ["start_latitude", "start_longitude", "start_latitude:start_longitude"],
            "center(start_latitude) * center(start_longitude)",
        ),
    ],
)
def test_fixed_models_match_statsmodels(tows, positive, monkeypatch, terms, formula):
    monkeypatch.setattr(arrays, "CHUNK", 1000)
    fit, reference = standardise(tows, terms=terms), ols(positive, formula)
    assert_same_index(fit.index, reference)
    assert fit.steps.term.tolist() == ["fishing_year", *terms]
    assert fit.steps.df.sum() == reference.df_model
    assert fit.steps.r2_pct.iloc[-1] == pytest.approx(100 * reference.rsquared, rel=1e-8)
    assert fit.steps.aic.iloc[-1] == pytest.approx(reference.aic + 2, rel=1e-8)  # statsmodels does not count sigma


def test_per_covariance_base_year_and_plain_series(tows, positive):
    fit = standardise(ibis.memtable(tows), per="duration_h", terms=["vessel_id"], base_year=1990)
    reference = ols(positive, "C(vessel_id)", response="np.log(catch_kg / duration_h)")
    assert_same_index(fit.index, reference)
    _, covariance = year_effects(reference.model.exog_names, reference.params, reference.cov_params())
    np.testing.assert_allclose(fit.tables["index_covariance"].covariance, covariance.ravel(), rtol=1e-8)
    value, variance = np.exp(reference.params.iloc[1:8]), reference.bse.iloc[1:8] ** 2
    np.testing.assert_allclose(fit.index.relative_value, [1, *value], rtol=1e-8)
    se = value * np.sqrt(np.exp(variance) * (np.exp(variance) - 1))
    np.testing.assert_allclose(fit.index.relative_se, [0, *se], rtol=1e-8)
    plain = fit.tables["unstandardised_index"].pivot(index="fishing_year", columns="series", values="catch_rate")
    sums, rate = tows.groupby("fishing_year")[["catch_kg", "duration_h"]].sum(), tows.catch_kg / tows.duration_h
    np.testing.assert_allclose(plain.ratio_of_sums, sums.catch_kg / sums.duration_h)
    np.testing.assert_allclose(plain.arithmetic_mean, rate.groupby(tows.fishing_year).mean())
    np.testing.assert_allclose(plain.geometric_mean, np.exp(np.log(rate[rate > 0]).groupby(tows.fishing_year).mean()))


@pytest.mark.parametrize(
    ("criterion", "passes"),
    [
        ("deviance", lambda old, new: new.rsquared - old.rsquared > 0.01),
        ("relative", lambda old, new: new.rsquared / old.rsquared > 1.05),
        ("aic", lambda old, new: new.aic < old.aic),
    ],
)
def test_selection_matches_refitting_every_candidate(tows, positive, criterion, passes):
    spelling = {"vessel_id": "C(vessel_id)", "month": "C(month)", "log(duration_h)": "np.log(duration_h)"}
    spelling |= {name: name for name in ("stat_area", "target_species", "speed_kn", "method")}
    fit = standardise(tows, candidates=list(spelling), criterion=criterion)
    tried = fit.tables["model_candidate"].set_index(["step", "term"])
    chosen, current = [], ols(positive)
    while len(chosen) < len(spelling):
        models = {t: ols(positive, *map(spelling.get, [*chosen, t])) for t in spelling if t not in chosen}
        for term, model in models.items():
            row = tried.loc[len(chosen) + 2, term]
            assert row.r2_pct == pytest.approx(100 * model.rsquared, rel=1e-8)
            assert row.f_statistic == pytest.approx(model.compare_f_test(current)[0], rel=1e-6)
        best = min(models, key=lambda t: models[t].aic if criterion == "aic" else models[t].ssr)
        if not passes(current, models[best]):
            break
        chosen, current = [*chosen, best], models[best]
    assert fit.terms == chosen
    assert_same_index(fit.index, current)


def test_an_interaction_is_offered_once_both_terms_are_in_and_never_with_year(tows):
    twisted = tows.assign(catch_kg=tows.catch_kg * np.exp(2.0 * (tows.stat_area == "401") * (tows.month > 6)))
    fit = standardise(twisted, candidates=["stat_area", "month"], interactions=True)
    assert fit.terms == ["month", "stat_area", "month:stat_area"]
    assert fit.tables["model_candidate"].query("term.str.contains(':')").step.tolist() == [4]
    pd.testing.assert_frame_equal(standardise(twisted, terms=fit.terms).index, fit.index)


def test_unforced_year_competes_and_comes_last_if_it_loses(tows):
    fit = standardise(tows, candidates=["stat_area"], force_year=False, threshold=0.9)
    assert fit.steps.term.tolist() == ["fishing_year"]
    assert set(fit.tables["model_candidate"].term) == {"stat_area", "fishing_year"}
    assert standardise(tows, candidates=["stat_area"], force_year=False).steps.term[0] == "stat_area"


def test_aliased_terms_add_nothing(tows, positive):
    data = tows.assign(length=tows.vessel_id.astype(float), constant=0.1, two=(tows.month > 6) * 1.0)
    fit = standardise(data, terms=["vessel_id", "length", "constant", "form_type", "poly(two, 3)"])
    assert fit.steps.df.tolist()[2:] == [0, 0, 0, 1]
    assert_same_index(fit.index, ols(positive, "C(vessel_id)", "C(month > 6)"))
    assert "length (entirely)" in fit.findings.set_index("kind").message["aliasing"]


def test_records_missing_any_offered_term_are_dropped_once_and_counted(tows):
    data = tows.copy()
    data.loc[:9, "speed_kn"], data.loc[5:24, "duration_h"], data.loc[30, "method"] = np.nan, 0, None
    fit = standardise(data, candidates=["speed_kn", "log(duration_h)", "method"], threshold=0.9)
    assert fit.tables["model_exclusion"].groupby("reason").records.sum().to_dict() == {
        "speed_kn is missing": 10,
        "duration_h is not positive": 15,
        "method is missing": 1,
        "catch_kg is zero": (data.loc[25:].drop(30).catch_kg == 0).sum(),
    }
    assert_same_index(fit.index, ols(data.loc[25:].drop(30).query("catch_kg > 0")))


@pytest.mark.parametrize(
    ("change", "terms", "cause"),
    [
        (lambda t: t.assign(catch_kg=0.0), [], "no positive catch"),
        (lambda t: t[t.fishing_year == 1993], [], "one fishing year"),
        (lambda t: t.assign(x=t.fishing_year**2), ["month", "x"], "confounded with x"),
        (lambda t: t.assign(x=t.fishing_year + t.speed_kn), ["speed_kn", "x"], "x, together with the terms before"),
        (lambda t: t.assign(gear=np.where(t.fishing_year > 1995, "a", "b")), ["gear"], r"gear.*\[1996, 1997\]"),
        (lambda t: t.assign(vessel_id=t.vessel_id + (t.fishing_year > 1993).astype(str)), ["vessel_id"], "2 groups"),
        (lambda t: t.assign(catch_kg=5.0), [], "same catch rate"),
        (lambda t: t, ["event_id"], "too few"),
        (lambda t: t, ["fishing_year:month"], "confounded"),
    ],
)
def test_an_index_that_cannot_be_estimated_names_the_cause(tows, change, terms, cause):
    with pytest.raises(CpueError, match=cause):
        standardise(change(tows), terms=terms)


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), scale=st.floats(1e-3, 1e3))
def test_the_index_ignores_row_order_units_and_labels(tows, seed, scale):
    terms, rng = ["vessel_id", "poly(bottom_depth_m, 3)"], np.random.default_rng(seed)
    names = dict(zip(tows.vessel_id.unique(), rng.permutation(tows.vessel_id.unique()), strict=True))
    changed = tows.sample(frac=1, random_state=seed).assign(
        catch_kg=tows.catch_kg * scale, bottom_depth_m=tows.bottom_depth_m * scale, vessel_id=tows.vessel_id.map(names)
    )
    fits = [standardise(table, terms=terms, diagnostics=False).index for table in (changed, tows)]
    pd.testing.assert_frame_equal(fits[0].assign(rate=fits[0].rate / scale), fits[1], rtol=1e-9)


@given(st.lists(st.sampled_from([*"(),:. x0_-'", "log", "poly", "bins", "3", "__import__", "²", "1e9"]), max_size=9))
def test_mangled_terms_give_only_our_own_error(pieces):
    try:
        term = parse_term("".join(pieces))
    except CpueError:
        return
    assert all(factor.column.isidentifier() or "²" in factor.column for factor in term.factors)


def test_no_dense_design_matrix_is_built():
    data = simulate_fleet(tows=200_000, years=30, vessels=300).tows.rename(columns={"HAK": "catch_kg"})
    tracemalloc.start()
    standardise(data, candidates=["vessel_id", "stat_area", "poly(bottom_depth_m, 3)"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.25 * len(data) * 340 * 8


def test_intervals_and_a_missing_vessel_are_taken_as_they_come(tows, positive):
    data = tows.assign(band=pd.cut(tows.speed_kn, [0, 4, 9]), vessel_id=tows.vessel_id.mask(tows.index == 0))
    fit = standardise(data, terms=["band"])
    assert_same_index(fit.index, ols(positive, "C(speed_kn > 4)"))
    assert fit.index.vessel_cv.notna().all()


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.SingularMatrixWarning")
@pytest.mark.parametrize(
    ("term", "formula"),
    [
        ("vessel_id:month", "C(vessel_id):C(month)"),
        ("vessel_id:stat_area:poly(speed_kn, 3)", "C(vessel_id):stat_area:powers(speed_kn, 3)"),
        ("trip_id:stat_area:month:vessel_id", "C(trip_id.astype(str) + stat_area + month.astype(str))"),
    ],
)
def test_a_large_candidate_is_scored_as_statsmodels_would(tows, positive, term, formula):
    fit = standardise(tows, terms=["vessel_id", "month"], candidates=[term], threshold=0.99)
    base, reference = (ols(positive, "C(vessel_id) + C(month)", *more) for more in ([], [formula]))
    (tried,) = fit.tables["model_candidate"].itertuples()
    assert tried.df == reference.df_model - base.df_model
    assert tried.r2_pct == pytest.approx(100 * reference.rsquared, rel=1e-7)
