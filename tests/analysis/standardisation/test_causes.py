"""The search for what makes an index mislead. All the fleets are simulated, by benchmarks/misleading."""

import re
import tomllib
from functools import cache

import ibis
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from analysis import standardise
from analysis.standardisation.causes import piles, subset
from benchmarks.misleading.fishing import OTHERS, sound
from benchmarks.misleading.kinds import FIRST, KINDS
from benchmarks.misleading.sea import FIRST_MONTH, PROGRESS

YEARS = np.repeat(np.arange(2001.0, 2007), 400)
WITH_SETTINGS = {
    "targeting": "targeting",
    "saturation": "hook_saturation",
    "top_five": "short_lists",
    "bag_limit": "catch_limit",
    "trip_limit": "trip_limit",
    "discarding": "small_catches_missing",
    "rounding": "small_catches_missing",
    "schooling": "changing_spread",
    "season_shift": "season_shift",
    "shifting_range": "stress_area_trends",
}
WITHOUT_SETTINGS = {
    "missing_values": "missing_not_at_random",
    "poor_vessels_leave": "stress_omitted_term",
    "preferential": "fishing_places",
    "gear_uptake": "vessel_steps",
    "closure": "ground_lost",
    "zeros_unreported": "no_zeros",
}


def fitted(records, **keywords):
    return standardise(records, fishing_year_start_month=FIRST_MONTH, **keywords)


@cache
def first_fit(name):
    fleet = KINDS[name].simulate(3 if name == "zeros_unreported" else 2)  # that shows in three fleets in four
    return fleet, fitted(fleet.records, **KINDS[name].first)


def warnings_of(fit):
    return fit.findings[fit.findings.severity != "note"]


def trend_of(ratio):
    return np.polyfit(PROGRESS, np.log(ratio), 1)[0]


def settings_in(remedy):
    """The first value that it gives for each key, read as TOML."""
    lines = re.findall(r'\b(?:family|per|period|censor|targeting|area_weights) = (?:\{.*?\}|".*?")', remedy)
    return {key: value for line in reversed(lines) for key, value in tomllib.loads(line).items()}


@pytest.mark.parametrize(("name", "kind"), (WITH_SETTINGS | WITHOUT_SETTINGS).items())
def test_the_real_cause_is_the_one_warning(name, kind):
    assert list(warnings_of(first_fit(name)[1]).kind) == [kind]


@pytest.mark.parametrize("name", WITH_SETTINGS)
def test_the_advised_settings_make_the_stated_change_and_end_the_warning(name):
    fleet, first = first_fit(name)
    (finding,) = warnings_of(first).itertuples()
    remedied = fitted(fleet.records, **{**KINDS[name].first, **settings_in(finding.remedy)})
    before, after = (trend_of(fit.index.value / fleet.truth) for fit in (first, remedied))
    assert abs(after) < 0.6 * abs(before)
    assert np.log1p(finding.trend_change) == pytest.approx(after - before, abs=0.08)
    assert finding.kind not in set(warnings_of(remedied).kind)


@pytest.mark.parametrize("name", ["top_five", "trip_limit", "discarding"])
def test_false_zeros_never_draw_the_advice_to_model_them(name):
    fit = first_fit(name)[1]
    assert not any("delta" in text.lower() or "tweedie" in text.lower() for text in fit.warnings)
    assert not fit.stress_tests.set_index("test").is_warning["zeros included"]


@pytest.mark.parametrize(
    ("family", "keywords"),
    [("lognormal", {}), ("tweedie", {"zeros": "many"}), ("negative-binomial", {"counts": True})],
)
def test_a_sound_fleet_draws_no_warning(family, keywords):
    assert not fitted(sound(1, **keywords).records, **{**FIRST, "family": family}).warnings


def test_the_mean_catches_are_where_a_gamma_model_puts_them():
    first = first_fit("schooling")[1]
    found = first.tables["stress_index"].query("test == 'mean catches'").value
    rows = first.tables["model_residual"].merge(first.index[["fishing_year", "value"]])
    gamma = sm.GLM(
        np.exp(rows.observed),
        pd.get_dummies(rows.fishing_year, dtype=float),
        sm.families.Gamma(sm.families.links.Log()),
        offset=rows.fitted - np.log(rows.value),  # the other terms
    ).fit(tol=1e-12)
    np.testing.assert_allclose(found, np.exp(gamma.params - gamma.params.mean()), rtol=1e-5)


