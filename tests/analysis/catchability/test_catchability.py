from itertools import permutations, product
from math import comb

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import check_catchability, find_extreme_years
from analysis.catchability.extreme_years import _against_environment
from analysis.catchability.residuals import sign_test, standardised
from analysis.catchability.settings import ExtremeYears
from tests.support import ROOT
from warehouse import CpueError

BAY_OF_PLENTY = pd.read_csv(ROOT / "examples/bay_of_plenty/biomass.csv")


def fits(series, years, sd, cv, seed=1, **more):
    observed = np.random.default_rng(seed).lognormal(0, sd, series * years)
    names, year = np.divmod(np.arange(series * years), years)
    return pd.DataFrame(
        {"series": names.astype(str), "year": year, "observed": observed, "expected": 1.0, "cv": cv, **more}
    )


def test_each_residual_is_the_normal_quantile_of_its_distribution():
    sd = np.sqrt(np.log(1.09))
    laws = {
        "norm": stats.norm(5, 1.5),
        "lnorm": stats.lognorm(sd, scale=5 / np.sqrt(1.09)),
        "lognorm": stats.lognorm(0.3, scale=5),
    }
    assert (laws["lnorm"].mean(), laws["lnorm"].std()) == pytest.approx((5, 1.5))
    for name, law in laws.items():
        assert standardised(np.array(7.0), 5, 0.3, name) == pytest.approx(stats.norm.ppf(law.cdf(7)))


def test_kappa_is_0_and_2_at_the_exact_quantiles_of_the_null():
    # The median of 7 values is their 4th order statistic, whose quantiles are known exactly.
    for chance, expected in ((0.025, -2), (0.5, 0), (0.975, 2)):
        masr = stats.t.ppf((1 + stats.beta.ppf(chance, 4, 4)) / 2, 5)
        table = fits(1, 7, 0, 0.1).assign(observed=1 + 0.1 * masr)
        assert check_catchability(table, error_distribution="norm").tables["cv_check"].kappa[0] == pytest.approx(
            expected, abs=0.03
        )


def test_the_balancing_cvs_recover_simulated_process_error():
    table = fits(40, 30, sd=np.hypot(0.15, 0.2), cv=0.15, kind="survey", error_distribution="lognorm")
    tables = check_catchability(table, replicates=20_000).tables
    balance = tables["cv_balance"].query("kind == 'survey'").set_index(["adjustment", "cv"])
    assert (balance.balancing_cv["added", 0], balance.balancing_cv["default", 0.1]) == pytest.approx(
        (0.2, 0.25), abs=0.025
    )
    assert balance.above_2["added", 0] == (tables["cv_check"].verdict == "too small").sum() > 20


def test_the_papers_sign_tests():
    assert sign_test(246, 405)["p_value"] < 0.001
    assert sign_test(13, 18)["p_one_sided"] == pytest.approx(0.048, abs=5e-4)
    assert sign_test(20, 53)["p_value"] == pytest.approx(stats.binomtest(20, 53).pvalue)
    assert round(sign_test(20, 53)["p_value"], 3) == 0.098  # the paper prints 0.07
    assert sign_test(8, 12)["p_value"] == pytest.approx(0.39, abs=5e-3)
    table = fits(1, 6, 0, 0.2).assign(year=[1, 2, 3, 5, 6, 7], observed=[2, 2, 0.5, 0.5, 0.5, 0.5])
    assert check_catchability(table).tables["sign_test"][["successes", "trials"]].iloc[0].tolist() == [3, 4]


def test_recommended_cvs_and_the_papers_gurnard():
    table = fits(
        3,
        4,
        0.2,
        [0.3, 0.3, 0.1, 0.5] * 3,
        kind=["survey"] * 8 + ["cpue"] * 4,
        species="GUR",
        q=np.repeat([0.0039, 0.31, 9], 4),
    )
    tables = check_catchability(table).tables
    assert tables["cv_recommendation"].recommended_cv.round(2).tolist()[4:] == [
        0.36,
        0.36,
        0.22,
        0.54,
        0.2,
        0.2,
        0.2,
        0.2,
    ]
    assert check_catchability(table, use_mean_cv=True).tables["cv_recommendation"].recommended_cv[3] == pytest.approx(
        0.36, abs=1e-3
    )
    assert tables["q_check"].reason.str.contains("79-fold").tolist() == [True, True]
    assert tables["q_check"].reason.str.contains("below 0.01").tolist() == [True, False]


