"""Shapes at other ratios of c.v.s, and the warnings for when the defaults decide. All data are simulated."""

import numpy as np
import pandas as pd
import pytest

from analysis import compare, meta_analyse
from tests.support import append, blank_figures, cpue, edit, frame

MULTIPLES = [0.25, 0.5, 1, 2, 4]
BOUNDED = ["shape", "lower_95", "upper_95"]
PRIOR = ["mean", "variance", "mean_lower_95", "mean_upper_95"]
SINCE_ADDED = ["assumed_cpue_cv", "assumed_reference_cv", "cv_source", "own_cpue_cv", "own_reference_cv"]


def stocks(count, shape=1, cpue_cv=0.1, reference_cv=0.3, end=0.4):
    rng, x = np.random.default_rng(2), np.tile(np.linspace(0, np.log(end), 20), count)
    return pd.DataFrame(
        {
            "species": np.repeat([f"S{i}" for i in range(count)], 20),
            "year": np.tile(np.arange(1990, 2010), count),
            "cpue": np.exp(shape * x + rng.normal(0, cpue_cv, len(x))),
            "reference": np.exp(x + rng.normal(0, reference_cv, len(x))),
            "cpue_cv": cpue_cv,
            "reference_cv": reference_cv,
        }
    )


@pytest.fixture(scope="module")
def proportional():
    return stocks(8)


@pytest.fixture(scope="module")
def by_default(proportional):
    return compare(proportional)


def test_each_ratio_is_the_major_axis_of_the_scaled_series():
    pairs = stocks(1)
    rows = compare(pairs).tables["shape_cv_sensitivity"]
    assert rows.ratio_multiple.tolist() == MULTIPLES
    for row in rows.itertuples():
        sds = np.sqrt(np.log1p(np.square([0.2, 0.25 * row.ratio_multiple])))
        logs = np.log(pairs[["reference", "cpue"]].to_numpy())
        run, rise = np.linalg.svd((logs - logs.mean(axis=0)) / sds)[2][0] * sds
        assert row.shape == pytest.approx(rise / run)
        assert (row.verdict == "holds 1") == (row.lower_95 <= 1 <= row.upper_95)


def test_the_pooled_shape_at_each_ratio_is_that_of_fitting_again(proportional, by_default):
    rows = meta_analyse(by_default.estimates).tables["shape_prior_cv_sensitivity"].set_index("ratio_multiple")
    for multiple in MULTIPLES:
        again = meta_analyse(compare(proportional, cpue_cv=0.25 * multiple, reference_cv=0.2).estimates)
        assert rows.loc[multiple, PRIOR].tolist() == pytest.approx(again.priors.loc[0, PRIOR].tolist(), abs=1e-6)
        assert not again.warnings
    assert rows.verdict[[0.25, 1]].tolist() == ["holds 1", "below 1"]


def test_defaults_that_decide_are_warned_of_with_what_the_series_own_cvs_give(proportional, by_default):
    right = compare(proportional, cpue_cv=0.1, reference_cv=0.3)
    prior = meta_analyse(right.estimates).priors.iloc[0]
    assert prior.mean_lower_95 < 1 < prior.mean_upper_95
    assert not right.warnings
    (of_fits,), (of_prior,) = by_default.warnings, meta_analyse(by_default.estimates).warnings
    assert all("cpue_cv = 0.1 and reference_cv = 0.3" in warning for warning in (of_fits, of_prior))
    assert f"{prior['mean']:.2f} ({prior.mean_lower_95:.2f} to {prior.mean_upper_95:.2f})" in of_prior


def test_only_a_cv_that_is_not_set_is_a_default(by_default):
    pairs = stocks(2)
    stated = compare(pairs, cpue_cv=0.25, reference_cv=0.2)
    assert not stated.warnings
    pd.testing.assert_frame_equal(stated.estimates[BOUNDED], compare(pairs).estimates[BOUNDED])
    assert stated.to_results().settings == by_default.to_results().settings
    assert "Set reference_cv from" in compare(pairs, cpue_cv=0.25).warnings[0]


def test_defaults_that_decide_nothing_draw_no_warning():
    fit = compare(stocks(3, shape=0.4, cpue_cv=0.05, reference_cv=0.05, end=0.1))
    assert not fit.warnings
    assert not meta_analyse(fit.estimates).warnings


@pytest.mark.parametrize("cv", [None, 30, "unknown", np.inf, 0])
def test_own_cvs_that_are_no_use_are_not_suggested(cv):
    (warning,) = compare(stocks(1).assign(cpue_cv=cv, reference_cv=cv)).warnings
    assert "own c.v.s" not in warning


def test_stored_and_typed_estimates_still_pool(by_default):
    whole = meta_analyse(by_default.estimates)
    for stored in (by_default.estimates.drop(columns=SINCE_ADDED), by_default.estimates.assign(cv_source=None)):
        pooled = meta_analyse(stored)
        for table in ("shape_prior", "shape_prior_cv_sensitivity"):
            pd.testing.assert_frame_equal(pooled.tables[table], whole.tables[table])
        assert "default c.v.s" in pooled.warnings[0]
    typed = meta_analyse(by_default.estimates[["shape", "se", "error_ratio"]])
    assert typed.priors["mean"][0] == whole.priors["mean"][0]
    assert typed.tables["shape_prior_cv_sensitivity"].empty
    assert "`pairs`" in typed.warnings[0]


def test_structural_estimates_stay_as_they_are(by_default):
    structural = pd.DataFrame({"shape": [0.7, 0.9], "se": 0.2, "method": "structural", "pairs": 15})
    flags = {"is_admissible": True, "is_proper": True}
    rows = meta_analyse(pd.concat([by_default.estimates, structural.assign(**flags)])).tables
    counts = rows["shape_prior_cv_sensitivity"].groupby("group_name")[["fits", "refitted"]].max()
    assert counts.T.to_dict("list") == {"all": [10, 8], "orthogonal": [8, 8]}


@pytest.mark.slow
def test_through_cpue_toml(project):
    index = frame(project, "select fishing_year as year, value from results.cpue_index where analysis = 'stepwise'")
    logs = np.log(index.value)
    # The errors are made uncorrelated with the index, so that the verdicts are the same whatever its values.
    errors = np.random.default_rng(1).normal(size=len(logs))
    errors -= np.polyval(np.polyfit(logs, errors, 1), logs)
    survey = index.assign(series="survey", kind="survey", cv=0.3)
    survey["value"] = np.exp(1.4 * logs + 0.6 * errors * logs.std() / errors.std(ddof=1))
    survey.to_csv(project / "survey.csv", index=False)
    append(project / "cpue.toml", '[[source]]\ntable = "index"\npath = "survey.csv"\n')
    append(project / "cpue.toml", '[comparison.shape]\ncpue = "stepwise"\nreference = "survey"\n')
    with blank_figures():
        assert "reference_cv = 0.3" in cpue(project, "run").err
    assert frame(project, "from results.shape_cv_sensitivity").ratio_multiple.tolist() == MULTIPLES
    assert "if the default c.v.s hold" in (project / "output/report.html").read_text(encoding="utf-8")
    edit(project / "cpue.toml", 'reference = "survey"', 'reference = "survey"\ncpue_cv = 0.25\nreference_cv = 0.2')
    outcome = cpue(project, "fit")
    assert "shape: fitted" in outcome.out
    assert "default" not in outcome.err
