import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from analysis import fit_production
from analysis.production.curves import Curve
from tests.support import shared_data
from warehouse import CpueError

# Vignaux & Gilbert (1993), Tables 1 and 5.
CATCH = pd.DataFrame({"year": range(1987, 1993), "catch_t": [5, 15, 60, 103, 179, 120]})
INDEX = pd.DataFrame({"year": [1990, 1991, 1992], "value": [1, 0.7, 0.61]})
BASELINE = {"productivity": 0.3, "errors": "normal", "shapes": []}


@pytest.mark.parametrize(
    ("changes", "b0", "depletion", "production", "msy"),
    [
        ({}, 647, 0.49, 76, 78),
        ({"productivity": 0.1}, 779, 0.46, 31, 31),
        ({"productivity": 0.8}, 438, 0.58, 127, 140),
        ({"peak": 0.2}, 765, 0.46, 41, 46),  # printed as 794, which the row's own MSY contradicts
        ({"curve": "pella-tomlinson"}, 657, 0.49, 77, 79),
    ],
)
def test_vignaux_and_gilberts_table_6(changes, b0, depletion, production, msy):
    fit = fit_production(CATCH, INDEX, **BASELINE | changes).estimate
    assert (fit.b0_t, fit.current_production_t, fit.msy_t) == pytest.approx((b0, production, msy), abs=1)
    assert fit.depletion == pytest.approx(depletion, abs=0.006)


@given(peak=st.floats(0.05, 0.95), name=st.sampled_from(["parabola", "pella-tomlinson"]))
def test_a_curve_peaks_where_it_should(peak, name):
    near, at, beyond, unfished = Curve(name, peak).surplus(np.array([peak - 1e-3, peak, peak + 1e-3, 1]))
    assert (at, unfished) == pytest.approx((peak, 0), abs=1e-9)
    assert near < at > beyond


def test_fox_and_schaefer():
    x = np.linspace(0.1, 1, 7)
    np.testing.assert_allclose(Curve("fox", 1 / np.e).surplus(x), -x * np.log(x), atol=1e-12)
    for name in ("parabola", "pella-tomlinson"):
        np.testing.assert_allclose(Curve(name, 0.5).surplus(x), 2 * x * (1 - x), atol=1e-12)


CATCHES = np.r_[np.linspace(20, 260, 12), np.full(13, 70.0)]


def schaefer(b0, productivity, start=1.0):
    biomass = [start * b0]
    for catch in CATCHES:
        biomass.append(max(biomass[-1] * (1 + 2 * productivity * (1 - biomass[-1] / b0)) - catch, 1e-6))
    return np.array(biomass)


def simulated(sd, shape=1.0, start=1.0):
    rng, biomass, years = np.random.default_rng(3), schaefer(1500, 0.2, start), np.arange(26)
    cpue = pd.DataFrame({"series": "cpue", "kind": "cpue", "year": years, "value": 0.01 * biomass**shape})
    survey = pd.DataFrame({"series": "survey", "kind": "survey", "year": years, "value": 0.3 * biomass})[::2]
    indices = pd.concat([cpue, survey.assign(cv=np.linspace(0.1, 0.3, 13))], ignore_index=True)
    indices["value"] *= rng.lognormal(0, sd, len(indices))
    return pd.DataFrame({"year": years[:-1], "catch_t": CATCHES}), indices


@pytest.mark.parametrize(("errors", "use_cvs"), [("lognormal", []), ("lognormal", ["survey"]), ("normal", ["survey"])])
@pytest.mark.slow
def test_the_fit_and_its_intervals_match_a_full_likelihood(errors, use_cvs):
    catches, indices = simulated(0.15)
    is_survey = (indices.series == "survey").to_numpy()

    def misfit(log_b0, log_r, log_q, log_survey_q, log_cv):
        expected = (
            np.exp(np.where(is_survey, log_survey_q, log_q)) * schaefer(np.exp(log_b0), np.exp(log_r))[indices.year]
        )
        own = indices.cv if errors == "normal" else np.sqrt(np.log1p(indices.cv**2))
        sd = np.where(is_survey & bool(use_cvs), own, np.exp(log_cv))
        if errors == "normal":
            return -stats.norm.logpdf(indices.value, expected, sd * expected).sum()
        return -stats.norm.logpdf(np.log(indices.value), np.log(expected), sd).sum()

    def lowest(function, start):
        return optimize.minimize(function, start, method="Nelder-Mead", tol=1e-7, options={"maxfev": 3000})

    best = lowest(lambda p: misfit(*p), np.log([1500, 0.2, 0.01, 0.3, 0.15]))
    fit = fit_production(catches, indices, peak=0.5, errors=errors, use_cvs=use_cvs, shapes=[])
    found = [fit.estimate.b0_t, fit.estimate.productivity, *fit.tables["production_fit"].groupby("series").q.first()]
    np.testing.assert_allclose(found, np.exp(best.x[:4]), rtol=1e-4)
    intervals = fit.tables["production_interval"].set_index("quantity")
    b0, msy = np.log(intervals.upper_95["b0_t"]), np.log(intervals.lower_95["msy_t"] / 0.5)
    values, spare = (26, 26 - 3) if use_cvs else (39, 39 - 4)
    drop = values / 2 * np.log(1 + stats.t.ppf(0.975, spare) ** 2 / spare)
    assert lowest(lambda p: misfit(b0, *p), best.x[1:]).fun - best.fun == pytest.approx(drop, abs=1e-3)
    assert lowest(lambda p: misfit(msy - p[0], *p), best.x[1:]).fun - best.fun == pytest.approx(drop, abs=5e-3)


