"""What is said of a user's own series: power, bias and the order of the years. All data are simulated."""

import numpy as np
import pandas as pd
import pytest

from analysis import compare, meta_analyse
from analysis.proportionality.power import Evidence, power
from analysis.proportionality.structural import Structural, simulate_bias


def stocks(cpue, reference):
    """One species for each row of the arrays."""
    species, year = np.indices(cpue.shape).reshape(2, -1)
    return pd.DataFrame({"species": species, "year": 2000 + year, "cpue": cpue.ravel(), "reference": reference.ravel()})


def test_unrelated_series_are_never_said_to_tell_shapes_apart():
    fits = compare(stocks(*np.random.default_rng(1).lognormal(0, 0.7, (2, 60, 15)))).estimates
    assert fits.reduction_pct.median() > 85
    assert not fits.power.str.contains("could tell").any()
    assert fits.power[~fits.is_admissible].str.contains("not admissible").all()


def test_the_shared_decline_is_the_true_one_and_a_deep_one_tells_shapes_apart():
    errors = np.random.default_rng(2).lognormal(0, np.sqrt(np.log1p([[[0.25**2]], [[0.2**2]]])), (2, 25, 20))
    shallow = compare(stocks(*errors * np.linspace(1, 0.5, 20))).estimates
    assert shallow.shared_reduction_pct.median() == pytest.approx(50, abs=5)
    assert shallow.reduction_pct.median() > 60
    deep = compare(stocks(*errors * np.linspace(1, 0.1, 20))).estimates
    assert deep.power.str.contains("could tell shapes of 0.5, 1 and 2 apart").mean() > 0.9


@pytest.mark.parametrize(
    ("change", "objection"),
    [({"correlation": 0.44}, "could be chance"), ({"bounds": (0.9, 2.1)}, "both 1 and 2"), ({"scatter": 2}, "scatter")],
)
def test_no_claim_is_made_that_the_fit_contradicts(change, objection):
    """In tables, 20 pairs need a correlation of 0.444, and the 99% point of chi-squared on 18 d.f. is 1.93 × 18."""
    sound = {"correlation": 0.45, "bounds": (0.8, 1.3), "scatter": 1.9}
    assert "could tell shapes" in power(Evidence(20, 0.5, 0.25, 0.2, **sound), 1)[1]
    rows, sentence = power(Evidence(20, 0.5, 0.25, 0.2, **sound | change), 1)
    assert not rows
    assert objection in sentence


def test_the_simulated_bias_matches_the_closed_form_for_one_survey_and_two_series():
    shapes, variances = np.array([1, 0.8]), np.full(3, 0.16)
    truth = 0.2 * np.outer([1, *shapes], [1, *shapes]) + np.diag(variances)
    logs = np.random.default_rng(3).multivariate_normal(np.zeros(3), truth, (40_000, 10))
    logs -= logs.mean(axis=1, keepdims=True)
    s = np.einsum("rni,rnj->ijr", logs, logs) / 9
    phi, first, second = s[0, 1] * s[0, 2] / s[1, 2], s[1, 2] / s[0, 2], s[1, 2] / s[0, 1]
    kept = (phi >= 0.06) & (s[0, 0] > phi) & (s[1, 1] > first**2 * phi) & (s[2, 2] > second**2 * phi)
    found = simulate_bias(Structural(shapes, shapes * np.nan, 0.2, variances, variances * np.nan), 10, 0.06, 1)
    for row, estimates, shape in zip(found, (first[kept], second[kept]), shapes, strict=True):
        assert row["bias"] == pytest.approx(estimates.mean() - shape, abs=2.5 * row["bias_se"])
        assert row["bias_se"] == pytest.approx(estimates.std() / np.sqrt(1000 * kept.mean()), rel=0.15)
        assert row["weighted_bias"] < 0 < row["bias"]


def test_the_bias_is_given_beside_harleys_and_repeats_exactly():
    rng = np.random.default_rng(4)
    survey, *fleets = np.exp(rng.normal(0, 0.8, 20) + rng.normal(0, 0.3, (3, 20)))
    pairs = stocks(np.array(fleets), np.array([survey, survey])).rename(columns={"species": "cpue_series"})
    shapes = compare(pairs, method="structural")
    fits, result = shapes.estimates, meta_analyse(shapes.estimates)
    assert result.priors.simulated_bias_pct[0] == pytest.approx(100 * fits.bias.mean() / fits["shape"].mean())
    for text in (repr(shapes), repr(result)):
        assert f"bias is {result.priors.simulated_bias_pct[0]:+.0f}%" in text
        assert "Harley et al. allow +10%" in text
    assert fits.bias.equals(compare(pairs[::-1], method="structural").estimates.bias)


def test_arrows_join_the_years_in_order():
    pairs = pd.DataFrame({"year": [2003, 2001, 2002], "cpue": [1, 2, 3], "reference": [0.5, 3, 2.5]})
    axes = compare(pairs).plot("curve").axes[0]
    (arrows,) = axes.collections
    np.testing.assert_allclose([arrows.X, arrows.X + arrows.U], [[1.5, 1.25], [1.25, 0.25]])
    np.testing.assert_allclose([arrows.Y, arrows.Y + arrows.V], [[1, 1.5], [1.5, 0.5]])
    assert {text.get_text() for text in axes.texts} == {"2001", "2003"}
