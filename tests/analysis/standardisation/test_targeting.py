"""Targeting from the mix of species: the three methods, against other software and simulated truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.spatial.distance import cdist
from statsmodels.multivariate.pca import PCA

from analysis.standardisation.targeting.clusters import _names, mean_silhouette
from cpue import CpueError, standardise
from tests.analysis.standardisation.targeted_fleets import OTHERS, error_in_trend, fleet, true_index

METHODS = ["clusters", "components", "stephens-maccall"]
KIND = "stress_targeting_own_species"


def fit(records, method="clusters", number=None, species=OTHERS, **options):
    options = {"family": "gamma", "per": "duration_h", "terms": ["vessel_id"], "diagnostics": False} | options
    return standardise(records, targeting={"method": method, "number": number, "species": species}, **options)


@pytest.fixture(scope="module")
def sets():
    return fleet(0, tactics=3, tows=1, noise="tweedie", size=1_500)


@pytest.mark.parametrize("shape", [{}, {"tactics": 3, "noise": "tweedie", "stock": 2}], ids=["falling", "rising"])
def test_clusters_recover_the_trend_and_cover_it(shape):
    stock, family = shape.get("stock", 0.5), {"family": shape.get("noise", "gamma")}
    family |= {"tweedie_power": 1.5} if "noise" in shape else {}
    fleets = [fleet(seed, **shape) for seed in range(10)]
    indices, truth = [fit(records, **family).index for records in fleets], true_index(stock)
    plain = standardise(fleets[0], per="duration_h", terms=["vessel_id"], diagnostics=False, **family)
    assert error_in_trend(plain.index, stock) < -0.3
    assert abs(np.mean([error_in_trend(index, stock) for index in indices])) < 0.1
    assert np.mean([(index.lower_95 < truth) & (truth < index.upper_95) for index in indices]) >= 0.9


def test_tactics_are_the_targets_and_are_named_for_them():
    records = fleet(1, tactics=3)
    tables = fit(records).tables
    tactic = tables["record_targeting"].tactic.astype(str)
    assert (tactic == records.aim.map({0: "catch_kg", 1: "a", 2: "e"})).mean() > 0.99
    shares = records[["catch_kg", *OTHERS]].pipe(lambda catches: catches.div(catches.sum(axis=1), axis=0))
    by_species = tables["targeting_species"].pivot(index="axis", columns="species", values="value")
    assert np.allclose(by_species[shares.columns], shares.groupby(tactic).mean())
    caught = records[shares.columns].gt(0).set_index([tactic, records.vessel_id])
    counts = tables["targeting_species"].pivot(index="axis", columns="species")
    assert np.array_equal(counts.records[shares.columns], caught.groupby(level=0).sum())
    assert np.array_equal(counts.vessels[shares.columns], caught.groupby(level=[0, 1]).any().groupby(level=0).sum())
    by_year = tables["targeting_year"].set_index(["axis", "fishing_year"])
    vessels = records.groupby([tactic, "fishing_year"]).vessel_id.nunique()
    assert list(by_year.vessels[by_year.records > 0]) == list(vessels)
    assert np.allclose(by_year.value.unstack(), pd.crosstab(tactic, records.fishing_year, normalize="columns"))


def test_tactics_with_the_same_leading_species_get_distinct_names():
    centres = np.sqrt([[0.6, 0.3, 0.1], [0.8, 0.15, 0.05], [0.6, 0.1, 0.3], [0.1, 0.8, 0.1]])
    assert _names(centres, ["A", "B", "C"]) == ["A + B (60% A)", "A + B (80% A)", "A + C", "B"]


def test_the_silhouette_of_points_on_a_line():
    points = np.array([[0.0], [1], [4], [6], [20]])
    by_hand = np.mean([1 - 1 / 5, 1 - 1 / 4, 1 - 2 / 3.5, 1 - 2 / 5.5, 0])
    assert mean_silhouette(cdist(points, points), np.array([0, 0, 1, 1, 2])) == pytest.approx(by_hand)


def test_a_trip_is_one_vessels_and_an_empty_one_takes_the_commonest_tactic():
    records = fleet(2, shift=(0.6, 0.9))
    records.loc[records.trip_id == 0, ["catch_kg", *OTHERS]] = 0
    whole = fit(records, number=2).tables["record_targeting"].tactic
    assert (whole[records.trip_id == 0] == "a").all()
    renumbered = records.assign(trip_id=records.groupby("vessel_id").trip_id.rank(method="dense"))
    assert fit(renumbered, number=2).tables["record_targeting"].tactic.equals(whole)
    # Numbers that start again each year, and records with no trip, must not be pooled.
    yearly = records.groupby(["vessel_id", "fishing_year"]).trip_id.rank(method="dense")
    for trips, least in ((yearly, 0.97), (records.trip_id.where(records.trip_id % 4 > 0), 0.95)):
        assert (fit(records.assign(trip_id=trips), number=2).tables["record_targeting"].tactic == whole).mean() > least


def test_components_agree_with_statsmodels(sets):
    records = sets.copy()
    records.loc[:9, ["catch_kg", *OTHERS]] = 0
    catches = records[["catch_kg", *OTHERS]][lambda rows: rows.sum(axis=1) > 0]
    roots = catches.div(catches.sum(axis=1), axis=0) ** 0.25
    theirs = PCA((roots - roots.mean()) / roots.std(), standardize=False, normalize=False, method="eig")
    count = min(3, int((theirs.eigenvals / (len(roots) - 1) > 1).sum()))
    ours = fit(records, "components")
    scores = ours.tables["record_targeting"].filter(like="mix_").dropna(axis="columns")
    assert ours.terms == ["vessel_id", *(f"smooth(mix_{k + 1})" for k in range(count))]
    assert np.allclose(scores.loc[roots.index], (theirs.factors * np.sign(theirs.loadings.iloc[0])).iloc[:, :count])
    assert (scores[:10] == 0).all(axis=None)


def test_the_filter_agrees_with_statsmodels_and_counts_what_it_leaves_out(sets):
    ours, has_own = fit(sets, "stephens-maccall", family="delta-gamma"), sets.catch_kg > 0
    theirs = sm.Logit(has_own, sm.add_constant((sets[OTHERS] > 0).astype(float))).fit(disp=False)
    each, chance = ours.tables["record_targeting"], theirs.predict().round(10)
    assert np.allclose(each.chance, chance, atol=1e-5)
    coefficients = ours.tables["targeting_species"].set_index("species").value
    assert np.allclose(coefficients[OTHERS], theirs.params[OTHERS], atol=1e-4)
    threshold = min(np.unique(chance), key=lambda p: abs((chance >= p).sum() - has_own.sum()))
    assert list(each.is_kept) == list(chance >= threshold)
    assert ours.index.equals(
        standardise(
            sets[each.is_kept], family="delta-gamma", per="duration_h", terms="vessel_id", diagnostics=False
        ).index
    )
    assert ours.tables["model_exclusion"].records.sum() == (~each.is_kept).sum() > 0
    assert not ours.warnings


def test_the_filter_bears_separation_a_species_in_every_record_and_a_year_with_none_kept(sets):
    records = sets.assign(always=1.0, friend=sets.catch_kg * (sets.index % 5 == 0), foe=0.0)
    records.loc[records.fishing_year == 2005, ["catch_kg", "friend", "foe"]] = 0, 0, 1
    ours = fit(records, "stephens-maccall", species=[*OTHERS, "always", "friend", "foe"])
    each = ours.tables["record_targeting"]
    assert each.is_kept[records.friend > 0].all()
    assert not each.is_kept[records.foe > 0].any()
    assert ours.tables["targeting_species"].set_index("species").value.isna().loc[lambda x: x].index == ["always"]
    assert "targeting_keeps_no_record" in set(ours.findings.kind)
    assert 2005 not in set(ours.index.fishing_year)


@pytest.mark.parametrize("method", METHODS)
def test_the_order_of_rows_and_species_does_not_matter(method):
    records = fleet(3, tactics=3, tows=3, noise="tweedie", size=1_200).assign(event_id=lambda rows: rows.index)
    number = {"clusters": 5, "components": 1}.get(method)  # too many clusters have the least settled centres
    one, other = fit(records, method, number), fit(records.sample(frac=1, random_state=1), method, number, OTHERS[::-1])
    each = [own.tables["record_targeting"].sort_values("event_id", ignore_index=True) for own in (one, other)]
    pd.testing.assert_frame_equal(*each, check_exact=True)
    assert np.allclose(one.index.value, other.index.value, rtol=1e-5)


@pytest.mark.parametrize(
    ("shape", "number", "is_warned"),
    [({}, None, False), ({"tows": 1}, None, False), ({}, 5, True), ({"tactics": 1}, None, True)],
    ids=["trips", "no trips", "too many clusters", "one target"],
)
def test_a_warning_says_when_clusters_take_the_trend(shape, number, is_warned):
    assert (KIND in set(fit(fleet(1, **shape), number=number, diagnostics=True).findings.kind)) == is_warned


@pytest.mark.parametrize("method", ["clusters", "stephens-maccall"])
def test_the_stress_test_without_targeting_is_the_plain_model(sets, method):
    ours = fit(sets, method, family="lognormal", diagnostics=True)
    plain = standardise(sets, per="duration_h", terms="vessel_id", diagnostics=False)
    assert np.allclose(ours.tables["stress_index"].query("test == 'without targeting'").value, plain.index.value)
    assert not ours.stress_tests.set_index("test").is_warning["without targeting"]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"species": ["a"]}, "at least 2 other species"),
        ({"b": 0.0}, {"species": ["a", "b"]}, "there is only a"),
        ({}, {"species": ["a", "bb"]}, "no column of catches 'bb'"),
        ({}, {"species": None}, "List their columns"),
        ({"a": "some"}, {}, "column of numbers"),
        ({"a": -999.0}, {}, "a is negative"),
        ({}, {"number": 7}, "from 2 to 6"),
        ({}, {"method": "components", "number": 5, "species": ["a", "b"]}, "has only 3"),
        (dict.fromkeys(["catch_kg", *OTHERS], 1.0), {}, "only 1 different mix"),
        ({}, {"method": "stephens-maccall", "number": 2}, "number is for clusters"),
        ({"catch_kg": 1.0}, {"method": "stephens-maccall"}, "no empty records"),
        ({"tactic": "x"}, {}, "makes the column tactic"),
        ({"mix_2": 1.0}, {"method": "components"}, "makes the column mix_2"),
    ],
)
def test_bad_input_gets_a_plain_message(sets, change, options, message):
    with pytest.raises(CpueError, match=message):
        fit(sets.assign(**change), **options)


def test_a_survey_has_no_targeting(sets):
    with pytest.raises(CpueError, match="for a model of a fishery"):
        standardise(sets, survey="S", species="HOK", targeting={"method": "clusters"})
