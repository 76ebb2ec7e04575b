"""Intervals from short series, an index that rises above its start, and curves overlaid."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import fit_production
from benchmarks.production_coverage import B0, CATCHES, LIGHT, biomass, coverage, searches, spread, warned
from cpue import CpueError, ProductionFit
from tests.analysis.production.test_production import BASELINE, CATCH, INDEX

KNOWN = {"peak": 0.5, "productivity": 0.2, "shapes": []}


def history(catches):
    return pd.DataFrame({"year": 2000 + np.arange(len(catches)), "catch_t": catches})


@pytest.mark.slow
def test_the_interval_covers_b0_with_three_index_values():
    covered, with_large_sample_drop = coverage(searches(100, spread(3)))
    assert covered >= stats.binom.ppf(0.01, 100, 0.95) / 100 > with_large_sample_drop


def test_the_ends_of_the_interval_are_where_an_f_test_rejects():
    index = pd.DataFrame({"year": [2002, 2007, 2012], "value": biomass(CATCHES, 1)[[2, 7, 12]] * [1.02, 0.97, 1.01]})
    fit = fit_production(history(CATCHES), index, **KNOWN)

    def squares(b0):
        return np.log(index.value / biomass(CATCHES * B0 / b0, 1)[[2, 7, 12]]).var()

    for end in (fit.estimate.b0_lower_95_t, fit.estimate.b0_upper_95_t):
        assert stats.f.sf(squares(end) / squares(fit.estimate.b0_t) - 1, 1, 1) == pytest.approx(0.05, abs=1e-4)
    axes = fit.plot("profile").axes[0]
    assert axes.lines[-1].get_ydata()[0] == fit.estimate.interval_drop < axes.get_ylim()[1]


def test_given_cvs_keep_the_usual_drop_and_two_values_cannot_estimate_one():
    survey = INDEX.assign(series="survey", cv=0.1)
    fit = fit_production(CATCH, survey, **BASELINE, use_cvs="survey")
    assert fit.estimate.interval_drop == pytest.approx(1.9207, abs=1e-4)
    both = pd.concat([survey, INDEX[:2].assign(series="pots")])
    assert "pots has too few years" in fit_production(CATCH, both, **BASELINE, use_cvs="survey").warnings[0]


def test_an_index_that_rises_above_its_start_points_to_initial_depletion():
    values = biomass(LIGHT, 0.3) * np.random.default_rng(1).lognormal(0, 0.05, 26)
    index = pd.DataFrame({"series": "pots", "year": range(2000, 2026), "value": values})

    def advice(**options):
        found = fit_production(history(LIGHT), index, **KNOWN, **options).warnings
        return " ".join(warning for warning in found if "initial_depletion" in warning)

    assert (warning := advice()).startswith("pots rises to 2.6 times its start, from 2000 to 2002")
    assert "unfished in 2000" in warning
    assert "initial_depletion = 0.3 fits best" in warning
    assert "at 60% of B0" in advice(initial_depletion=0.6)
    assert not advice(initial_depletion=0.3)


def test_a_recovery_that_the_catches_explain_draws_no_warning():
    assert warned(searches(6, np.arange(12, 25))) == 0


def test_the_overlaid_curves_have_table_6s_msy_and_b0():
    printed = {"A": ({}, 647, 78), "C": ({"productivity": 0.8}, 438, 140), "E": ({"curve": "pella-tomlinson"}, 657, 79)}
    fits = {name: fit_production(CATCH, INDEX, **BASELINE | changes) for name, (changes, *_) in printed.items()}
    lines = ProductionFit.plot_curves(fits).axes[0].lines[::2]
    for line, (name, (_, b0, msy)) in zip(lines, printed.items(), strict=True):
        x, y = line.get_data()
        assert line.get_label().startswith(name)
        assert (x[-1], y[-1], x[y.argmax()], y.max()) == pytest.approx((b0, 0, 0.4 * b0, msy), abs=1)
    with pytest.raises(CpueError, match="up has no estimate of B0"):
        ProductionFit.plot_curves({"up": fit_production(CATCH, INDEX.assign(value=[0.6, 0.7, 1]), **BASELINE)})
