"""The mix of species, the bounds that lists and trips set, and effective hooks. The longline sets are simulated."""

import numpy as np
import pandas as pd
import pytest

from analysis import standardise
from tests.support import cpue, frame, rows
from warehouse import Warehouse
from warehouse.errors import SettingsError
from warehouse.settings import Settings
from warehouse.settings.section import validated

pytestmark = pytest.mark.slow

SPECIES = ["BAS", "BNS", "HAP", "LIN", "RIB", "SPD"]
SETTINGS = """\
fishing_year_start_month = 1
source = [
    { table = "effort", path = "sets.csv" },
    { table = "catch", path = "catch.csv", columns = { catch_count = "fish" } },
]
grooming = { enabled = false }
variables = { free_share = "effective_hooks / hooks" }

[fishery]
all = { species = "LIN", measure = "weight" }
top = { like = "all", top_species = 3, areas = ["A"] }
pair = { like = "all", species = ["BAS", "HAP"], top_species = 3 }
days = { like = "all", resolution = "vessel_day", top_species = 3, methods = ["BLL"] }
default_days = { like = "all", resolution = "vessel_day" }
counted = { species = "LIN", measure = "number", top_species = 3 }
derived = { species = "LIN", catch_kg = "catch_kg * 2", top_species = 3 }
full = { like = "all", top_species = 3, where = "least_listed_kg > 10 and free_share < 0.9" }
"""


@pytest.fixture(scope="module")
def sets():
    """Dates have no times, and neither they nor the ids follow the rows. Lists hold 3 species until 2003.

    Each vessel uses the same ids for its trips every year.
    """
    random, size = np.random.default_rng(3), 900
    year, day = random.integers(2001, 2005, size), random.integers(1, 21, size)
    return pd.DataFrame(
        {
            "event_id": [f"e{number}" for number in random.permutation(size)],
            "vessel_id": random.choice(["V1", "V2", "V3"], size),
            "trip_id": np.where(day == 20, None, [f"t{own // 5}" for own in day]),
            "start_time": pd.to_datetime({"year": year, "month": 3, "day": day}),
            "form_type": np.where(year < 2003, "LCE", "ERS - Lining"),
            "method": random.choice(["BLL", "BLL", "BLL", "DL"], size),
            "stat_area": random.choice(["A", "B"], size),
            "hooks": random.choice([0, 20, 200, 1000], size, p=[0.02, 0.18, 0.4, 0.4]),
        }
    ).set_index("event_id")


@pytest.fixture(scope="module")
def catches(sets):
    random = np.random.default_rng(4)
    catches = pd.MultiIndex.from_product([sets.index, SPECIES], names=["event_id", "species"]).to_frame(index=False)
    catches = catches[random.random(len(catches)) < 0.5]
    catches["catch_kg"] = random.uniform(0.1, 60, len(catches)).round(4)
    catches["fish"] = np.where(random.random(len(catches)) < 0.02, np.nan, np.ceil(catches.catch_kg / 4))
    has_room = catches.event_id.map(sets.form_type) != "LCE"
    return catches[has_room | (catches.groupby("event_id").catch_kg.rank(ascending=False) <= 3)]


@pytest.fixture(scope="module")
def lines(built, sets, catches):
    def make(folder):
        sets.to_csv(folder / "sets.csv")
        zeros = pd.DataFrame({"event_id": sets.index[:50], "species": "SCH", "catch_kg": 0, "fish": 0})
        pd.concat([catches, zeros]).to_csv(folder / "catch.csv", index=False)
        (folder / "cpue.toml").write_text(SETTINGS)
        cpue(folder, "refresh")

    return built("other_species", make)


def table(folder, name, fishery):
    return frame(folder, f"from marts.{name} where fishery = ? order by event_id", fishery).set_index("event_id")


def record_of(sets, fishery):
    """The record that each of a fishery's events is part of."""
    if fishery == "days":
        kept = sets[sets.method == "BLL"]
        return kept.index.to_series().groupby([kept.vessel_id, kept.start_time]).transform("min")
    return sets.index.to_series()[sets.stat_area.eq("A") | (fishery != "top")]


def ranked(sets, catches, fishery):
    summed = catches.groupby([catches.event_id.map(record_of(sets, fishery)), "species"]).catch_kg.sum()
    places = summed.rename({"HAP": "BAS"} if fishery == "pair" else {}, level="species")  # a list takes one place
    totals = places.groupby(["event_id", "species"]).sum()
    rank = totals.groupby("event_id").rank(ascending=False)
    return summed, rank.reindex(places.index).set_axis(summed.index), totals[rank == 3].droplevel("species")


@pytest.mark.parametrize(("fishery", "places"), [("all", 6), ("top", 3), ("pair", 3), ("days", 3)])
def test_the_mix_has_each_listed_catch_and_adds_up_to_the_records_own(lines, sets, catches, fishery, places):
    summed, rank, _ = ranked(sets, catches, fishery)
    mix, records = table(lines, "species_mix", fishery), table(lines, "fishery_effort", fishery)
    pd.testing.assert_series_equal(mix.set_index("species", append=True).catch_kg.sort_index(), summed[rank <= places])
    own = mix[mix.is_own].groupby("event_id").catch_kg.sum().reindex(records.index, fill_value=0)
    np.testing.assert_allclose(own, records.catch_kg)


