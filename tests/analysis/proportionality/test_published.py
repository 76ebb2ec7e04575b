"""Pooling estimates that come with intervals, and no standard errors."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from analysis import meta_analyse
from analysis.proportionality.orthogonal import error_ratio, fit_orthogonal, refit_orthogonal
from analysis.proportionality.published import with_errors_from_intervals
from warehouse import CpueError

K, INF = error_ratio(0.25, 0.2), np.inf
# Dunn et al. (2000).
TABLE_4 = pd.DataFrame(
    [
        *((73.5, 8.0, INF, 9), (6.0, 3.1, 45.1, 9), (4.0, 2.2, 14.0, 9), (3.6, 1.3, INF, 15), (3.3, 1.5, 61.5, 9)),
        *((1.9, 0, INF, 8), (1.6, 0, INF, 3), (1.6, 0, INF, 8), (1.4, 0.7, 3.7, 9), (1.4, 1.0, 2.1, 7)),
        *((1.1, 0.6, 2.2, 13), (1.1, 0.9, 1.3, 18), (0.9, 0, INF, 12), (0.9, 0.6, 1.2, 18), (0.6, 0.4, 1.0, 13)),
        *((0.6, 0.4, 0.9, 9), (0.4, 0.3, 0.6, 18), (0.4, 0.2, 0.6, 11), (0.3, 0, INF, 9), (0.2, 0, INF, 5)),
        *((0.1, 0, 0.9, 8), (0.0, 0, 0.3, 8)),
    ],
    columns=["shape", "lower_95", "upper_95", "pairs"],
).assign(method="orthogonal", error_ratio=K)


def with_errors(table):
    return with_errors_from_intervals(table.assign(se=np.nan, is_admissible=True))


def test_the_errors_found_for_table_4_give_its_printed_intervals_back():
    found = with_errors(TABLE_4)
    assert found.se.isna().equals((TABLE_4.lower_95 == 0) & (TABLE_4.upper_95 == INF))
    for row in found.dropna().itertuples():
        again = refit_orthogonal(row.shape or 1e-6, row.se, row.pairs, K, K)
        # The new interval is centred on the printed estimate. That and the printed bounds may each be 0.05 out.
        values = np.array([row.shape, row.lower_95, row.upper_95])
        of_shape, *of_bounds = np.arctan(values / K) - np.arctan((values - 0.05) / K)
        printed, angles = np.arctan(np.array([[row.lower_95, row.upper_95], [again.lower_95, again.upper_95]]) / K)
        np.testing.assert_allclose(angles, printed, atol=of_shape + np.mean(of_bounds))


def test_table_4_is_pooled_as_a_direct_likelihood_of_its_angles_would_be():
    fit, rows = meta_analyse(TABLE_4), with_errors(TABLE_4).dropna()
    angles, se = np.arctan(rows["shape"] / K), rows.se * K / (K**2 + rows["shape"] ** 2)
    best = optimize.minimize(lambda x: -stats.norm.logpdf(angles, x[0], np.hypot(x[1], se)).sum(), [0.7, 0.3]).x
    prior = fit.priors.iloc[0]
    assert (prior.fits, prior["mean"]) == (16, pytest.approx(K * np.tan(best[0]), rel=1e-4))
    assert 0.5 < prior.mean_lower_95 < 1 < prior.mean_upper_95 < 2  # the paper's conclusion
    assert "estimates_left_out" in set(fit.findings.kind)

    listed = TABLE_4.drop(columns="error_ratio").assign(series=[f"stock {i}" for i in range(22)]).to_dict("records")
    pd.testing.assert_frame_equal(meta_analyse(estimates=listed).priors, fit.priors)
    pd.testing.assert_frame_equal(meta_analyse(TABLE_4[:9], estimates=listed[9:]).priors, fit.priors)


def test_an_interval_gives_the_error_of_the_fit_that_made_it():
    rng, fits = np.random.default_rng(1), []
    for shape, pairs in zip(rng.lognormal(0, 1.5, 200), rng.integers(5, 20, 200), strict=True):
        cpue, reference = np.linspace(1, 0.3, pairs) ** [[shape], [1]] * rng.lognormal(0, 0.22, (2, pairs))
        fits.append(vars(fit_orthogonal(cpue, reference, 0.25, 0.2)) | {"pairs": pairs, "error_ratio": K})
    fits = pd.DataFrame(fits)
    has_lower, has_upper = fits.lower_95 > 0, fits.upper_95 < INF
    assert len(pd.crosstab(has_lower, has_upper).stack().loc[lambda counts: counts > 0]) == 4
    np.testing.assert_allclose(with_errors(fits).se, fits.se.where(has_lower | has_upper), rtol=1e-6)


def test_a_structural_interval_is_symmetrical_and_a_stated_error_is_kept():
    given = pd.DataFrame({"shape": [0.2, 0.9, 1.4], "se": [0.3, 0.1, 0.2], "method": "structural"})
    bounds = given.assign(lower_95=given["shape"] - 1.959964 * given.se, upper_95=given["shape"] + 1.959964 * given.se)
    expected = meta_analyse(given).priors
    pd.testing.assert_frame_equal(meta_analyse(bounds.drop(columns="se")).priors, expected)
    pd.testing.assert_frame_equal(meta_analyse(bounds.assign(upper_95=9)).priors, expected)


ONE = {"series": "hake", "shape": 1.4, "lower_95": 0.7, "upper_95": 3.7}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({}, "nothing to combine"),
        ({"table": TABLE_4.assign(upper_95=5)}, "row 1 of the table, the shape is outside"),
        ({"table": TABLE_4[["shape"]]}, "no column 'se'"),
        ({"estimates": [ONE, ONE | {"lower_95": 2}]}, r"estimates\[2\].*outside"),
        ({"estimates": [{"series": "hake", "shape": 1.4}]}, "se, or lower_95"),
        ({"estimates": [ONE, ONE], "method": "hierarchical"}, "two-stage"),
    ],
)
def test_bad_input_gets_a_plain_message(arguments, expected):
    with pytest.raises(CpueError, match=expected):
        meta_analyse(**arguments)