def test_the_bay_of_plenty_matches_tables_5_and_6():
    residuals = pd.DataFrame({"series": ["a", "b", "c"], "year": 1985, "observed": [1, 1, 3], "expected": 2})
    variables = pd.DataFrame({"year": BAY_OF_PLENTY.year.unique(), "value": [0, 1, 0, -3, 0, 0]})
    tables = find_extreme_years(BAY_OF_PLENTY, residuals, variables).tables
    years = tables["extreme_year"]
    assert years.mean_rank.tolist() == [2.25, 1.25, 4.75, 4.5, 3.75, 4.5]
    assert years.direction.tolist() == ["average", "low", *["average"] * 4]
    assert years.p_value[1] == pytest.approx(0.045, abs=0.002)
    assert ((years.rank_deviation > years.threshold) == (years.direction != "average")).all()
    assert tables["extreme_year_ratio"].round(1).to_numpy().tolist() == [
        [1983, 1985, 1.2, 1, 4],
        [1990, 1985, 3.0, 3, 4],
    ]
    agreement = tables["extreme_year_agreement"]
    assert agreement[["matches", "trials", "expected"]].round(2).to_numpy().tolist() == [[2, 3, 1.5], [0, 1, 0.17]]


@pytest.mark.parametrize(("extreme", "years", "printed"), [(1, 5, 0.20), (1, 9, 0.11), (2, 9, 0.44), (3, 5, 1.80)])
def test_chance_agreement_matches_table_a4(extreme, years, printed):
    labels = pd.DataFrame({"year": range(years), "direction": ["low"] * extreme + ["average"] * (years - extreme)})
    variables = labels.assign(value=[10 * (-1) ** i for i in range(extreme)] + [0] * (years - extreme))
    (found,) = _against_environment(labels, variables, ExtremeYears())
    assert (found["matches"], round(found["expected"], 2)) == (extreme, printed)
    assert found["p_value"] == pytest.approx(1 / comb(years, extreme))


def test_ties_and_gaps_match_exact_enumeration():
    table = pd.DataFrame({"a": [1, 2, 3, 4], "b": [0, 0, 5, 7], "c": [1, np.nan, 2, 3]}).rename_axis("year")
    years = find_extreme_years(table.reset_index().melt("year", var_name="species")).tables["extreme_year"]
    np.testing.assert_allclose(years.mean_rank, [(1 + 1.5 + 1.25) / 3, 1.75, (3 + 3 + 2.5) / 3, (4 + 4 + 3.75) / 3])
    largest = np.array(
        [
            np.abs(np.nanmean([a, b, [c[0], np.nan, *c[1:]]], axis=0) - 2.5).max()
            for a, b, c in product(*map(permutations, ([1, 2, 3, 4], [1.5, 1.5, 3, 4], [1.25, 2.5, 3.75])))
        ]
    )
    np.testing.assert_allclose(years.p_value, [(largest >= d - 1e-9).mean() for d in years.rank_deviation], atol=0.005)


def test_the_variants_find_a_year_that_moves_two_groups_apart():
    rng = np.random.default_rng(1)
    biomass = pd.DataFrame(rng.lognormal(0, 0.2, (8, 20))).rename_axis("year")
    biomass.loc[3] *= np.where(np.arange(20) < 13, 5, 0.2)
    table = (
        biomass.reset_index().melt("year", var_name="species").assign(cv=lambda t: np.where(t.species < 13, 0.2, 0.6))
    )
    tables = find_extreme_years(table, replicates=5000).tables
    assert tables["extreme_year"].direction[3] == "average"
    found = tables["extreme_year_variant"].query("is_extreme and year == 3")
    assert found.variant.tolist() == ["precise_species", "mean_deviation", "two_groups"]


@pytest.mark.parametrize(
    ("function", "table", "expected"),
    [
        (check_catchability, fits(1, 5, 0.1, [0.2, 0, 0.2, 0.2, 0.2]), "c.v. that is zero.* in 1"),
        (check_catchability, fits(2, 3, 0.1, 0.2), "Too few years"),
        (check_catchability, fits(1, 5, 0.1, 0.2, error_distribution="gamma"), "Use norm, lnorm or lognorm"),
        (find_extreme_years, BAY_OF_PLENTY.query("species == 'SNA'"), "Too few years or species"),
        (find_extreme_years, BAY_OF_PLENTY.query("year < 1990"), "Too few years or species"),
    ],
)
def test_bad_input_gets_a_plain_message(function, table, expected):
    with pytest.raises(CpueError, match=expected):
        function(table)


def test_an_index_that_two_models_fit_is_checked_in_each_and_said_to_count_twice():
    observed = np.random.default_rng(3).lognormal(0, 0.2, 12)
    one = pd.DataFrame({"series": "trawl", "year": range(2000, 2012), "observed": observed, "cv": 0.2, "kind": "cpue"})
    first, second = one.assign(analysis="a", expected=1.0), one.assign(analysis="b", expected=1.5)
    both = check_catchability(pd.concat([first, second]), replicates=1000)
    alone = [check_catchability(fit, replicates=1000) for fit in (first, second)]
    assert both.tables["cv_check"].series.tolist() == ["a/trawl", "b/trawl"]
    assert both.tables["cv_check"].kappa.tolist() == [fit.tables["cv_check"].kappa.item() for fit in alone]
    assert alone[0].tables["cv_check"].series.item() == "trawl"
    assert not alone[0].warnings
    assert "count 2 times" in both.warnings[0]