@pytest.mark.parametrize("as_table", [lambda rows: rows.sample(frac=1, random_state=1), ibis.memtable])
def test_a_large_fishery_is_searched_by_whole_trips(as_table, monkeypatch):
    fleet, first = first_fit("trip_limit")
    monkeypatch.setattr(subset, "MOST_RECORDS", 4000)
    rows = fleet.records.assign(event_id=np.arange(len(fleet.records)))
    some, every = (fit.stress_tests.set_index("test").trend_change for fit in (fitted(as_table(rows), **FIRST), first))
    assert 0 < abs(some["trip limit"] - every["trip limit"]) < 0.06


def test_a_trip_limit_that_single_tows_fill_is_found_in_any_unit():
    rows = sound(1, "many").records.filter(["fishing_year", "vessel_id", "trip_id", "duration_h", "catch_kg"])
    earlier = rows.groupby("trip_id").catch_kg.cumsum() - rows.catch_kg
    kept = np.minimum(rows.catch_kg, (226.8 - earlier).clip(lower=0))
    (finding,) = warnings_of(fitted(rows.assign(catch_kg=kept), family="tweedie", per="duration_h")).itertuples()
    assert settings_in(finding.remedy) == {"family": "gamma", "censor": {"trip_limit": 226.8}}


def test_hooks_are_tested_from_the_counts_of_other_species():
    fleet, first = first_fit("saturation")
    (finding,) = warnings_of(
        fitted(fleet.records.drop(columns="effective_hooks"), **KINDS["saturation"].first)
    ).itertuples()
    assert finding.trend_change == pytest.approx(warnings_of(first).trend_change.item(), abs=0.01)


def test_days_as_text_and_the_same_catch_in_other_forms_are_passed_over():
    rows = sound(1).records.drop(columns=["day_of_fishing_year", *OTHERS])
    rows = rows.assign(start_time="25/12/2001", green_kg=1.1 * rows.catch_kg, total_kg=rows.catch_kg + rows.index % 500)
    fit = fitted(rows, **FIRST)
    assert not fit.warnings
    assert "tactics" not in set(fit.stress_tests.test)


def test_rounding_that_starts_part_way_has_a_bound_of_half_its_step():
    catches = np.random.default_rng(1).lognormal(5, 1, len(YEARS))
    rounded = np.where(YEARS > 2003, np.round(catches, -2), catches)
    assert piles.vanishing_catches(rounded, YEARS) == piles.Mark(50, [2004, 2005, 2006], is_rounded=True)


@pytest.mark.parametrize("seed", range(10))
def test_the_screens_pass_over_catches_that_have_no_bound(seed):
    rng = np.random.default_rng(seed)
    weights = rng.lognormal(4 + (YEARS - 2001) * rng.normal(0, 0.2), rng.uniform(0.4, 1.6))
    counts = rng.negative_binomial(2, 2 / (2 + rng.uniform(0.3, 20)), len(YEARS)).astype(float)
    with_true_zeros = weights * (rng.random(len(YEARS)) < 0.6)
    for catches in (weights, counts, with_true_zeros):
        assert piles.upper_limit(catches, YEARS) is None
        assert piles.vanishing_catches(catches, YEARS) is None
    assert piles.least_recorded(with_true_zeros, YEARS) is None


def test_the_strictest_of_several_limits_is_suggested_despite_a_few_breaches():
    catches = np.random.default_rng(1).negative_binomial(2, 0.25, len(YEARS)).astype(float)
    kept = np.minimum(catches, np.select([YEARS < 2003, YEARS < 2005], [np.inf, 10], 6))
    kept[::100] = catches[::100]
    assert piles.upper_limit(kept, YEARS) == piles.Mark(6, [2003, 2004, 2005, 2006])


def test_a_variant_that_loses_most_years_gives_no_figure():
    rows = sound(1).records
    altered = pd.Series("duration_h:out_of_range", rows.index).where(rows.fishing_year > 2003)
    fit = fitted(rows.assign(altered_by_grooming=altered), candidates=FIRST["candidates"])
    test = fit.stress_tests.set_index("test").loc["without altered records"]
    assert not test.is_warning
    assert np.isnan(test.largest_change)
