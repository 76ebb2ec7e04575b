"""What a refresh says it changed. All but the last test load files and compare the warehouses with no dbt."""

import shutil

import duckdb
import numpy as np
import pandas as pd
import pytest

from tests.support import append, cpue, edit, empty_raw, frame, no_report, rows
from warehouse.changes.comparing import record_changes
from warehouse.changes.loaded_files import FileChange, loaded_files
from warehouse.changes.printing import described_changes
from warehouse.changes.tables import CHANGE_TABLES
from warehouse.checks.losses import loss_findings
from warehouse.findings import PUBLIC
from warehouse.load.files import SOURCE_FILE
from warehouse.load.inventory import source_files
from warehouse.load.sync import sync_raw
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.settings.section import validated
from warehouse.store.schema import ensure_table

TOWS = {"table": "effort", "path": "tows*.csv", "catch_columns": {"HAK": "HAK"}}


def tows(count=600, seed=1, first_id=0):
    """Three fishing years, from 2001, with a tenth of the catches zero."""
    random = np.random.default_rng(seed)
    year = 2001 + np.arange(count) % 3
    return pd.DataFrame(
        {
            "event_id": first_id + np.arange(count),
            "vessel_id": random.choice(["Aroha", "Kea", "Tui"], count),
            "start_time": pd.to_datetime(year.astype(str)) + pd.to_timedelta(random.integers(0, 2e7, count), "s"),
            "duration_h": random.integers(1, 9, count),
            "HAK": random.integers(1, 900, count) * (random.random(count) > 0.1),
        }
    )


@pytest.fixture(scope="module")
def empty_warehouse(tmp_path_factory):
    path = tmp_path_factory.mktemp("changes") / "empty.duckdb"
    with empty_raw() as con:
        for table in (SOURCE_FILE, *CHANGE_TABLES):
            ensure_table(con, table)
        con.execute(
            "create schema marts; create table marts.grooming_log (source_table text, record_id bigint, event_id text, "
            f"species text, rule text, action text); attach '{path}' as saved; copy from database memory to saved"
        )
    return path


class Extracts:
    """A warehouse that is refreshed with no dbt, so that nothing is groomed and there is no fishery."""

    def __init__(self, folder, empty):
        self.folder, self.path = folder, shutil.copy(empty, folder / "now.duckdb")

    def refresh(self, files, *sources, dropped=None, **keys):
        """`dropped` selects the rows that grooming would have logged."""
        for old in self.folder.glob("*.csv"):
            old.unlink()
        for name, table in files.items():
            table.to_csv(self.folder / f"{name}.csv", index=False)
        settings = validated(Settings, {"source": list(sources or [TOWS])} | keys)
        previous = shutil.copy(self.path, self.folder / "before.duckdb")
        with duckdb.connect(self.path) as con:
            before = loaded_files(con)
            sync_raw(con, source_files(ProjectPaths.at(self.folder), settings.source), lambda _: None)
            if dropped:
                con.execute(f"insert into marts.grooming_log by name select *, 'dropped' as action from ({dropped})")
            when = record_changes(con, previous, FileChange(before, loaded_files(con)), settings)
            self.printed = described_changes(con, when) if when else None
            changes = con.execute("from results.data_change where refreshed_at = ?", [when]).df()
            self.changes = changes.set_index(["source_table", "fishing_year"])
            self.findings = loss_findings(con, settings)
        return [(finding.kind, finding.severity) for finding in self.findings]

    def total(self, table, *columns):
        return self.changes.loc[table, list(columns)].sum().tolist()


@pytest.fixture
def extracts(tmp_path, empty_warehouse):
    return Extracts(tmp_path, empty_warehouse)


@pytest.mark.parametrize("has_ids", [True, False])
def test_random_changes_are_counted_as_pandas_counts_them(extracts, has_ids):
    random, old = np.random.default_rng(5), tows()
    unwanted = [] if has_ids else ["event_id"]
    assert extracts.refresh({"tows": old.drop(columns=unwanted)}) == []
    assert extracts.printed is None
    is_gone = (random.random(len(old)) < 0.2) | ((old.vessel_id == "Kea") & (old.start_time.dt.year == 2002))
    kept = old[~is_gone].assign(HAK=lambda t: t.HAK * random.choice([1, 1, 0, 0.5, 2], len(t)))
    kept.loc[kept.index[::7], "duration_h"] += 1
    new = pd.concat([kept, tows(120, seed=2, first_id=1000).replace({"Kea": "Weka"})]).sample(frac=1, random_state=1)
    found = extracts.refresh({"tows_a": new[:99].drop(columns=unwanted), "tows_b": new[99:].drop(columns=unwanted)})

    both = old.merge(new, "outer", "event_id", suffixes=("_old", ""), indicator="side")
    year, rise = both.start_time.fillna(both.start_time_old).dt.year, both.HAK.fillna(0) - both.HAK_old.fillna(0)
    expected = {
        ("effort", "records_gained"): both.side == "right_only",
        ("effort", "records_lost"): both.side == "left_only",
        ("effort", "records_before"): both.side != "right_only",
        ("catch", "catch_gained_kg"): rise.clip(lower=0),
        ("catch", "catch_lost_kg"): -rise.clip(upper=0),
        ("catch", "lost_unexplained"): (both.HAK_old > 0) & (both.HAK == 0),
        ("catch", "lost_with_event"): (both.HAK_old > 0) & both.HAK.isna(),
    }
    for (table, column), values in expected.items():
        assert extracts.changes.loc[table, column].to_dict() == values.groupby(year).sum().to_dict(), column
    assert extracts.changes.loc["effort", ["vessels_gained", "vessels_lost"]].to_numpy().T.tolist() == [
        [1, 1, 1],
        [0, 1, 0],
    ]
    assert sorted(found) == [("lost_catches", "serious"), ("lost_events", "serious")]
    for finding in extracts.findings:
        assert finding.years == [2001, 2002, 2003]
        assert "tows.csv" in finding.message()
        assert not any(word in finding.message(PUBLIC) for word in ("tows", "Kea", "kg"))


