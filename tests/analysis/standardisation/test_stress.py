from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import expit

from analysis import standardise
from analysis.standardisation.diagnostics import stress
from analysis.standardisation.diagnostics.deletion import without_each_vessel
from analysis.standardisation.diagnostics.merging import change_if_merged
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.terms import parse_term
from analysis.standardisation.wording import cv_advice
from benchmarks.coverage import BASE, Flaws, clean_fit, covered, fleet
from warehouse.errors import EstimationError, SettingsError
from warehouse.findings import Audience, written


@pytest.fixture
def clean():
    return fleet(Flaws(), seed=1, vessels=6, tows=1200)[0].assign(event_id=lambda t: "tow " + t.index.astype(str))


def with_zeros(table, chance=0.75):
    return table.assign(catch_kg=table.catch_kg * (np.random.default_rng(0).random(len(table)) < chance))


def quick(table, **options):
    return standardise(table, **BASE | options, diagnostics=False)


def variant(fit, test):
    return fit.tables["stress_index"].query("test == @test").value.to_numpy()


def trend(index):
    return np.expm1(np.polyfit(index.fishing_year, np.log(index.value), 1)[0] * np.ptp(index.fishing_year))


def turning_over(seed, tows=1500):
    """A flat stock, whose later vessels are stronger."""
    rng = np.random.default_rng(seed)
    trip = np.arange(tows) // 6
    year = (np.arange(tows // 6) % 8)[trip]
    vessel = year + rng.integers(0, 6, tows // 6)[trip]
    log_catch = 0.15 * vessel + rng.normal(0, 0.3, tows // 6)[trip] + rng.normal(0, 0.7, tows)
    return pd.DataFrame({"fishing_year": year, "vessel_id": vessel, "trip_id": trip, "catch_kg": np.exp(log_catch)})


def test_errors_by_vessel_are_the_jackknife_of_real_refits():
    table = fleet(Flaws(vessel_year_sd=0.4), seed=2, vessels=5, tows=1000)[0]
    formula = "np.log(catch_kg / duration_h) ~ 0 + C(fishing_year) + C(vessel_id) + C(stat_area)"

    def log_index(rows):
        effects = smf.ols(formula, rows).fit().params.to_numpy()[:10]
        return effects - effects.mean()

    changes = np.array([log_index(table[table.vessel_id != vessel]) - log_index(table) for vessel in range(5)])
    log_se = np.sqrt(4 / 5 * (changes**2).sum(axis=0)) * stats.t.ppf(0.975, 4) / 1.96
    index = standardise(table, **BASE).index
    np.testing.assert_allclose(index.vessel_cv, np.sqrt(np.expm1(np.maximum(log_se, index.log_se) ** 2)), rtol=1e-6)


@pytest.mark.slow
def test_errors_by_vessel_cover_with_five_vessels():
    fleets = [fleet(Flaws(vessel_year_sd=0.3), seed, vessels=5, tows=500) for seed in range(25)]
    indices = [(standardise(table, **BASE).index, truth) for table, truth in fleets]
    assert np.mean([covered(*pair) for pair in indices]) < 0.85
    assert 0.92 < np.mean([covered(*pair, "vessel_cv") for pair in indices]) < 0.995


def test_a_year_with_two_vessels_has_no_vessel_cv(clean):
    fit = standardise(clean[(clean.fishing_year != 2004) | (clean.vessel_id < 2)], **BASE)
    index = fit.index
    assert index.fishing_year[index.vessel_cv.isna()].tolist() == [2004]
    assert (index.advised_cv >= index.cv).all()
    assert "2004" in cv_advice(index, fit.tables["shared_error"])


@pytest.mark.parametrize("family", ["delta-gamma", "tweedie"])
def test_one_huge_catch_is_named(clean, family):
    table = with_zeros(clean)
    table.loc[44, "catch_kg"] = 999_999
    fit = standardise(table, **BASE, family=family)
    (finding,) = fit.findings.query("kind == 'stress_influential_records'").itertuples()
    assert "“tow 44”" in finding.message
    assert not any("its gear" in text for text in fit.warnings)
    assert finding.years == [table.fishing_year[44]]
    assert "tow 44" not in finding.public_message
    np.testing.assert_allclose(
        variant(fit, "without influential records"), quick(table.drop(44), family=family).index.value, rtol=0.25
    )


def test_a_vessel_that_moves_the_index_is_named_and_can_be_hidden(clean):
    name = "Kiwi ”Star”,\nwhich matters most"
    table = clean.assign(vessel_id=clean.vessel_id.astype(str).replace({"2": name}))
    table.loc[(table.vessel_id == name) & (table.fishing_year > 2005), "catch_kg"] *= 12
    fit = standardise(table, **BASE)
    (finding,) = (each for each in fit.to_results().findings if "Kiwi" in each.message())
    public = Audience(is_public=True, vessel_labels={name: "V7"})
    assert finding.kind == "stress_one_vessel"
    assert finding.message(public).startswith("Without vessel V7, which matters most, the index")
    expected = quick(table[table.vessel_id != name]).index.value
    np.testing.assert_allclose(variant(fit, "without each vessel"), expected, rtol=1e-6)


def test_each_variant_is_the_index_of_the_model_that_it_describes(clean):
    table = with_zeros(clean).assign(month=clean.index % 12 + 1, is_core=clean.vessel_id > 0)
    table["altered_by_grooming"] = np.where(table.index % 3 == 0, "speed_kn:out_of_range", None)
    options = {"per": "duration_h", "terms": ["stat_area"], "random": ["vessel_id"]}
    fit = standardise(table, **options, candidates=["month"], threshold=0.5)
    fixed = ["stat_area", "vessel_id"]
    delta = {"terms": {"binomial": fixed, "positive": ["stat_area"]}, "family": "delta-lognormal"}
    others = {
        "all vessels": quick(table.drop(columns="is_core"), **options),
        "zeros included": quick(table, **options | delta),
        "with month": quick(table, **options | {"terms": ["stat_area", "month"]}),
        "fixed vessels": quick(table, terms=fixed),
        "effort as a term": quick(table, **options | {"terms": ["stat_area", "log(duration_h)"]}),
        "creep of 2%": quick(table, **options, creep_pct=2),
        "without altered records": quick(table[table.altered_by_grooming.isna()], **options),
    }
    for test, other in others.items():
        np.testing.assert_allclose(variant(fit, test), other.index.value, rtol=2e-3, err_msg=test)
    row = fit.stress_tests.set_index("test").loc["creep of 2%"]
    assert (row.trend_change, row.is_warning) == (pytest.approx(1.02**-9 - 1), False)
    assert "stress" in fit.figures
    assert quick(table).stress_tests.empty


@pytest.mark.parametrize("setting", ["candidates", "random"])
def test_a_new_net_for_the_whole_fleet_is_a_warning(clean, setting):
    table = clean.assign(net=np.where(clean.fishing_year < 2006, "old", "new"))
    (warning,) = quick(table, **{setting: ["net"]}).warnings
    assert "net" in warning
    assert "2006" in warning


def test_a_binomial_model_says_when_effort_moves_it():
    rng = np.random.default_rng(3)
    year = np.repeat(np.arange(8), 120)
    hooks = 1000 * 1.2**year * rng.uniform(0.8, 1.2, len(year))
    table = pd.DataFrame({"fishing_year": year, "hooks": hooks, "catch_kg": rng.poisson(hooks / 5000)})
    assert any('"log(hooks)"' in text for text in standardise(table, family="binomial", per="hooks").warnings)


def test_a_date_that_hides_the_trend_is_a_warning(clean):
    day = (clean.fishing_year - 2001 + np.random.default_rng(1).random(len(clean))) * 365
    fit = standardise(clean.assign(day=day), per="duration_h", terms=["vessel_id", "day"])
    assert any(text.startswith("Without day") for text in fit.warnings)


def test_areas_that_disagree_are_seen_through_a_random_term():
    clean = fleet(Flaws(), seed=1, tows=8000)[0]
    table = clean.assign(
        catch_kg=clean.catch_kg * np.exp(-0.3 * (clean.fishing_year - 2005) * (clean.stat_area == 406))
    )
    plain, random = (standardise(table, **BASE, random=terms) for terms in ([], ["fishing_year:stat_area"]))
    assert any("each stat_area" in text for text in plain.warnings)
    for fit in (plain, random):
        assert trend(fit.tables["implied_index"].query("level == '406'")) == pytest.approx(
            np.expm1(-0.38 * 9), abs=0.02
        )


def test_a_missing_code_in_a_covariate_is_a_warning(clean):
    table = clean.assign(sst=np.where(clean.index % 50 == 0, -999, 12 + clean.index % 7))
    assert "sst is -999 in 24 records" in quick(table, candidates=["sst"]).warnings[0]


@pytest.mark.slow
def test_few_clean_fleets_draw_a_warning():
    assert sum(bool(clean_fit(seed).warnings) for seed in range(20)) <= 1


def test_vessel_is_chosen_beside_random_trips():
    fits = [
        standardise(turning_over(seed), candidates=["vessel_id"], random=["trip_id"], diagnostics=False)
        for seed in range(8)
    ]
    assert all(fit.terms == ["vessel_id"] for fit in fits)
    assert abs(np.mean([np.log1p(trend(fit.index)) for fit in fits])) < 0.12


def test_random_vessels_that_keep_a_trend_are_a_warning():
    fit = standardise(turning_over(0, 240), random=["vessel_id"])
    assert fit.stress_tests.set_index("test").trend_change["fixed vessels"] < -0.1
    assert any("fixed term" in text for text in fit.warnings)


def test_each_step_has_its_own_theta_in_its_aic(clean):
    rng = np.random.default_rng(5)
    table = clean.assign(catch_kg=rng.negative_binomial(3, 3 / (3 + np.exp(0.5 * clean.vessel_id))))
    steps = standardise(table, family="negative-binomial", terms=["vessel_id"], diagnostics=False).steps
    formulas = ["catch_kg ~ C(fishing_year)", "catch_kg ~ C(fishing_year) + C(vessel_id)"]
    expected = [smf.negativebinomial(formula, table).fit(method="newton", disp=0).aic for formula in formulas]
    np.testing.assert_allclose(steps.aic, expected, atol=0.01)


def test_an_estimated_tweedie_power_counts_in_the_aic(clean):
    free = quick(with_zeros(clean), family="tweedie").tables["model_summary"].iloc[0]
    held = quick(with_zeros(clean), family="tweedie", tweedie_power=free.tweedie_power).tables["model_summary"].iloc[0]
    assert free.aic == pytest.approx(held.aic + 2, abs=0.01)


def test_a_dispersion_from_one_record_is_a_warning_and_the_likelihood_is_offered(clean):
    clean.loc[7, "duration_h"] /= 300
    assert any("Pearson dispersion" in text for text in quick(clean, family="gamma").warnings)
    fit = quick(clean, family="gamma", dispersion="likelihood")
    rate, family = clean.catch_kg / clean.duration_h, sm.families.Gamma(sm.families.links.Log())
    mean = smf.glm("rate ~ C(fishing_year) + C(vessel_id) + C(stat_area)", clean.assign(rate=rate), family=family)
    shape = stats.gamma.fit(rate / mean.fit(method="newton").fittedvalues, floc=0)[0]
    assert fit.tables["model_summary"].dispersion[0] == pytest.approx(1 / shape, rel=0.02)
    assert not any("Pearson" in text for text in fit.warnings)


@pytest.mark.parametrize("family", ["lognormal", "delta-lognormal", "tweedie"])
def test_a_year_with_no_catch_is_left_out(clean, family):
    table = with_zeros(clean)
    fit = quick(table.assign(catch_kg=table.catch_kg * (table.fishing_year != 2004)), family=family)
    np.testing.assert_allclose(fit.index.value, quick(table[table.fishing_year != 2004], family=family).index.value)
    assert any("Nothing was caught in 2004" in text for text in fit.warnings)


def test_a_year_with_no_zeros_has_a_chance_of_one(clean):
    table = with_zeros(clean).mask(clean.fishing_year == 2004, clean, axis=0)
    fit = standardise(table, family="binomial")
    shares = (table.catch_kg > 0).groupby(table.fishing_year).mean()
    np.testing.assert_allclose(fit.index.value, shares / stats.gmean(shares), rtol=1e-5)
    assert any("Every record of 2004" in text for text in fit.warnings)


def test_equal_catches_and_mostly_zeros_are_explained(clean):
    with pytest.raises(EstimationError, match="binomial"):
        standardise(with_zeros(clean.assign(catch_kg=1.0)), family="delta-gamma")
    assert any("caught nothing" in text for text in quick(with_zeros(clean, 0.4)).warnings)


def test_a_steep_depth_curve_is_not_separation(clean):
    depth = np.random.default_rng(2).uniform(50, 1500, len(clean))
    table = with_zeros(clean.assign(depth=depth), expit(2 - ((depth - 400) / 150) ** 2))
    checks = standardise(table, family="binomial", terms=["poly(depth, 2)"], diagnostics=False).checks
    assert checks.set_index("check_name").is_ok["separation"]


@pytest.mark.parametrize("setting", ["terms", "random"])
def test_vessel_effects_are_set_against_length(setting):
    table = fleet(Flaws(), seed=4)[0]
    table = table.assign(length_m=20 + 5.0 * table.vessel_id)
    fit = standardise(table.assign(catch_kg=table.catch_kg * table.length_m**1.5), **{setting: ["vessel_id"]})
    vessels, (line,) = fit.tables["vessel_effect"], fit.tables["vessel_power"].itertuples()
    assert vessels.value.tolist() == [20 + 5 * int(vessel) for vessel in vessels.level]
    expected = stats.linregress(np.log(vessels.value.astype(float)), vessels.effect)
    assert (line.exponent, line.exponent_se, line.r2_pct) == pytest.approx(
        (expected.slope, expected.stderr, 100 * expected.rvalue**2)
    )
    assert abs(line.exponent - 1.5) < 2 * line.exponent_se
    assert len(fit.plot("vessel_power").axes[0].lines[0].get_xdata()) == 12


def test_only_neighbours_with_like_rates_are_merged_across_the_date_line():
    rng = np.random.default_rng(6)
    area, rates = rng.integers(0, 6, 6000), np.array([1, 1, 2, 2, 1, 3])
    longitude = (177.5 + area + rng.uniform(0, 1, len(area)) + 180) % 360 - 180
    table = pd.DataFrame({"fishing_year": rng.integers(2001, 2005, len(area)), "stat_area": area})
    table = table.assign(
        start_latitude=-44.0, start_longitude=longitude, catch_kg=rng.lognormal(np.log(rates[area]), 0.5)
    )
    fit = standardise(table, terms=["stat_area"])
    assert fit.tables["area_group"].area_group.tolist() == [1, 1, 2, 2, 3, 4]
    merged = standardise(table.assign(stat_area=np.array([1, 1, 2, 2, 3, 4])[area]), terms=["stat_area"])
    np.testing.assert_allclose(variant(fit, "merged stat_area"), merged.index.value)


def test_a_variant_has_no_value_for_a_year_that_it_empties(clean):
    table = clean.assign(altered_by_grooming=np.where(clean.fishing_year == 2010, "speed_kn:out_of_range", None))
    fit = standardise(table, **BASE)
    rest, found = quick(table[table.fishing_year < 2010]).index.value, variant(fit, "without altered records")
    np.testing.assert_allclose(found / stats.gmean(found), rest)
    assert "no value for 2010" in fit.stress_tests.explanation[0]
    everything = standardise(table.assign(altered_by_grooming="speed_kn:out_of_range"), **BASE)
    assert "cannot be fitted" in everything.stress_tests.explanation[0]


def test_altered_records_that_the_model_does_not_use_change_nothing(clean):
    table = with_zeros(clean)
    table["altered_by_grooming"] = np.where(table.catch_kg == 0, "speed_kn:out_of_range", None)
    fit = standardise(table, **BASE)
    np.testing.assert_allclose(variant(fit, "without altered records"), fit.index.value)


def test_a_vessel_alone_in_a_year_gives_the_jackknife_of_the_other_years(clean):
    table = clean[(clean.fishing_year != 2001) | (clean.vessel_id == 1)]
    fit = standardise(table, **BASE)
    gap = np.log(quick(table[table.vessel_id != 1]).index.value.to_numpy() / fit.index.value.to_numpy()[1:])
    found = without_each_vessel(list(fit._parts.values())).loc["1"]
    np.testing.assert_allclose(found, [0, *(gap - gap.mean())], atol=1e-6)


def test_a_warning_names_the_year_that_caused_it_and_not_a_thin_one():
    index = Index(np.arange(2001, 2006), np.zeros(5), np.diag([0.01, 0.01, 1, 0.01, 0.01]) ** 2)
    change = Change(replace(index, log_value=np.array([0, 0.3, -0.5, 0.1, 0.1])))
    assert "+35% in 2002" in written(Variant("test", ("Changed",), change).explanation)


def test_a_delta_model_blames_effort_only_beyond_chance_and_in_the_right_part():
    def warnings(seed, power):
        table = with_zeros(fleet(Flaws(), seed, vessels=6, tows=600)[0])
        longer = 1.08 ** (table.fishing_year - 2001)
        table = table.assign(duration_h=table.duration_h * longer, catch_kg=table.catch_kg * longer)
        table["catch_kg"] *= table.duration_h ** (power - 1)
        fit = standardise(table, per="duration_h", terms=["stat_area"], family="delta-lognormal")
        return [text for text in fit.warnings if "log(duration_h)" in text]

    assert sum(len(warnings(seed, power=1)) for seed in range(6)) == 0
    assert "not in proportion" in warnings(0, power=0)[0]


def test_vessel_effects_are_not_set_against_a_length_that_is_in_the_model(clean):
    table = clean.assign(length_m=20 + 5.0 * clean.vessel_id)
    assert standardise(table, terms=["log(length_m)"], random=["vessel_id"]).tables["vessel_power"].empty


def test_one_vessel_is_a_thin_fleet_and_not_a_weak_link(clean):
    (warning,) = standardise(clean.assign(vessel_id="Kaharoa"), diagnostics=False).warnings
    assert "3 vessels" in warning


@pytest.mark.parametrize(("term", "certain_year"), [("smooth(bottom_depth_m)", None), ("month", 1990), ("month", 1991)])
def test_the_jackknife_of_a_chance_does_not_rest_on_rounding(tows, term, certain_year):
    """A fixed vessel that is left out has no information, and nor has a year with no zeros."""
    table = tows.assign(catch_kg=tows.catch_kg + 5 * (tows.fishing_year == certain_year))
    options = {"family": "binomial", "terms": ["vessel_id", term]}
    found, shuffled = (
        without_each_vessel(list(standardise(rows, **options, diagnostics=False)._parts.values()))
        for rows in (table, table.sample(frac=1, random_state=1))
    )
    np.testing.assert_allclose(found, shuffled, atol=1e-5)
    vessel = found.abs().max(axis="columns").idxmax()
    whole, without = (
        np.log(standardise(rows, **options, diagnostics=False).index.value)
        for rows in (table, table[table.vessel_id != vessel])
    )
    np.testing.assert_allclose(
        found.loc[vessel], without - whole, atol=0.35 * np.abs(without - whole).max()
    )  # one step


def test_a_vessel_seen_only_in_a_year_with_no_zeros_is_left_out_of_the_mean_chance(tows):
    table = tows.assign(catch_kg=tows.catch_kg + 5 * (tows.fishing_year == 1997))
    visitor = table[table.fishing_year == 1997].head(20).assign(vessel_id="visitor")
    alone, visited = (
        standardise(rows, family="binomial", terms=["vessel_id"], diagnostics=False).index[["value", "log_se"]]
        for rows in (table, pd.concat([table, visitor]))
    )
    np.testing.assert_allclose(visited, alone, rtol=1e-4)


def drifting_fleet(chances):
    """Its areas are alike in pairs, and it moves among them, so that merging them changes the index."""
    rng, size = np.random.default_rng(4), 8_000
    year = rng.integers(0, 4, size)
    area = rng.binomial(3, 0.2 + 0.2 * year)
    catch = rng.gamma(8, np.exp(np.array([0, 0.07, 1, 1.07])[area])) * (rng.random(size) < np.array(chances)[area])
    table = pd.DataFrame({"fishing_year": 2000 + year, "stat_area": area, "catch_kg": catch})
    return table.assign(start_latitude=-44.0, start_longitude=170.0 + area)


@pytest.fixture
def only_merging(monkeypatch):
    """As if the records were many."""
    monkeypatch.setattr(stress, "MOST_RECORDS", 0)
    monkeypatch.setattr(stress.Stress, "variants", lambda self: list(self._merged_areas()))


def assert_merged_as_if_refitted(table, within, **options):
    fit = standardise(table, **options)
    merged = standardise(table.assign(stat_area=table.stat_area // 2), **options, diagnostics=False)
    assert np.abs(merged.index.value / fit.index.value - 1).max() > 0.002
    np.testing.assert_allclose(variant(fit, "merged stat_area"), merged.index.value, rtol=within)


@pytest.mark.parametrize(("family", "within"), [("lognormal", 1e-9), ("delta-gamma", 2e-3), ("tweedie", 2e-3)])
def test_merging_areas_by_one_step_gives_the_refitted_index(only_merging, monkeypatch, family, within):
    monkeypatch.setattr(stress, "Refits", None)  # so that none can be made
    assert_merged_as_if_refitted(drifting_fleet([0.9] * 4), within, family=family, terms=["stat_area"])


def test_areas_whose_chances_of_a_catch_differ_much_are_merged_by_a_refit(only_merging):
    assert_merged_as_if_refitted(drifting_fleet([0.98, 0.1, 0.7, 0.7]), 1e-6, family="delta-gamma", terms=["stat_area"])


def test_an_area_that_is_aliased_with_a_vessel_is_not_merged_by_one_step():
    table = drifting_fleet([1] * 4)
    table = table.assign(vessel_id=np.where(table.stat_area == 0, 9, table.index % 3), month=1 + table.index % 2)
    terms = ["stat_area", "vessel_id", "month:depth_m"]
    (part,) = standardise(table.assign(depth_m=table.index % 97), terms=terms, diagnostics=False)._parts.values()
    assert change_if_merged(part, parse_term("stat_area"), {"0": 0, "1": 0, "2": 1, "3": 1}) is None


def test_the_constants_that_are_tried_for_zeros_can_be_chosen(clean):
    table = with_zeros(clean)
    usual = standardise(table, **BASE, zero_catch_kg=1)
    chosen = standardise(table, like=usual, stress_zero_catch_kg=[1e-3, 1e-6])
    assert not len(variant(chosen, "another constant for zeros"))
    for fit, test, constant in (
        (usual, "another constant for zeros", 10),
        (chosen, "0.001 for each zero", 1e-3),
        (chosen, "0.000001 for each zero", 1e-6),
    ):
        np.testing.assert_allclose(variant(fit, test), quick(table, zero_catch_kg=constant).index.value)
    assert len(quick(table, like=chosen, family="delta-lognormal").index)  # which inherits neither setting
    with pytest.raises(SettingsError, match="zero_catch_kg, which is not set"):
        quick(table, stress_zero_catch_kg=0.5)
