"""`where`, lists of species, derived catches and `top_species`. The records are simulated, and share one project."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest

from analysis.report.files import write_csv
from analysis.report.page import Page
from analysis.report.sections.contents import Contents
from tests.analysis.reader import Reader
from tests.support import copy_of, cpue, edit, frame, load, set_report
from warehouse.build.config_tables import config_rows, write_config
from warehouse.checks.catch_measures import settle_measures
from warehouse.checks.expressions import confirm_expressions
from warehouse.errors import SettingsError
from warehouse.settings import Settings
from warehouse.settings.section import validated

pytestmark = pytest.mark.slow

SPECIES = ["FLA", "GUR", "SFL"]
SETTINGS = """\
fishing_year_start_month = 1

[[source]]
table = "effort"
path = "tows.csv"
catch_columns = { FLA = "FLA", GUR = "GUR", SFL = "SFL" }
count_columns = { FLA = "n" }
covariates = { mean_kg = { type = "number" } }

[[source]]
table = "landing"
path = "landings.csv"

[[source]]
table = "vessel"
path = "vessels.csv"

[grooming]
enabled = false
rules = { duplicate_event = true, duplicate_catch = true }

[variables]
excess_m = "bottom_depth_m - 20"
is_deep = "excess_m > 0"

[fishery.flats]
species = ["SFL", "FLA"]
years = [2001, 2004]
targets = "FLA"
core = { catch_share = 0.9 }
where.deep = "is_deep"
where.logged = "ln(excess_m) > 1 -- which fails in shallow water"
where.not_kakapo = "vessel_id <> 'Kakapo' and '{{ 1 }} \\"warehouse\\".' <> ''"
where.small = "length_m < 19"

[fishery]
top = { species = ["FLA", "SFL"], top_species = 1 }
days = { species = ["FLA", "SFL"], resolution = "vessel_day", top_species = 2, where = "duration_h > 3" }
landed = { species = ["FLA", "SFL", "SLF"], catch_basis = "landed" }
derived = { species = "FLA", catch_kg = "catch_count * mean_kg", where = { usual = "catch_kg < 40" } }
early = { species = "GUR", where = { old_hands = "vessel_experience_years > 1", old_form = "form_type = 'OLD'" } }

