"""Indices by period and by level, and rates in natural units."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from benchmarks.longline import BASE, longline
from cpue import CpueError, standardise

KM2 = {"middle": 1.0, "north": 5.0, "south": 2.0}


def sets(seed=1, family="lognormal", size=2400, years=4):
    table = longline(seed, family, size, years).sets
    quarter = (table.month - 1) // 3 + 1
    time = table.region + " " + table.fishing_year.astype(str) + " " + quarter.astype(str)
    depth = np.random.default_rng(seed).integers(100, 400, size) + 100 * (table.region == "north")
    table["catch_kg"] *= np.exp(depth / 500) if family != "negative-binomial" else 1
    return table.assign(q=quarter, time=time, bottom_depth_m=depth, rate=table.catch_kg / table.hooks)


def fitted(table, **options):
    return standardise(table, **BASE | {"terms": ["vessel_id"], "diagnostics": False} | options)


def kinds(fit):
    return set(fit.findings.kind)


def centred(values):
    logs = np.log(np.asarray(values, float))
    return np.exp(logs - logs.mean())


def test_each_level_is_canonical_over_its_own_times_with_the_errors_of_least_squares():
    table = sets()
    table = table[~((table.region == "middle") & (table.fishing_year == 2012) & (table.q > 2))]
    ours, theirs = fitted(table).split_index, smf.ols("np.log(rate) ~ 0 + time + vessel_id", table).fit()
    assert len(ours) == 3 * 4 * 4 - 2
    for level, own in ours.groupby("level"):
        names = [f"time[{level} {row.fishing_year} {row.period}]" for row in own.itertuples()]
        centring = np.eye(len(names)) - 1 / len(names)
        covariance = centring @ theirs.cov_params().loc[names, names].to_numpy() @ centring
        np.testing.assert_allclose(own.value, centred(np.exp(theirs.params[names])), rtol=1e-8)
        np.testing.assert_allclose(own.log_se, np.sqrt(covariance.diagonal()), rtol=1e-8)


def test_the_yearly_index_is_the_mean_over_periods_summed_by_size():
    table = sets(family="gamma")
    fit = fitted(table, family="gamma", area_weights={"by": "region", "km2": KM2})
    glm = smf.glm("rate ~ 0 + time + vessel_id", table, family=sm.families.Gamma(sm.families.links.Log())).fit(
        tol=1e-12
    )
    times = table[["time", "region", "fishing_year"]].drop_duplicates()
    names = "time[" + times.time + "]"
    amounts = np.exp(glm.params[names].to_numpy()) * times.region.map(KM2).to_numpy()
    by_year = pd.get_dummies(times.fishing_year).to_numpy().T * amounts
    gradient = by_year / by_year.sum(axis=1, keepdims=True)
    gradient -= gradient.mean(axis=0)
    covariance = gradient @ glm.cov_params().loc[names, names].to_numpy() @ gradient.T
    np.testing.assert_allclose(fit.index.value, centred(by_year.sum(axis=1)), rtol=1e-5)
    np.testing.assert_allclose(fit.index.log_se, np.sqrt(covariance.diagonal()), rtol=1e-4)
    assert "equal_level_weights" not in kinds(fit)
    assert "equal_level_weights" in kinds(fitted(table))
    north = fit.split_index.query("level == 'north'").groupby("fishing_year").rate.mean()
    np.testing.assert_allclose(fit.tables["level_index"].query("level == 'north'").value, centred(north))


def test_an_empty_time_is_filled_from_the_main_effects():
    table = sets()
    table = table[~((table.region == "north") & (table.fishing_year == 2014))]
    fit = fitted(table, terms=[])
    cells, mains = (
        smf.ols(f"np.log(rate) ~ {terms}", table).fit() for terms in ("time", "C(fishing_year) + C(q) + region")
    )
    empty = pd.DataFrame({"fishing_year": 2014, "region": "north", "q": [1, 2, 3, 4]})
    seen = table.drop_duplicates("time")
    rates = pd.concat([seen.assign(rate=np.exp(cells.predict(seen))), empty.assign(rate=np.exp(mains.predict(empty)))])
    totals = rates.groupby("fishing_year").rate.sum()
    np.testing.assert_allclose(fit.index.value, centred(totals), rtol=1e-8)
    np.testing.assert_allclose(fit.index.filled_share, [0, 0, 0, rates.rate.iloc[-4:].sum() / totals[2014]], atol=1e-9)
    assert fit.findings.query("kind == 'filled_times'").severity.tolist() == ["caution"]
    assert fit.index.log_se.iloc[-1] > 1.2 * fit.index.log_se.iloc[0]
    assert len(fit.tables["level_index"]) == 11


def test_a_level_with_a_closed_season_or_a_gap_keeps_its_own_trend():
    table = sets()
    table["catch_kg"] *= np.where(table.region == "south", 0.5 ** (table.fishing_year - 2011), 1)
    table = table[((table.region == "south") == (table.q < 3)) & (table.time != "south 2014 1")]
    fit, alone = fitted(table, terms=[]), fitted(table[table.region == "south"], terms=[], by=None)
    south = fit.tables["level_index"].query("level == 'south'")
    np.testing.assert_allclose(south.value, alone.index.value)
    np.testing.assert_allclose(south.filled_share, alone.index.filled_share, atol=1e-12)


def test_a_thin_time_that_decides_its_year_is_named():
    table = sets()
    table = table[(table.time != "south 2013 2") | ~table.time.duplicated()]
    table.loc[table.time == "south 2013 2", "catch_kg"] *= 40
    assert fitted(table).findings.query("kind == 'thin_times'").years.item() == [2013]


def test_so_is_one_of_two_halves():
    table = sets()
    table = table[
        (table.fishing_year < 2014)
        | (table.month < 7)
        | (table.index == table.query("time == 'north 2014 4'").index[0])
    ]
    table.loc[table.time == "north 2014 4", "catch_kg"] *= 40
    assert "thin_times" in kinds(fitted(table, by=None, period="half"))


def test_a_stated_value_is_never_moved_but_draws_a_warning_where_it_was_not_fished():
    table = sets()
    fit = fitted(table, terms=["bottom_depth_m", "region:bottom_depth_m"], at={"bottom_depth_m": 450})
    rows = fit.split_index.rename(columns={"level": "region", "period": "fishing_quarter"})
    np.testing.assert_allclose(rows.rate, fit.predict(rows.assign(bottom_depth_m=450, hooks=1)).value)
    assert "rate_extrapolated" in kinds(fit)


def test_a_candidate_that_changes_in_a_small_last_year_costs_no_year():
    table = sets(size=6000).query("fishing_year < 2014 or index < 200")
    fit = fitted(table.assign(form_type=table.fishing_year == 2014), period=None, candidates=["form_type"])
    assert len(fit.index) == 4
    assert "confounding" in kinds(fit)


def test_equal_weights_say_what_they_cannot_do():
    table = sets().assign(trip_id=lambda own: own.index // 3)
    options = {"weights": {"equal": ["cell"]}, "by": None}
    assert "equal_weights_with_small_groups" in kinds(fitted(table, **options, random=["trip_id"]))
    labels = {fitted(table, **options, period=own).tables["model_basis"].likelihood.item() for own in (None, "half")}
    assert len(labels) == 2


def test_a_time_that_only_a_stranger_fished_is_left_out_and_filled():
    table = sets()
    others = table[table.time != "south 2013 2"]
    fit = fitted(pd.concat([others, table[table.time == "south 2013 2"].head(2).assign(vessel_id="stranger")]))
    pd.testing.assert_frame_equal(fit.index, fitted(others).index)
    assert fit.tables["model_exclusion"].records.tolist() == [2]


def test_a_level_with_vessels_of_its_own_leaves_the_others_standardised():
    table = sets()
    table = table[(table.region == "south") | ((table.q > 2) == (table.vessel_id < "V5")) | (table.index % 5 == 0)]
    table = table.assign(vessel_id=table.vessel_id.mask(table.region == "south", "own " + table.vessel_id))
    fit, without = fitted(table), fitted(table[table.region != "south"])
    np.testing.assert_allclose(fit.split_index.query("level != 'south'").value, without.split_index.value)
    assert "nested_terms" in kinds(fit)
    # Nor does a vessel's good year become abundance.
    table["catch_kg"] *= np.random.default_rng(1).lognormal(0, 0.5, 999)[
        table.groupby(["vessel_id", "fishing_year"]).ngroup()
    ]
    mixed = fitted(table, period=None, random=["fishing_year:vessel_id"])
    assert mixed.split_index.log_se.min() > 0.1


def test_a_curve_that_interacts_is_not_extrapolated_to_depths_that_a_month_never_fished():
    table = sets()
    table["bottom_depth_m"] = table.bottom_depth_m.where(table.month != 6, 200 + table.bottom_depth_m / 100)
    terms = ["month", "poly(bottom_depth_m, 3)"]
    plain, crossed = (fitted(table, period=None, terms=own) for own in (terms, [*terms, ":".join(terms)]))
    np.testing.assert_allclose(crossed.index.value, plain.index.value, rtol=0.03)
    np.testing.assert_allclose(crossed.index.rate, plain.index.rate, rtol=0.3)


def test_a_vessels_length_beside_its_own_effect_leaves_the_rate_as_it_was():
    table = sets().pipe(lambda own: own.assign(length_m=own.vessel_id.str[1:].astype(int) ** 2))
    options = {"period": None, "by": None}
    with_length = fitted(table, terms=["length_m", "vessel_id"], **options)
    np.testing.assert_allclose(with_length.index.rate, fitted(table, **options).index.rate)


def test_levels_may_be_numbers_or_categories_with_unused_labels():
    table = sets()
    expected = fitted(table, area_weights={"by": "region", "km2": KM2}).index
    numbers = dict(zip(KM2, (1.0, 2.0, 10.0), strict=True))
    km2 = {numbers[name]: size for name, size in KM2.items()}
    for region, sizes in ((table.region.map(numbers), km2), (pd.Categorical(table.region, [*KM2, "west"]), KM2)):
        fit = fitted(table.assign(region=region), area_weights={"by": "region", "km2": sizes})
        pd.testing.assert_frame_equal(fit.index, expected)


def test_a_time_with_no_catch_counts_as_zero_and_is_not_filled():
    table = sets(family="tweedie")
    table.loc[table.time == "north 2013 2", "catch_kg"] = 0
    fit = fitted(table.assign(hooks=1), family="tweedie", terms=[])
    means = table.groupby(["fishing_year", "time"]).catch_kg.mean().groupby("fishing_year").mean()
    np.testing.assert_allclose(fit.index.rate, means, rtol=1e-6)
    assert len(fit.split_index) == 47
    assert {"times_without_catch", "filled_times"} & kinds(fit) == {"times_without_catch"}


@pytest.mark.filterwarnings("ignore:The design matrix is rank-deficient")
@pytest.mark.parametrize("term", ["month", "poly(month, 2)"])
def test_a_nested_term_is_averaged_within_its_period(term):
    table = sets()
    table["rate"] *= np.exp(0.3 * (table.month % 3))
    table["catch_kg"] = table.rate * table.hooks
    fit = fitted(table, by=None, terms=[term], diagnostics=True)
    formula = "C(month)" if term == "month" else "month + I(month ** 2)"
    ols = smf.ols(f"np.log(rate) ~ C(fishing_year):C(q) + {formula}", table).fit()
    expected = [
        np.exp(ols.predict(table[table.q == row.period].assign(fishing_year=row.fishing_year)) + ols.scale / 2).mean()
        for row in fit.split_index.itertuples()
    ]
    np.testing.assert_allclose(fit.split_index.rate, expected, rtol=1e-7)
    assert set(fit.findings.query("severity != 'note'").kind) == {"stress_omitted_term"}  # it has no vessel term


def test_the_effects_of_a_nested_term_do_not_depend_on_its_labels():
    table = sets()
    names = {str(cell): f"z{99 - cell}" for cell in range(12)}
    first, second = (fitted(own, terms=["cell"], diagnostics=True) for own in (table, table.replace({"cell": names})))
    pd.testing.assert_frame_equal(first.split_index, second.split_index)
    pd.testing.assert_frame_equal(first.tables["influence"], second.tables["influence"])
    effects = [fit.tables["term_effect"].set_index("level").effect for fit in (first, second)]
    np.testing.assert_allclose(effects[0], effects[1][effects[0].index.map(names)], atol=1e-9)


def test_a_rate_is_held_where_stated_and_otherwise_averaged_over_the_levels_own_places():
    table = sets()
    ols = smf.ols("np.log(rate) ~ time + vessel_id + bottom_depth_m", table).fit()
    options = {"terms": ["vessel_id", "bottom_depth_m"]}
    north = table[table.region == "north"].assign(time="north 2011 1", vessel_id="V3")
    for at, rows in (({}, north), ({"bottom_depth_m": 250}, north.assign(bottom_depth_m=250))):
        fit = fitted(table, **options, at={"vessel_id": "V3"} | at)
        expected = np.exp(ols.predict(rows) + ols.scale / 2).mean()
        assert fit.split_index.query("level == 'north'").rate.iloc[0] == pytest.approx(expected, rel=1e-8)
    assert fit.tables["reference_value"].value.tolist() == ["V3", "250"]
    assert "rate_extrapolated" in kinds(fitted(table, **options, at={"bottom_depth_m": -250}))


def test_a_yearly_model_has_a_rate_too():
    table = sets(family="delta-gamma")
    options = {"by": None, "period": None, "family": "delta-gamma", "terms": ["vessel_id", "bottom_depth_m"]}
    fit = fitted(table, **options)
    assert fit.split_index.level.isna().all()
    assert fit.split_index.period.isna().all()
    np.testing.assert_allclose(centred(fit.split_index.rate), fit.index.value)
    at = {"vessel_id": "V6", "bottom_depth_m": 200}
    held = fitted(table, **options, at=at)
    rows = pd.DataFrame({"fishing_year": held.index.fishing_year, "hooks": 1, **at})
    np.testing.assert_allclose(held.index.rate, held.predict(rows).value)
    np.testing.assert_allclose(held.index.value, fit.index.value)


@pytest.mark.parametrize(
    "options",
    [
        {"family": "delta-lognormal", "terms": ["vessel_id", "cell", "month"]},
        {"family": "negative-binomial", "terms": ["cell"], "random": ["vessel_id"]},
        {"family": "tweedie", "terms": ["vessel_id", "smooth(bottom_depth_m)"]},
        {"candidates": ["vessel_id", "cell", "region"], "terms": [], "force_year": False, "interactions": True},
    ],
)
def test_every_family_recovers_the_truth_with_its_diagnostics(options):
    family = options.get("family", "lognormal")
    fleet, table = longline(2, family, 2400, 4), sets(2, family)
    fit = fitted(table, **options, diagnostics=True)
    assert fleet.covered(fit.split_index) > 0.85
    assert len(fit.stress_tests)
    assert (fit.split_index.vessel_cv >= fit.split_index.cv - 1e-9).all()
    assert fit.index.vessel_cv.notna().all()
    assert not set(fit.findings.query("severity == 'serious'").kind)
    assert fit.figures[:3] == ["index", "by_level", "by_period"]


def test_intervals_cover_by_period_and_by_level():
    fleets = [longline(seed, sets=2400, years=4) for seed in range(25)]
    tables = [standardise(fleet.sets, **BASE, diagnostics=False).tables for fleet in fleets]
    for name in ("split_index", "level_index"):
        assert 0.92 < np.mean([fleet.covered(own[name]) for fleet, own in zip(fleets, tables, strict=True)]) < 0.98


def test_the_jackknife_of_a_level_is_that_of_real_refits():
    table = sets().query("fishing_year < 2013").copy()
    table["catch_kg"] *= np.exp(
        np.random.default_rng(1).normal(0, 1, 999)[table.groupby(["vessel_id", "time"]).ngroup()]
    )
    fit = fitted(table, period=None, diagnostics=True)
    vessels = table.vessel_id.unique()
    without = [np.log(fitted(table[table.vessel_id != own], period=None).split_index.value) for own in vessels]
    squares = ((np.array(without) - np.log(fit.split_index.value.to_numpy())) ** 2).sum(axis=0)
    widening = stats.t.ppf(0.975, len(vessels) - 1) / 1.96
    log_se = np.maximum(np.sqrt(squares * (1 - 1 / len(vessels))) * widening, fit.split_index.log_se)
    np.testing.assert_allclose(fit.split_index.vessel_cv, np.sqrt(np.expm1(log_se**2)), rtol=1e-5)


def test_a_stress_test_sees_what_moves_only_a_small_level():
    table = sets(size=4000)
    table.loc[table.region == "south", "catch_kg"] /= 100
    table.loc[(table.region == "south") & (table.vessel_id == "V6") & (table.fishing_year == 2014), "catch_kg"] *= 200
    found = fitted(table, diagnostics=True).findings.query("kind == 'stress_one_vessel'")
    assert "south" in found.message.item()
    assert "south" not in found.public_message.item()


@pytest.mark.parametrize("ground", [{"area_weights": {"by": "cell"}}, {"spatial": {"spacing_km": 700}}])
def test_regions_come_from_the_sum_over_their_own_ground(ground):
    fleet = longline(3, sets=2400, years=3)
    fit = fitted(fleet.sets, period="half", **ground)
    assert fit.steps.term[0].endswith("region") == ("area_weights" in ground)
    by_level = fit.tables["level_index"]
    assert np.abs(np.log(by_level.value / fleet.truth(by_level))).max() < 0.12
    assert len(fit.split_index) == 3 * 3 * 2
    assert np.ptp(np.log(fit.tables["area_index"].total / fit.index.value)) < 1e-9


def test_fleets_that_share_the_ground_get_time_effects_of_their_own():
    table = sets()
    table["fleet"] = np.where(table.vessel_id.str[1:].astype(int) % 2, 1, 2)
    table["catch_kg"] *= np.where(table.fleet == 2, 1.3 ** (table.fishing_year - 2011), 1)
    values = fitted(table, by="fleet", period=None, area_weights={"by": "cell"}).split_index.set_index("level").value
    ratio = values["2"].to_numpy() / values["1"].to_numpy()
    np.testing.assert_allclose(ratio, centred(1.3 ** np.arange(4)), rtol=0.12)


def test_periods_count_from_the_start_of_the_fishing_year():
    table = sets()
    calendar = fitted(table)
    assert "periods_from_january" in kinds(calendar)
    shifted = table.assign(month=(table.month + 8) % 12 + 1)
    with_days = shifted.assign(day_of_fishing_year=30.4 * table.month - 15)
    for fit in (fitted(shifted, fishing_year_start_month=10), fitted(with_days)):
        pd.testing.assert_frame_equal(fit.split_index, calendar.split_index)
        np.testing.assert_allclose(pickle.loads(pickle.dumps(fit)).predict(shifted[:9]), calendar.predict(table[:9]))
    own = fitted(table.drop(columns="month").assign(fishing_quarter=table.q))
    pd.testing.assert_frame_equal(own.split_index, calendar.split_index)


def test_creep_and_the_order_of_rows():
    table = sets()
    plain, crept = fitted(table), fitted(table.sample(frac=1, random_state=1), creep_pct=5)
    gain = 1.05 ** (plain.split_index.fishing_year - 2011)
    np.testing.assert_allclose(crept.split_index.rate * gain, plain.split_index.rate)
    np.testing.assert_allclose(crept.split_index.value * centred(gain), plain.split_index.value)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (
            lambda t: t[(t.region != "middle") | (t.fishing_year == 2012)],
            {},
            "region middle has catches in only one year",
        ),
        (lambda t: t.drop(columns="month"), {}, "needs the month"),
        (lambda t: t.assign(month=np.nan), {}, "a month, which their dates do not give"),
        (lambda t: t.assign(month=1), {}, "no periods to tell apart"),
        (lambda t: t.assign(month=t.month + 1), {}, "from 1 to 12"),
        (lambda t: t[(t.region == "middle") == (t.fishing_year < 2013)], {"terms": []}, "on one scale"),
        (lambda t: t.assign(net=t.fishing_year > 2012), {"terms": ["net"]}, "confounded"),
        (lambda t: t, {"by": "regoin"}, "Did you mean 'region'"),
        (lambda t: t, {"at": {"depth": 1}}, "no term uses"),
        (lambda t: t, {"at": {"vessel_id": "V99"}}, "no record with a catch has"),
        (lambda t: t, {"terms": ["month"], "at": {"month": 6}}, "averaged within"),
    ],
)
def test_a_plain_message(change, options, message):
    with pytest.raises(CpueError, match=message):
        fitted(change(sets()), **options)


def test_a_fit_can_be_like_another():
    table = sets(family="tweedie")
    shared = {"at": {"vessel_id": "V3"}, "fishing_year_start_month": 10}
    base = fitted(table, family="tweedie", tweedie_power=1.5, **shared)
    like = standardise(table, like=base, family="gamma", by=None)
    pd.testing.assert_frame_equal(like.split_index, fitted(table, family="gamma", by=None, **shared).split_index)
    grid = pd.DataFrame({"latitude": [-25.0, -5.0], "longitude": 165.0, "area_km2": [1.0, 9.0]})
    base = standardise(table[:600], grid, spatial={"spacing_km": 900, "yearly": "none"}, diagnostics=False)
    assert standardise(table[:600], like=base).tables["area_index"].km2[0] == 10
    assert standardise(table[:600], like=base, spatial=None).tables["area_index"].empty
    with pytest.raises(CpueError, match="names a model of a warehouse"):
        standardise(table, like="base")
