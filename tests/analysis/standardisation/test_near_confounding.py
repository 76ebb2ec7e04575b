"""Terms that can hardly be told from year, in simulated fleets whose stock falls to 0.4."""

import numpy as np
import pandas as pd
import pytest

from analysis import standardise
from analysis.standardisation.fitters.stepwise import LIKE_YEAR_NOTE

EXPERIENCE, FALL = "vessel_experience_years", 0.4


def simulated(seed, gain=0.12):
    """Experience does nothing, but each year's new vessels are stronger by `gain`. Length explains some power."""
    rng, rows = np.random.default_rng(seed), []
    for vessel in range(24):
        first, length = max(vessel // 2 - 3, 0), rng.normal()
        power = gain * first + 0.25 * length + rng.normal(0, 0.1)
        years = [year for year in range(first, 12) if (vessel, year) != (0, 5)]
        for experience, year in enumerate(years, 1):
            catches = np.exp(4 + power + np.log(FALL) * year / 11 + rng.normal(0, 0.7, 25))
            rows += [(2001 + year, vessel, experience, length, catch) for catch in catches]
    return pd.DataFrame(rows, columns=["fishing_year", "vessel_id", EXPERIENCE, "length_m", "catch_kg"])


def fall(fit):
    return np.exp(11 * np.polyfit(fit.index.fishing_year, np.log(fit.index.value), 1)[0])


@pytest.mark.parametrize("options", [{}, {"family": "gamma"}, {"force_year": False}])
def test_the_rule_on_total_variance_admits_length_and_not_experience(options):
    fit = standardise(
        simulated(1), random="vessel_id", candidates=[EXPERIENCE, "length_m"], diagnostics=False, **options
    )
    assert fit.terms == ["length_m"]
    assert fit.tables["model_candidate"].query("term == @EXPERIENCE").note.iloc[-1] == LIKE_YEAR_NOTE
    assert fall(fit) == pytest.approx(FALL, rel=0.1)
    assert not fit.warnings


def test_the_papers_rule_alone_is_blind_to_what_is_constant_within_a_vessel():
    fit = standardise(
        simulated(1),
        random="vessel_id",
        candidates=[EXPERIENCE, "length_m"],
        total_variance_rule=False,
        diagnostics=False,
    )
    assert fit.terms == []


@pytest.mark.parametrize("diagnostics", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"random": "vessel_id", "terms": [EXPERIENCE]},
        {"random": "vessel_id", "candidates": [EXPERIENCE], "criterion": "aic"},
        {"terms": ["vessel_id", EXPERIENCE]},
        {"candidates": [f"poly({EXPERIENCE}, 2)"]},
    ],
)
def test_such_a_term_in_the_model_draws_one_warning(options, diagnostics):
    fit = standardise(simulated(1), **options, diagnostics=diagnostics)
    (warning,) = [text for text in fit.warnings if "confounded" in text]
    assert abs(np.log(fall(fit) / FALL)) > 0.2
    assert EXPERIENCE in warning
    assert fit.checks.query("not is_ok").check_name.tolist() == ["near_confounding"]


@pytest.mark.parametrize("options", [{"terms": ["vessel_id"]}, {"random": "vessel_id", "terms": ["length_m"]}])
def test_a_fleet_that_turns_over_quickly_draws_no_warning(options):
    tows = simulated(2).query(f"{EXPERIENCE} <= 4 and fishing_year < 2012")
    assert not standardise(tows, **options, diagnostics=False).warnings


@pytest.mark.parametrize("term", ["net_id", f"vessel_id:{EXPERIENCE}"])
def test_a_term_is_not_exempt_for_having_an_id_in_it(term):
    tows = simulated(1)
    tows["net_id"] = np.where((tows.fishing_year > 2006) ^ ((tows.fishing_year == 2006) & (tows.vessel_id == 3)), 2, 1)
    tows.loc[(tows.net_id == 2) & (tows.fishing_year == 2006), "catch_kg"] *= 0.5  # the one vessel that tried both
    checks = standardise(tows, terms=["vessel_id", term], diagnostics=False).checks
    assert "near_confounding" in set(checks.check_name[~checks.is_ok])