def test_the_right_shape_and_starting_depletion_recover_the_truth():
    fit = fit_production(*simulated(1e-5, shape=0.5, start=0.8), peak=0.5, initial_depletion=0.8, productivity=0.2)
    shapes = fit.tables["production_shape"].set_index("shape")
    assert shapes.b0_t[0.5] == pytest.approx(1500, rel=1e-4)
    assert shapes.depletion[0.5] < shapes.depletion[1] < shapes.depletion[2]
    assert shapes.b0_t[1] == fit.estimate.b0_t


@settings(max_examples=8)
@given(scale=st.floats(1e-3, 1e6))
def test_the_unit_of_catch_rescales_the_tonnes_and_nothing_else(scale):
    catches, indices = simulated(0.15)
    first, second = (
        fit_production(catches.assign(catch_t=CATCHES * k), indices, productivity=0.2, shapes=[]).tables
        for k in (1, scale)
    )
    for name in ("production_estimate", "production_trajectory", "production_projection"):
        for column in first[name].select_dtypes("number"):
            factor = scale if column.endswith("_t") else 1
            np.testing.assert_allclose(
                second[name][column], factor * first[name][column], rtol=1e-6, atol=1e-9 * factor
            )


def test_projections_and_leslie_depletion():
    fit = fit_production(CATCH, INDEX, **BASELINE, projection_catches_t=[50, 900])
    ahead = fit.tables["production_projection"].query("year == 1994").biomass_t
    assert ahead.tolist() == pytest.approx([fit.estimate.current_biomass_t + fit.estimate.current_production_t - 50, 0])
    line = stats.linregress([80, 183, 362], INDEX.value)
    assert fit.tables["production_fit"].leslie_biomass_t[0] == pytest.approx(-line.intercept / line.slope)


def test_a_rising_index_does_not_bound_b0():
    fit = fit_production(CATCH, INDEX.assign(value=[0.6, 0.7, 1]), **BASELINE)
    assert "do not bound B0" in fit.warnings[0]
    assert np.isnan(fit.estimate.b0_t)
    assert (fit.estimate.is_bounded, fit.estimate.b0_upper_95_t) == (False, np.inf)
    assert fit.plot().axes[0].get_xlabel().startswith("Unfished")


@pytest.mark.parametrize(
    ("catches", "indices", "options", "expected"),
    [
        (CATCH.drop(2), INDEX, {}, "gap in its catch years: there is no catch in 1989"),
        (CATCH.assign(catch_t=CATCH.catch_t - 10), INDEX, {}, "negative catch in 1987"),
        (CATCH, INDEX.assign(year=[1980, 1991, 1992]), {}, "outside the catch years.* in 1980"),
        (CATCH, INDEX.assign(cv=[0.1, 0, 0.1]), {"use_cvs": "index"}, "c.v. that is zero.* in 1991"),
        (CATCH, INDEX[:2], {}, "Too few years"),
        (CATCH, INDEX, {"productivity": "estimate"}, "Set productivity to a number"),
        (CATCH, INDEX, {"curve": "fox", "peak": 0.5}, "peaks at 1/e"),
    ],
)
def test_bad_input_gets_a_plain_message(catches, indices, options, expected):
    with pytest.raises(CpueError, match=expected):
        fit_production(catches, indices, **BASELINE | options)


def test_a_narrow_valley_beside_the_cliff_is_found_in_the_real_rig_series():
    rig = pd.read_csv(shared_data("nz-series/sponz.csv"))
    indices = rig.melt("year", ["cpue", "survey_wcsi"], "series").dropna()
    fit = fit_production(rig.rename(columns={"catch": "catch_t"}), indices, shapes=[])
    profile = fit.tables["production_profile"].query("2300 < b0_t < 3400")
    assert (profile.log_likelihood_drop < 1.92).all()
    assert fit.estimate.b0_t == pytest.approx(3096, rel=0.005)  # from a grid of 600 productivities


def test_pandas_types_and_the_case_of_kinds_do_not_matter():
    plain = fit_production(CATCH, INDEX, **BASELINE).estimate.b0_t
    odd = INDEX.astype({"year": str}).assign(kind="Survey").convert_dtypes()
    assert fit_production(CATCH.astype(float), odd, **BASELINE, shape=0.5).estimate.b0_t == plain
    with pytest.raises(CpueError, match="row 2 of the table, value is inf"):
        fit_production(CATCH, INDEX.assign(value=[1, np.inf, 1]), **BASELINE)


def test_blank_catches_at_either_end_draw_a_warning():
    def blanks(catches, **options):
        return [w for w in fit_production(catches, INDEX, **BASELINE | options).warnings if "blank" in w]

    first, last = CATCH.year.min(), CATCH.year.max()
    padded = CATCH.set_index("year")[["catch_t"]].reindex(range(first - 2, last + 2)).reset_index()
    early, late = blanks(padded)
    assert f"blank in {first - 2}, {first - 1}, so the stock is taken to be unfished in {first}" in early
    assert f"blank in {last + 1}," in late
    assert blanks(padded, initial_depletion=0.8) == [late]
    assert not blanks(CATCH)


def test_a_zero_in_the_middle_of_an_index_can_be_left_out():
    index = pd.concat([pd.DataFrame({"year": [1988, 1989], "value": [1.1, 0]}), INDEX])
    with pytest.raises(CpueError, match=r"1989.*exclude_years"):
        fit_production(CATCH, index, **BASELINE)
    fit = fit_production(CATCH, index, **BASELINE, exclude_years=1989)
    assert fit.estimate.b0_t == fit_production(CATCH, index[index.year != 1989], **BASELINE).estimate.b0_t