[model.flats]
fishery = "flats"
diagnostics = false
"""


@pytest.fixture(scope="module")
def tows():
    random, size = np.random.default_rng(5), 1200
    vessel, year, day = (random.integers(*span, size) for span in ((0, 10), (2001, 2006), (1, 9)))
    tows = pd.DataFrame(
        {
            "event_id": [f"e{number:04d}" for number in range(size)],
            "vessel_id": np.array(["Kakapo", *"BCDEFGHIJ"])[vessel],
            "trip_id": [f"t{own}-{when}" for own, when in zip(vessel, year, strict=True)],
            "start_time": pd.to_datetime({"year": year, "month": 3, "day": day}),
            "form_type": np.where(year < 2005, "OLD", "NEW"),
            "target_species": random.choice(["FLA", "FLA", "GUR"], size),
            "duration_h": random.integers(1, 4, size),
            "bottom_depth_m": np.where(random.random(size) < 0.1, np.nan, random.integers(5, 90, size)),
            "mean_kg": np.where(random.random(size) < 0.1, np.nan, random.uniform(0.5, 2, size).round(2)),
        }
    )
    tows[SPECIES] = (random.uniform(1, 90, (size, 3)) * (random.random((size, 3)) < 0.6)).round(3)
    return tows.assign(n=np.ceil(tows.FLA / 3), year=year, length=10 + vessel).set_index("event_id")


@pytest.fixture(scope="module")
def stated(built, tows):
    def make(folder):
        pd.concat([tows, tows.head(3)]).drop(columns=["year", "length"]).to_csv(folder / "tows.csv")
        tows.groupby("vessel_id").length.first().rename("length_m").to_csv(folder / "vessels.csv")
        trips = tows.groupby("trip_id").agg(fishing_year=("year", "first"), FLA=("FLA", "sum"), SFL=("SFL", "sum"))
        trips = trips.assign(species="SFL", green_weight_kg=1.1 * (trips.FLA + trips.SFL))
        trips.drop(columns=["FLA", "SFL"]).to_csv(folder / "landings.csv")
        (folder / "cpue.toml").write_text(SETTINGS)
        cpue(folder, "refresh")
        cpue(folder, "fit")

    return built("stated_fisheries", make)


def records(folder, fishery):
    return frame(folder, "from marts.fishery_effort where fishery = ? order by event_id", fishery).set_index("event_id")


def steps(folder, fishery):
    return frame(folder, "from marts.fishery_filter where fishery = ? order by position", fishery).set_index("filter")


def kinds(folder, fishery):
    return set(frame(folder, "select kind from results.finding where fishery = ? and analysis is null", fishery).kind)


def test_each_step_leaves_what_pandas_does(stated, tows):
    left = {"source": pd.concat([tows, tows.head(3)]), "grooming": tows}
    for name, condition in {
        "years": "year <= 2004",
        "targets": "target_species == 'FLA'",
        "deep": "bottom_depth_m > 20",
        "logged": f"bottom_depth_m - 20 > {np.e}",
        "not_kakapo": "vessel_id != 'Kakapo'",
        "small": "length < 19",
    }.items():
        left[name] = tows = tows.query(condition)
    by_vessel = (tows.FLA + tows.SFL).groupby(tows.vessel_id).sum().sort_values(ascending=False)
    left["core"] = tows[tows.vessel_id.isin(by_vessel.index[by_vessel.cumsum() - by_vessel < 0.9 * by_vessel.sum()])]
    found = steps(stated, "flats")
    assert list(found.index) == list(left)
    assert found.position.tolist() == list(range(1, 10))
    expected = [(len(own), own.vessel_id.nunique(), (own.FLA + own.SFL).sum()) for own in left.values()]
    np.testing.assert_allclose(found[["records", "vessels", "catch_kg"]], expected)
    np.testing.assert_allclose(records(stated, "flats").catch_kg, tows.FLA + tows.SFL)
    assert set(frame(stated, "select species from marts.abundance_index").species) == {"FLA+SFL"}


def test_every_fisherys_last_step_is_its_core_fleet(stated):
    last = "from marts.fishery_filter qualify position = max(position) over (partition by fishery)"
    core = "count(*), count(distinct vessel_id), sum(catch_kg) from marts.fishery_effort where is_core group by fishery"
    np.testing.assert_allclose(
        frame(stated, f"select records, vessels, catch_kg from ({last}) order by fishery"),
        frame(stated, f"select {core} order by fishery"),
    )


def top_of(catches, places):
    """The flatfish, whose two codes take one place between them, where they are in the top places."""
    merged = catches.assign(FLA=catches.FLA + catches.SFL).drop(columns="SFL")
    return merged.FLA.where(places >= merged.rank(axis="columns", ascending=False).FLA, 0)


def test_a_list_takes_one_place_in_its_event(stated, tows):
    found, kept = records(stated, "top"), top_of(tows[SPECIES], 1)
    np.testing.assert_allclose(found.catch_kg, kept)
    np.testing.assert_allclose(found.catch_below_top_kg, tows.FLA + tows.SFL - kept, atol=1e-9)
    np.testing.assert_allclose(steps(stated, "top").catch_kg[1:], [(tows.FLA + tows.SFL).sum(), kept.sum()])


def test_days_are_merged_and_cut_before_a_filter_sees_them(stated, tows):
    days = tows.groupby(["vessel_id", "start_time"])[[*SPECIES, "duration_h"]].sum()
    whole, kept, is_long = (days.FLA + days.SFL).sum(), top_of(days[SPECIES], 2), days.duration_h > 3
    found = steps(stated, "days")[1:]
    assert list(found.index) == ["grooming", "vessel_day", "top_species", "where"]
    assert found.records.tolist() == [len(tows), len(days), len(days), is_long.sum()]
    np.testing.assert_allclose(found.catch_kg, [whole, whole, kept.sum(), kept[is_long].sum()])


def test_a_lists_landings_follow_its_estimates_whatever_their_codes(stated, tows):
    np.testing.assert_allclose(records(stated, "landed").catch_kg, 1.1 * (tows.FLA + tows.SFL))
    coverage = frame(stated, "from marts.landings_coverage where fishery = 'top'")
    assert coverage.landed_t.sum() == pytest.approx(1.1 * (tows.FLA + tows.SFL).sum() / 1000)
    assert "unmatched_species" in kinds(stated, "landed")


def test_a_derived_catch_is_a_weight_that_a_filter_can_read(stated, tows):
    found, weight = records(stated, "derived"), tows.n * tows.mean_kg
    np.testing.assert_allclose(found.catch_kg, weight[weight < 40])
    assert found.catch_count.isna().all()
    assert kinds(stated, "derived") >= {"filter_on_missing", "filter_on_catch"}


def test_a_filter_that_ends_the_series_is_named(stated, tows):
    is_kept = (tows.year > tows.groupby("vessel_id").year.transform("min")) & (tows.year < 2005)
    assert list(records(stated, "early").index) == list(tows.index[is_kept])
    (message,) = frame(stated, "select message from results.finding where kind = 'last_years_removed'").message
    assert "old_form" in message


def report(con, folder):
    page = Page()
    text = str([page.node(section) for section in Contents(con).sections()])
    for name, table in page.tables.items():
        write_csv(table, folder / name.removeprefix("tables/"))
    return text + "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.csv"))


@pytest.mark.slow
def test_the_report_follows_the_records_to_the_model_and_names_no_vessel(stated, tmp_path):
    with duckdb.connect(shutil.copy(stated / "warehouse.duckdb", tmp_path)) as con:
        public = report(con, tmp_path)
        assert "kakapo" not in public.lower()
        table = pd.read_csv(tmp_path / "flats_filters.csv")
        assert list(table["filter"][4:]) == ["deep", "logged", "filter 3", "small", "core", "catch_kg is zero"]
        assert [(table.records.iloc[-1],)] == con.execute("select records from results.model_summary").fetchall()

        reader = Reader(con, tmp_path, ["flats"], 3)
        lone = [secret for secret in reader.secrets if secret.kind == "step"]
        assert reader.is_truthful()
        assert len(lone) >= 2
        assert not any(reader.is_pinned(secret, 0.2) for secret in lone)

        set_report(con, confidential=False)
        assert "vessel_id <> " in report(con, tmp_path)
        reader = Reader(con, tmp_path, ["flats"], 3)
        assert all(reader.is_pinned(secret, 0.2) for secret in reader.secrets if secret.kind == "step")


def settings(**fishery):
    variables = {"is_regular": "is_core and month > 1"}
    return validated(Settings, {"variables": variables, "fishery": {"f": {"species": "HAK", **fishery}}})


@pytest.mark.parametrize(
    ("fishery", "message"),
    [
        ({"where": {"deep": "bottom_depth_m >"}}, "fishery.f.where.deep: it is not an SQL expression"),
        ({"where": {"deep": "bottom_depth > 5"}}, "fishery.f.where.deep: there is no column .*bottom_depth_m"),
        ({"where": "bottom_depth_m"}, "fishery.f.where: it gives a number, but must give true or false"),
        ({"where": {"a": "vessel_id in (from 'ids.csv')"}}, "fishery.f.where.a: .*subquery"),
        ({"where": {"a": "true; select 1"}}, "fishery.f.where.a: it must be one expression"),
        ({"where": {"a": "is_regular"}}, "fishery.f.where.a: .*is_core, but the core fleet is chosen after"),
        ({"where": ["month = 1"]}, "fishery.f.where: should be a condition"),
        ({"where": {"months": "month = 1"}, "months": 1}, "fishery.f: .*cannot be called 'months'"),
        ({"catch_kg": "method"}, "fishery.f.catch_kg: it gives text, but must give a number"),
        ({"catch_kg": "catch_below_top_kg"}, "fishery.f.catch_kg: .*worked out after the catch"),
        ({"catch_kg": "catch_count", "measure": "number"}, "fishery.f: catch_kg gives a weight"),
        ({"species": []}, "fishery.f.species: name at least one"),
    ],
)
def test_a_bad_setting_is_refused_by_name(fishery, message):
    with pytest.raises(SettingsError, match=message):
        settings(**fishery)


@pytest.mark.parametrize(
    ("fishery", "message"),
    [
        ({"species": ["HAK", "LIN"]}, "HAK is loaded only by weight and LIN only by number"),
        ({"catch_kg": "catch_count * 2"}, "reads catch_count, but .* only by weight"),
        ({"where": {"few": "catch_count < 9"}}, "'few' reads catch_count, but the fishery is by weight"),
    ],
)
def test_a_measure_that_is_not_there_is_refused(tmp_path, fishery, message):
    (tmp_path / "catch.csv").write_text("event_id,species,catch_kg,catch_count\n1,HAK,5,\n1,LIN,,3\n")
    con = load(tmp_path, {"table": "catch", "path": "catch.csv"})
    write_config(con, config_rows(settings(**fishery)))
    with pytest.raises(SettingsError, match=message):
        settle_measures(con)


def test_a_filter_that_fails_on_a_record_names_it(stated):
    """The built filter `deep` stands in for one that dbt would have made null on the same records."""
    failing = {"flats": {"species": "FLA", "where": {"deep": "ln(bottom_depth_m - 20) >= 0"}}}
    message = r"fishery.flats.where.deep: it cannot be worked out for \d+ records, the first at line \d+ of tows.csv"
    con = duckdb.connect(stated / "warehouse.duckdb", read_only=True)
    with con, pytest.raises(SettingsError, match=message):
        confirm_expressions(con, validated(Settings, {"fishery": failing}))


def test_a_negative_derived_catch_is_refused_though_its_record_hides_it(stated, tmp_path):
    """As the sum of a vessel's day would."""
    derived = {"derived": {"species": "FLA", "catch_kg": "catch_count - 1000"}}
    with duckdb.connect(shutil.copy(stated / "warehouse.duckdb", tmp_path)) as con:
        con.execute("update intermediate.int_derived_catch set _derived_kg = catch_count - 1000")
        with pytest.raises(SettingsError, match="negative catch for"):
            confirm_expressions(con, validated(Settings, {"fishery": derived}))


def test_a_changed_filter_is_built_again_and_one_that_keeps_nothing_is_named(stated, tmp_path):
    project = copy_of(stated, tmp_path)
    edit(project / "cpue.toml", "length_m < 19", "length_m < 9")
    assert "[fishery.flats] is empty: its filter 'small' keeps none" in cpue(project, "refresh", expect=2).err