@pytest.mark.parametrize("fishery", ["top", "pair", "days"])
def test_the_least_listed_is_the_last_place_and_no_listed_catch_is_under_it(lines, sets, catches, fishery):
    *_, third = ranked(sets, catches, fishery)
    records = table(lines, "fishery_effort", fishery)
    np.testing.assert_allclose(records.least_listed_kg, third.reindex(records.index))
    assert (records.catch_kg == records.least_listed_kg).sum() > 10
    assert not records.catch_kg.between(0, records.least_listed_kg, inclusive="neither").any()


@pytest.mark.parametrize("fishery", ["all", "default_days", "counted", "derived"])
def test_there_is_no_bound_unless_it_is_asked_for_and_in_the_unit_of_the_catch(lines, fishery):
    assert table(lines, "fishery_effort", fishery).least_listed_kg.isna().all()


@pytest.mark.parametrize("fishery", ["all", "top", "days"])
def test_effective_hooks_are_rothschilds(lines, sets, catches, fishery):
    record, records = record_of(sets, fishery), table(lines, "fishery_effort", fishery)
    fish = catches.groupby(catches.event_id.map(record)).fish.agg(lambda fish: fish.sum(skipna=False))
    fish, hooks = fish.reindex(records.index, fill_value=0), records.hooks
    share = np.minimum(fish / hooks, 1 - 0.5 / hooks).where(hooks > 0)
    expected = (hooks * share / -np.log1p(-share)).where((fish > 0) & (hooks > 0), hooks).where(fish.notna())
    assert all(case.any() for case in (fish.isna(), fish == 0, fish > hooks))
    np.testing.assert_allclose(records.effective_hooks, expected)


def test_filters_and_variables_can_read_both(lines):
    every = table(lines, "fishery_effort", "top").query("least_listed_kg > 10 and effective_hooks < 0.9 * hooks")
    assert len(every) > 10
    assert list(table(lines, "fishery_effort", "full").query("stat_area == 'A'").index) == list(every.index)


@pytest.mark.parametrize(
    ("fishery", "column", "measure", "factor"),
    [
        ("top", "earlier_catch_kg", "catch_kg", 1),
        ("days", "earlier_catch_kg", "catch_kg", 1),
        ("derived", "earlier_catch_kg", "catch_kg", 2),
        ("counted", "earlier_catch_count", "fish", 1),
    ],
)
def test_a_trip_is_totalled_by_day_and_row_before_any_filter(lines, sets, catches, fishery, column, measure, factor):
    caught = catches[catches.species == "LIN"].set_index("event_id")[measure].reindex(sets.index, fill_value=0)
    on_trips = sets.assign(caught=caught * factor).dropna(subset="trip_id").sort_values("start_time", kind="stable")
    trips = on_trips.groupby(["vessel_id", "trip_id", on_trips.start_time.dt.year]).caught
    earlier = trips.transform(lambda trip: trip.shift(fill_value=0).cumsum(skipna=False))
    expected = earlier.groupby(record_of(sets, fishery).reindex(earlier.index)).first(skipna=False)
    found = table(lines, "trip_catch", fishery)
    assert list(found.index) == list(expected.index)
    assert expected.isna().any() == (measure == "fish")
    np.testing.assert_allclose(found[column], expected)
    assert found.filter(like="earlier").drop(columns=column).isna().all(axis=None)


def test_a_trip_limit_reads_the_warehouses_totals_or_says_why_it_cannot(lines):
    model = {"fishery": "counted", "family": "negative-binomial", "censor": {"trip_limit": 25}, "diagnostics": False}
    with Warehouse.open(lines) as warehouse:
        records = warehouse.table("marts.fishery_effort")
        fit = standardise(records, **model)
        with pytest.raises(SettingsError, match="event_id"):
            standardise(records.drop("event_id"), **model)
        with pytest.raises(SettingsError, match="have been changed"):
            standardise(records.mutate(catch_count=2 * records.catch_count), **model)
    is_known = table(lines, "fishery_effort", "counted").catch_count.notna()
    later = (table(lines, "trip_catch", "counted").earlier_catch_count >= 25) & is_known
    assert fit.tables["censoring"].after_limit_records.sum() == later.sum() > 100


def test_lists_that_grow_are_warned_of_only_where_they_are_not_cut(lines):
    found = rows(lines, "select fishery, remedy from results.finding where kind = 'list_length_changes'")
    assert [(fishery, "top_species = 3" in remedy) for fishery, remedy in found] == [("all", True)]


def test_a_projects_own_columns_may_have_the_new_names_and_be_used_as_before():
    source = {"table": "effort", "path": "sets.csv", "covariates": {"effective_hooks": {"type": "number"}}}
    fishery = {"lin": {"species": "LIN", "catch_kg": "effective_hooks * least_listed_kg"}}
    own = validated(Settings, {"source": [source], "variables": {"least_listed_kg": "hooks"}, "fishery": fishery})
    assert own.fishery_expressions[0].value.made_from == ("effective_hooks", "hooks")
    with pytest.raises(SettingsError, match="after the catch"):
        validated(Settings, {"fishery": fishery})