@pytest.mark.parametrize("ids", ["none", "shared", "padded"])
def test_sorting_splitting_and_renaming_change_nothing(extracts, ids):
    old = tows().assign(fishing_year=lambda t: t.start_time.dt.year).drop(columns="start_time")
    old = old.assign(event_id=old.event_id // 2) if ids == "shared" else old
    old = pd.concat([old, old[:50]]).drop(columns="event_id") if ids == "none" else old
    extracts.refresh({"tows": old.assign(event_id=old.event_id.map("{:05}".format)) if ids == "padded" else old})
    new = old[::-1]
    assert extracts.refresh({"tows_a": new[:100], "tows_b": new[100:]}, fishing_year_start_month=4) == []
    assert extracts.changes.empty
    assert "no record" in extracts.printed


def test_a_serious_loss_stands_until_it_comes_back(extracts):
    old, later = tows(), tows(30, seed=2, first_id=1000)
    extracts.refresh({"tows": old})
    assert extracts.refresh({"tows": old[200:]}) == [("lost_events", "serious")]
    assert extracts.refresh({"tows": old[200:], "tows_2": later}) == [("lost_events", "serious")]
    assert extracts.refresh({"tows": old[20:], "tows_2": later}) == [("lost_events", "caution")]
    assert "20 events" in extracts.findings[0].message()
    assert extracts.refresh({"tows": old[20:], "tows_2": later}, midwater_on_bottom_m=9) == [("lost_events", "caution")]
    assert extracts.refresh({"tows": old[23:], "tows_2": later}) == [("lost_events", "note")]
    assert "3 events" in extracts.findings[0].message()


def test_acknowledging_one_loss_does_not_accept_the_next(extracts):
    old = tows()
    extracts.refresh({"tows": old})
    extracts.refresh({"tows": old[200:]})
    accepted = {"acknowledge_losses": {extracts.changes.change_id.iloc[0]: "Withdrawn."}}
    assert extracts.refresh({"tows": old[200:]}, **accepted) == [("lost_events", "note")]
    assert extracts.findings[0].acknowledged == "Withdrawn."
    assert extracts.refresh({"tows": old[400:]}, **accepted) == [("lost_events", "serious")]


def test_keep_and_skip_explain_only_what_they_leave_out(extracts):
    old = tows()
    extracts.refresh({"tows": old})
    assert extracts.refresh({"tows": old}, TOWS | {"skip": {"vessel_id": "Kea"}}) == [("explained_loss", "note")]
    assert extracts.total("effort", "lost_to_settings", "vessels_lost") == [(old.vessel_id == "Kea").sum(), 3]
    stricter = TOWS | {"skip": {"vessel_id": "Kea", "duration_h": 1}}
    assert extracts.refresh({"tows": old[::-1]}, stricter) == [("explained_loss", "note")]
    stricter = TOWS | {"skip": {"vessel_id": "Kea", "duration_h": [1, 2]}}
    assert extracts.refresh({"tows": old[200:]}, stricter) == [("lost_events", "serious")]


def test_replaces_explains_a_loss_in_its_span_once(extracts):
    old = tows()
    extracts.refresh({"tows": old})
    source = TOWS | {"replaces": [2002, 2003]}
    assert extracts.refresh({"tows": old[90:]}, source) == [("lost_events", "serious"), ("explained_loss", "note")]
    assert [finding.years for finding in extracts.findings] == [[2001], [2002, 2003]]
    source = TOWS | {"replaces": ["2001-01-01", "2003-12-31"]}
    assert ("lost_events", "serious") not in extracts.refresh({"tows": old[90:]}, source)
    assert extracts.refresh({"tows": old[300:]}, source) == [("lost_events", "serious")]


def test_revisions_are_no_unexplained_loss(extracts):
    old = tows().assign(version_seqno=1, HAK=5)
    extracts.refresh({"tows": old})
    new = old.copy()
    new.loc[:99, ["version_seqno", "HAK"]] = 2, 0
    new.loc[100:149, "start_time"] += pd.Timedelta(days=3653)
    later = old[200:300].assign(HAK=0)
    dropped = """
        select 'effort' as source_table, record_id, event_id, 'revised' as rule from raw.effort
        where source_file = 'tows.csv' and event_id::int between 200 and 299
        union all by name select 'catch' as source_table, record_id, event_id, species, 'revised' as rule from raw.catch
        where event_id::int between 200 and 299
    """
    assert set(extracts.refresh({"tows": new, "tows_2": later}, dropped=dropped)) == {("explained_loss", "note")}
    assert extracts.total("effort", "records_gained", "lost_to_revision") == [50, 50]
    assert extracts.total("catch", "lost_to_revision", "catch_lost_kg", "catch_gained_kg") == [200, 1250, 250]


def test_the_other_tables(extracts):
    n = np.arange(60)
    survey = {"survey": "autumn", "station_id": n % 30, "year": 2001 + n // 30}
    old = {
        "effort": tows(60).drop(columns="HAK"),
        "catch": pd.DataFrame({"event_id": n, "species": "BET", "catch_count": 3}),
        "landing": pd.DataFrame(
            {"trip_id": n // 2, "species": "HAK", "green_weight_kg": 10 + n, "landed_date": "2001-11-01"}
        ),
        "survey_station": pd.DataFrame(survey | {"stratum": "A"}),
        "survey_catch": pd.DataFrame(survey | {"species": "HAK", "catch_kg": 2}),
        "index": pd.DataFrame({"series": "old", "year": 1950 + n, "value": 1}),
        "annual_catch": pd.DataFrame({"stock": "HAK4", "year": 1950 + n, "catch_t": 7}),
    }
    sources = [{"table": name, "path": f"{name}.csv"} for name in old]
    extracts.refresh(old, *sources)
    lost = {
        "effort": 0,
        "catch": 15,
        "landing": 3,
        "survey_station": 2,
        "survey_catch": 14,
        "index": 1,
        "annual_catch": 1,
    }
    found = extracts.refresh({name: table[lost[name] :][::-1] for name, table in old.items()}, *sources)
    assert sorted(found) == [
        ("lost_catches", "serious"),
        ("lost_landings", "note"),
        ("lost_series_values", "caution"),
        ("lost_series_values", "caution"),
        ("lost_survey_records", "note"),
        ("lost_survey_records", "serious"),
    ]
    assert extracts.changes.records_lost.groupby("source_table").sum().to_dict() == {k: v for k, v in lost.items() if v}
    assert extracts.changes.loc[("landing", 2002), "catch_lost_kg"] == 33
    assert extracts.total("catch", "catch_lost_count") == [45]
    assert extracts.total("survey_catch", "lost_with_event", "lost_unexplained") == [2, 12]
    assert "fish lost" in extracts.printed
    assert "annual_catch" in extracts.printed
    again = {"table": "landing", "path": "again.csv"}
    assert extracts.refresh(old | {"again": old["landing"]}, *sources, again) == []
    assert extracts.total("landing", "records_gained", "catch_gained_kg") == [3, 33]


@pytest.mark.slow
def test_a_loss_reaches_the_models_of_the_fishery_that_it_harms(project):
    assert rows(project, "select count(*) from results.data_change") == [(0,)]
    late = frame(project, "select source_line from marts.groomed_effort where fishing_year > 1995").source_line
    old = pd.read_csv(project / "tows.csv", dtype=str)
    gone = late.sample(frac=0.29, random_state=1) - 2
    old.drop(gone).to_csv(project / "tows.csv", index=False)
    with no_report():
        printed = cpue(project, "run").err
    assert "events lost" in printed
    assert "Warning: [fishery.hake]: the refresh of" in printed
    assert rows(project, "select sum(records_lost) from results.data_change where source_table = 'effort'") == [
        (len(gone),)
    ]
    assert sorted(frame(project, "from results.lost_record").source_line - 2) == sorted(gone)
    found = (
        "select analysis, fishery, severity, acknowledged from results.finding where kind = 'lost_events' order by 1"
    )
    assert rows(project, found) == [("stepwise", "hake", "serious", None), (None, "hake", "serious", None)]

    ((change_id,),) = rows(project, "select distinct change_id from results.data_change")
    assert change_id in cpue(project, "query", "data_changes").out
    append(project / "cpue.toml", '\n[acknowledge_losses]\nanother = "Withdrawn."\n')
    assert "for no known reason" in cpue(project, "refresh").err
    edit(project / "cpue.toml", "another", change_id)
    with no_report():
        assert "for no known reason" not in cpue(project, "run").err
    assert rows(project, found) == [(None, "hake", "note", "Withdrawn.")]
