"""What is withheld of targeting and censoring cannot be worked out from the other tables. The data are simulated."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import cpue
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from tests.support import copy_of, frame, set_report

pytestmark = pytest.mark.slow  # it builds a warehouse of its own

THIN_YEAR, TACTICS, LIMIT = 1993, ["BAR", "HOK", "SQU"], 20_000
MODELS = ("tactics", "lone_tactic", "components", "filtered", "limited")


def with_other_species(tows):
    """Three tactics, of which only one vessel used SQU in one year. That vessel alone ever caught SCI."""
    rng = np.random.default_rng(1)
    is_lone = tows.vessel_id == tows.vessel_id[tows.fishing_year == THIN_YEAR].mode()[0]
    tactic = pd.Series(rng.choice(TACTICS, len(tows)), tows.index)
    tactic = tactic.mask((tactic == "SQU") & (tows.fishing_year == THIN_YEAR) & ~is_lone, "HOK")
    catch = tows.catch_kg * tactic.map({"BAR": 1, "HOK": 2, "SQU": 0.2})
    others = {name: np.where(tactic == name, 1e5, 1e3 * rng.integers(0, 2, len(tows))) for name in TACTICS}
    return tows.drop(columns="trip_id").assign(catch_kg=catch, SCI=2e3 * is_lone, **others), is_lone


@pytest.fixture(scope="module")
def reports(small, tmp_path_factory):
    """The open report and the confidential one, each as its page and its text."""
    folder = copy_of(small, tmp_path_factory.mktemp("mix"))
    tows = frame(folder, "from marts.fishery_effort where fishery = 'ling' and catch_kg > 0 order by event_id")
    tows, is_lone = with_other_species(tows)
    species, terms = [*TACTICS, "SCI"], ["vessel_id"]
    clusters = {"method": "clusters", "species": species}
    some_zeros = tows.catch_kg.where((tows.SQU == 0) | (np.arange(len(tows)) % 4 == 0), 0)
    at_limit = (np.arange(len(tows)) % 5 == 0) & (is_lone | (tows.fishing_year != THIN_YEAR))
    fits = {
        "tactics": cpue.standardise(tows, terms=terms, targeting=clusters | {"number": 3}),
        "lone_tactic": cpue.standardise(
            tows.assign(SCI=tows.SCI * 1e4 * (np.arange(len(tows)) % 2)), targeting=clusters | {"number": 4}
        ),
        "components": cpue.standardise(
            tows[is_lone | (tows.fishing_year != THIN_YEAR)], targeting={"method": "components", "species": species}
        ),
        "filtered": cpue.standardise(
            tows.assign(catch_kg=some_zeros), targeting={"method": "stephens-maccall", "species": species}
        ),
        "limited": cpue.standardise(tows.assign(catch_kg=tows.catch_kg.mask(at_limit, LIMIT)), censor={"above": LIMIT}),
    }
    with cpue.Warehouse.open(folder) as warehouse:
        for name, fit in fits.items():
            warehouse.write_results(name, fit)
    found = []
    with duckdb.connect(folder / "warehouse.duckdb") as con:
        for is_confidential in (False, True):
            set_report(con, confidential=is_confidential)
            page = Page()
            found.append((page, str([page.node(section) for section in Contents(con).sections()])))
    return found


def tables_of(report, model):
    start = f"tables/{model}_"
    return {name[len(start) : -4]: rows for name, rows in report[0].tables.items() if name.startswith(start)}


def shares_worked_out(tables):
    """SQU's share of the thin year's records, by each way that a reader has. It is NaN where the way is closed."""
    by_year, index = tables["targeting_year"], tables["cpue_index"].set_index("fishing_year")
    shares = by_year.pivot(index="fishing_year", columns="axis", values="value")
    counts = by_year.pivot(index="fishing_year", columns="axis", values="records")
    effects = tables["term_effect"].query("term == 'tactic'").set_index("level")
    spread = tables["term_distribution"].query("term == 'tactic' and level == 'SQU'").set_index("fishing_year").records
    influence = np.log(tables["influence"].pivot(index="fishing_year", columns="term", values="influence"))
    records, others = index.records[THIN_YEAR], shares.index != THIN_YEAR

    def from_influence(logs):
        """It is the effects weighted by the shares, plus a constant. This way needs HOK's share too."""
        constant = (logs - shares @ effects.effect)[others].mean()
        gaps, known = effects.effect - effects.effect.BAR, shares.HOK[THIN_YEAR]
        return (logs[THIN_YEAR] - constant - effects.effect.BAR - known * gaps.HOK) / gaps.SQU

    def from_plain_rates(rows):
        logs = np.log(rows.set_index("fishing_year").value)
        if logs.isna().any() and abs(logs.sum()) > 1e-9:  # they had a geometric mean of 1
            logs = logs.fillna(-logs.sum())
        return from_influence(logs - np.log(index.value) - influence.vessel_id)

    return pd.Series(
        {
            "stated": shares.SQU[THIN_YEAR],
            "the other shares": 1 - shares.loc[THIN_YEAR, ["BAR", "HOK"]].sum(skipna=False),
            "the other counts": 1 - counts.loc[THIN_YEAR, ["BAR", "HOK"]].sum(skipna=False) / records,
            "the other years": (effects.records.SQU - (shares.SQU * index.records)[others].sum()) / records,
            "records by level": spread.get(THIN_YEAR, np.nan) / records,
            "influence": from_influence(influence.tactic) if "tactic" in influence else np.nan,
            "geometric mean": from_plain_rates(tables["unstandardised_index"].query("series == 'geometric_mean'")),
            "first step": from_plain_rates(tables["step_index"].query("step == 1")),
        }
    )


