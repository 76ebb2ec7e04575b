"""Six-month steps, mean c.v.s and the catchabilities of CPUE series, after Francis et al. (2001)."""

import numpy as np
import pandas as pd
import pytest

from analysis import check_catchability, find_extreme_years
from tests.support import ROOT
from warehouse import CpueError

BAY_OF_PLENTY = pd.read_csv(ROOT / "examples/bay_of_plenty/biomass.csv").assign(series="BoP")
QUICK = {"replicates": 1000, "default_cvs": [0.2], "added_cvs": [0.2], "error_distribution": "lognorm"}


def halves():
    observed = np.random.default_rng(1).lognormal(0, 0.2, 40)
    rows = {"year": np.repeat(range(1980, 2000), 2), "period": ["AW", "SS"] * 20, "observed": observed}
    return pd.DataFrame(rows).assign(series="lobster", expected=1.0, cv=0.3, kind="cpue")


def pairs(table):
    return check_catchability(table, **QUICK).tables["sign_test"][["successes", "trials"]].iloc[0].tolist()


def test_six_month_steps_pair_each_residual_with_the_second_after_it():
    signs = np.sign(np.log(halves().observed.to_numpy()))
    assert pairs(halves().sample(frac=1, random_state=1)) == [(signs[:-2] == signs[2:]).sum(), 38]
    signs[10] = np.nan  # a missing step breaks two pairs, and shifts no others
    assert pairs(halves().drop(10)) == [(signs[:-2] == signs[2:]).sum(), 36]


def test_kappa_counts_every_step():
    stepped = check_catchability(halves(), **QUICK).tables
    yearly = check_catchability(halves().assign(year=range(40)), **QUICK).tables
    assert stepped["cv_check"][["years", "time_steps"]].iloc[0].tolist() == [20, 40]
    assert stepped["cv_check"].kappa.item() == yearly["cv_check"].kappa.item()
    assert stepped["cv_recommendation"].period.tolist() == halves().period.tolist()
    assert yearly["cv_check"].time_steps.isna().all()


def test_a_period_means_nothing_in_a_series_with_one_value_a_year():
    yearly = halves().assign(year=range(40))
    assert pairs(yearly) == pairs(yearly.drop(columns="period"))


def test_a_year_of_two_steps_meets_an_extreme_year_once():
    fits = pd.DataFrame({"year": 1985, "period": [1, 2], "observed": [0.5, 1.2], "expected": 1.0})
    agreement = find_extreme_years(BAY_OF_PLENTY, fits).tables["extreme_year_agreement"]
    assert agreement[["matches", "trials"]].iloc[0].tolist() == [1, 1]


def test_figure_1_has_each_species_mean_cv_in_each_series():
    cvs = np.random.default_rng(1).uniform(0.05, 0.7, 2 * len(BAY_OF_PLENTY))
    table = pd.concat([BAY_OF_PLENTY, BAY_OF_PLENTY.assign(series="other")], ignore_index=True).assign(cv=cvs)
    table.loc[0, "cv"] = np.nan
    fit = find_extreme_years(table, series="BoP", other_series=["other"], replicates=1000)
    found = fit.tables["species_cv"]
    assert (len(found), found.years.sum()) == (8, 47)
    for row in found.itertuples():
        mean = np.nanmean(table.cv[(table.series == row.series) & (table.species == row.species)])
        assert (row.mean_cv, row.is_precise) == (pytest.approx(mean), mean <= 0.4)
    drawn = np.concatenate([line.get_xdata() for line in fit.plot("cvs").axes[0].lines])
    assert sorted(drawn) == sorted(found.mean_cv)
    assert "cvs" not in find_extreme_years(BAY_OF_PLENTY.assign(cv=np.nan), replicates=1000).figures


def stocks():
    qs = {"a": 2e-5, "b": 6e-5, "c": 3e-8, "d": 4e-3, "e": 5e-3, "hake": 1.0, "no_q": np.nan, "survey": 0.1}
    table = pd.concat(halves()[:8].assign(series=name, q=q, species="LIN") for name, q in qs.items())
    table.loc[table.series == "hake", "species"] = "HAK"
    table.loc[table.series == "survey", "kind"] = "survey"
    return table


def test_cpue_catchabilities_are_compared_within_a_type_and_species_in_one_unit():
    types = {"longline": ["a", "b", "c"], "trawl": ["d", "e", "hake"]}
    as_given = check_catchability(stocks(), comparable_cpue=types, **QUICK)
    found = as_given.tables["cpue_q_check"]
    np.testing.assert_allclose(found.species_ratio, [2000, 2000, 2000, 1.25, 1.25, np.nan])
    assert found.is_plausible.tolist() == [False, False, False, True, True, pd.NA]
    assert as_given.findings.kind.tolist() == ["implausible_q", "q_not_compared"]
    assert len(as_given.plot("cpue_q").axes[0].lines) == 5

    converted = check_catchability(stocks(), comparable_cpue={"line": ["a", "b", "c"]}, q_factors={"c": 1000}, **QUICK)
    np.testing.assert_allclose(converted.tables["cpue_q_check"].species_ratio, 3)
    assert not converted.warnings
    assert check_catchability(stocks(), **QUICK).tables["cpue_q_check"].empty


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        (halves().drop(columns="period"), {}, "more than one row.*period"),
        (halves().assign(period=1), {}, "more than one row"),
        (halves().assign(period=[None, *["SS", "AW"] * 19, "SS"]), {}, "no period in 1980"),
        (stocks(), {"comparable_cpue": {"line": ["a", "x"]}}, "no series.*'x'"),
        (stocks(), {"comparable_cpue": {"line": ["a", "survey"]}}, "kind is not cpue"),
        (stocks(), {"comparable_cpue": {"line": ["a", "no_q"]}}, "no_q, with no q"),
        (stocks(), {"comparable_cpue": {"line": ["a"]}}, "two or more"),
        (stocks(), {"comparable_cpue": {"line": ["a", "b"], "trawl": ["a", "c"]}}, "listed twice"),
        (stocks(), {"q_factors": {"a": 2}}, "not in comparable_cpue"),
    ],
)
def test_bad_input_gets_a_plain_message(table, options, expected):
    with pytest.raises(CpueError, match=expected):
        check_catchability(table, **options, **QUICK)
