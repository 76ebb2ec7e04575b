"""Priors and the tables that describe their fits. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.cbook import boxplot_stats
from scipy import optimize, stats

from analysis import meta_analyse
from analysis.proportionality.orthogonal import error_ratio, fit_orthogonal, log_sd
from analysis.proportionality.pooling import pool
from warehouse import CpueError


def proportional_stocks(rng, cvs):
    """Orthogonal fits to ten years of a 50% decline, one for each pair of c.v.s. Every true shape is 1."""
    biomass, rows = np.linspace(1, 0.5, 10), []
    for cpue_cv, reference_cv in cvs:
        cpue, reference = (biomass * rng.lognormal(0, log_sd(cv), 10) for cv in (cpue_cv, reference_cv))
        if (fit := fit_orthogonal(cpue, reference, cpue_cv, reference_cv)).is_rising:
            rows.append((fit.shape, fit.se, error_ratio(cpue_cv, reference_cv)))
    return pd.DataFrame(rows, columns=["shape", "se", "error_ratio"]).assign(method="orthogonal")


@pytest.mark.parametrize("cvs", [[(0.25, 0.2)] * 30, [(0.1, 0.3), (0.3, 0.1)] * 15], ids=["one ratio", "two ratios"])
@pytest.mark.slow
def test_proportional_stocks_pool_to_1(cvs):
    rng, means, covered, as_they_stand = np.random.default_rng(1), [], [], []
    for _ in range(40):
        shapes, se, ratios = proportional_stocks(rng, cvs)[["shape", "se", "error_ratio"]].to_numpy().T
        pooled = pool(shapes, se, ratios)
        lower, upper = pooled.bounds()[:2]
        means.append(pooled.mean)
        covered.append(lower < 1 < upper)
        as_they_stand.append(pool(shapes, se, ratios * np.nan).mean)
    print(f"mean {np.mean(means):.2f}, coverage {np.mean(covered):.0%}, not as angles {np.mean(as_they_stand):.2f}")
    assert np.mean(means) == pytest.approx(1, abs=0.04)
    assert np.mean(covered) >= 0.85
    assert np.mean(as_they_stand) < 0.9


def test_angles_match_a_general_optimiser_and_are_never_adjusted():
    rng, k = np.random.default_rng(2), 1.5
    angle_se = rng.uniform(0.03, 0.1, 25)
    angles = rng.normal(0.5, np.hypot(0.1, angle_se))
    fits = pd.DataFrame({"shape": k * np.tan(angles), "se": k * angle_se / np.cos(angles) ** 2})
    mean, sd = optimize.minimize(
        lambda p: -stats.norm.logpdf(angles, p[0], np.hypot(p[1], angle_se)).sum(), [0.5, 0.1], jac="3-point"
    ).x
    result = meta_analyse(fits.assign(method="orthogonal", error_ratio=k))
    prior = result.priors.iloc[0]
    expected = k * np.tan(mean), (k * sd / np.cos(mean) ** 2) ** 2, stats.norm.cdf(np.arctan(1 / k), mean, sd)
    assert (prior["mean"], prior.variance, prior.mass_below_1) == pytest.approx(expected, rel=1e-5)
    assert np.isnan(prior.adjusted_mean)
    assert not result.warnings
    nearly_equal = meta_analyse(fits.assign(error_ratio=k + 1e-9 * np.arange(25))).priors.iloc[0]
    assert (nearly_equal["mean"], nearly_equal.variance) == pytest.approx(expected[:2], rel=1e-5)
    assert "no `method`" in meta_analyse(fits).warnings[0]
    assert "no `error_ratio`" in meta_analyse(fits.assign(method="orthogonal")).warnings[0]
    with pytest.raises(CpueError, match="no method 'orthogonl'"):
        meta_analyse(fits.assign(method="orthogonl"))


def test_a_mix_of_methods_is_pooled_together_and_apart_and_only_structural_fits_are_adjusted():
    rng = np.random.default_rng(3)
    structural = pd.DataFrame({"shape": rng.normal(1, 0.3, 150), "se": 0.3, "method": "structural"})
    result = meta_analyse(pd.concat([proportional_stocks(rng, [(0.25, 0.2)] * 300), structural]))
    priors = result.priors.set_index("group_name")
    assert priors["mean"]["all"] == pytest.approx(1, abs=0.05)
    assert priors.adjusted_mean.dropna().to_dict() == {"structural": pytest.approx(0.9 * structural["shape"].mean())}
    assert "mixes" in result.warnings[0]


@pytest.fixture(scope="module")
def fits():
    """Sixty structural fits. The short ones to one survey are rejected, and the last was too short to try."""
    rng, i = np.random.default_rng(4), np.arange(60)
    return pd.DataFrame(
        {
            "shape": np.where(i < 59, rng.normal(0.8, 0.2, 60), np.nan),
            "se": 0.2,
            "method": "structural",
            "sigma": np.where(i % 2, 0.5, 0.2) * rng.lognormal(0, 0.05, 60),
            "log_sigma_se": 0.2,
            "gear": np.where(i % 2, "trawl", "seine"),
            "pairs": np.where(i < 10, 9, 15),
            "reference_count": np.where(i < 30, 1, 2),
            "reduction_pct": np.where(i < 59, 75, np.nan),
            "cpue_range": rng.uniform(2, 9, 60),
            "is_admissible": (i >= 10) & (i < 59),
        }
    )


@pytest.fixture(scope="module")
def result(fits):
    return meta_analyse(fits, error_variance_cutoffs=[0, 0.1, 5])


def test_the_cutoff_on_error_variance_leaves_out_the_precise_series(fits, result):
    rows = result.tables["shape_prior_error_sensitivity"].query("parameter == 'shape'")
    good = fits[fits.is_admissible]
    assert rows.fits.tolist() == [49, 24, 0]
    # With equal s.e.s the prior's mean is the plain mean.
    np.testing.assert_allclose(
        rows["mean"], [good["shape"].mean(), good.query("gear == 'trawl'")["shape"].mean(), np.nan]
    )


def test_log_sigma_by_group_is_what_a_box_plot_shows(fits, result):
    row = result.tables["shape_group"].set_index(["parameter", "group_name"]).loc["log_sigma", "trawl"]
    (box,) = boxplot_stats(np.log(fits.query("is_admissible and gear == 'trawl'").sigma))
    assert row["median":].tolist() == pytest.approx([box[name] for name in ("med", "cilo", "cihi", "q1", "q3")])
    assert result.plot("sigma_groups").axes[0].get_ylim()[1] < 0


def test_retained_against_rejected_and_one_survey_against_several(fits, result):
    retention = result.tables["shape_retention"].set_index("measure")
    assert retention.loc["median years"].tolist() == pytest.approx([49, 15, 10, 9, 0], abs=1e-6)
    assert retention.loc["median reference max / min"].tolist() == [49, 4, 10, 4, 1]
    assert retention.retained["share with several surveys"] == pytest.approx(29 / 49)
    surveys = result.tables["shape_survey_count"].set_index("measure")
    chances = stats.hypergeom.pmf(range(11), 59, 30, 10)  # of each number of rejections among fits to one survey
    exact = chances[chances <= chances[10]].sum()
    assert surveys.loc["share admissible"].tolist() == pytest.approx([30, 2 / 3, 29, 1, exact])
    assert surveys.one_survey["median shape"] == fits["shape"][10:30].median()