def test_one_vessels_share_of_a_year_follows_from_an_open_report_in_every_way(reports):
    shares = shares_worked_out(tables_of(reports[0], "tactics"))
    assert shares.stated > 0.02
    np.testing.assert_allclose(shares, shares.stated, rtol=1e-6)


def test_and_from_a_confidential_one_in_none(reports):
    whole, shown = (tables_of(report, "tactics") for report in reports)
    truth, shares = shares_worked_out(whole).stated, shares_worked_out(shown)
    assert list(shares.dropna().index) == ["the other years"]
    # Each of those years' shares is known only to half a step either way.
    by_year, records = shown["targeting_year"], whole["cpue_index"].set_index("fishing_year").records
    assert (by_year.value.dropna() * 20).round(9).mod(1).eq(0).all()
    assert 0.05 * records.drop(THIN_YEAR).sum() / records[THIN_YEAR] > truth
    assert by_year.value.isna().groupby(by_year.fishing_year).sum().loc[lambda count: count > 0].to_dict() == {1993: 2}
    assert (by_year.value - whole["targeting_year"].value).abs().max() <= 0.025 + 1e-9


def test_tactics_with_enough_vessels_keep_their_names_and_effects(reports):
    whole, shown = (tables_of(report, "tactics")["term_effect"].query("term == 'tactic'") for report in reports)
    assert list(shown.level) == TACTICS
    np.testing.assert_allclose(shown.effect, whole.effect)


@pytest.mark.parametrize(("model", "power"), [("tactics", 1), ("components", 2)])
def test_one_vessels_species_does_not_follow_from_the_total_of_the_rest(reports, model, power):
    whole, shown = (tables_of(report, model)["targeting_species"] for report in reports)
    np.testing.assert_allclose((whole.value**power).groupby(whole.axis).sum(), 1, rtol=1e-6)
    assert set(whole.vessels[whole.species == "SCI"]) == {1}
    assert "SCI" not in set(shown.species)
    both = whole.merge(shown, "left", ["axis", "species"], suffixes=("", "_shown"))
    assert set(both.value_shown.isna().groupby(both.axis).sum()) == {2}
    assert (both.value_shown - both.value).abs().max() <= 0.005 + 1e-9


def test_one_vessels_scores_do_not_follow_from_their_mean_of_zero(reports):
    whole, shown = (tables_of(report, "components") for report in reports)
    years = whole["targeting_year"]
    np.testing.assert_allclose((years.value * years.records).groupby(years.axis).sum(), 0, atol=1e-5)
    withheld = shown["targeting_year"].loc[lambda rows: rows.value.isna()].groupby("axis").fishing_year.agg(set)
    assert len(withheld) == years.axis.nunique()
    assert all(THIN_YEAR in own and len(own) == 2 for own in withheld)
    for name in ("influence", "influence_summary", "term_distribution"):
        assert "smooth(mix_1)" in set(whole[name].term)
        assert name not in shown or not shown[name].term.str.contains("mix_").any()
    assert "smooth(mix_1)" in set(shown["term_effect"].term)


def test_a_tactic_of_one_vessel_is_named_nowhere(reports):
    def places(report):
        tables = tables_of(report, "lone_tactic").items()
        return {name for name, rows in tables if rows.eq("SCI").any(axis=None)}

    assert places(reports[0]) >= {"targeting_species", "targeting_year", "term_effect", "term_distribution"}
    assert places(reports[1]) == set()
    assert "SCI" not in reports[1][1].partition("'Provenance'")[0]


def test_the_filters_coefficient_for_one_vessels_species_is_withheld(reports):
    whole, shown = (tables_of(report, "filtered")["targeting_species"].set_index("species").value for report in reports)
    assert whole.notna().all()
    assert set(whole.index) - set(shown.dropna().index) == {"SCI"}


def test_a_year_in_which_one_vessel_reached_the_limit_is_withheld(reports):
    whole, shown = (tables_of(report, "limited")["censoring"].set_index("fishing_year") for report in reports)
    assert whole.above_records.min() > 0
    assert shown.loc[THIN_YEAR].drop(["records", "is_withheld"]).isna().all()
    pd.testing.assert_frame_equal(shown[whole.columns].drop(THIN_YEAR), whole.drop(THIN_YEAR), check_dtype=False)


def test_no_records_tactic_or_bound_is_published_even_in_an_open_report(reports):
    for model in MODELS:
        assert not {"record_targeting", "model_residual"} & set(tables_of(reports[0], model))


def test_the_figures_have_gaps_where_the_tables_do_and_say_so(reports):
    charts = reports[1][0].charts
    for name in ("tactics_targeting_species", "tactics_targeting_years", "limited_censoring"):
        assert "withheld" in charts[f"figures/{name}"].caption
        assert "withheld" not in reports[0][0].charts[f"figures/{name}"].caption
    *tactics, withheld = charts["figures/tactics_targeting_years"].figure().axes[0].containers
    published = tables_of(reports[1], "tactics")["targeting_year"].value
    np.testing.assert_allclose(np.concatenate([own.datavalues for own in tactics]), published.fillna(0))
    assert [round(bar.get_center()[0]) for bar in withheld] == [THIN_YEAR]
    bars = charts["figures/limited_censoring"].figure().axes[0].patches
    assert {round(bar.get_center()[0]) for bar in bars if bar.get_height()} == {1991, 1992, 1994, 1995}
    assert "figures/tactics_cdi_tactic" in reports[0][0].charts.keys() - charts.keys()
