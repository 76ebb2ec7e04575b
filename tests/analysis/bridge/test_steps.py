"""The records at each step, and the arithmetic of the changes. Neither needs dbt."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.bridge.changes import centred, log_changes, sizes
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import parse_term
from tests.support import load
from warehouse.accepted.matching import Step
from warehouse.accepted.records import Subject, events_query, keep
from warehouse.accepted.steps import Comparison, Steps

YEARS = [2001, 2002, 2003]
COLUMNS = ["catch_kg", "fishing_year", "vessel_id"]
COVARIATES = ["name", "key", "records", "usual", "step", "event", "old", "own"]  # words that the queries use too
DATA_STEPS = (Step.REVISED_RECORDS, Step.REMOVED_RECORDS, Step.LATE_RECORDS, Step.NEW_YEARS)


def logbook(rng, count, first_id=0, years=YEARS):
    return pd.DataFrame(
        {
            "tow": np.arange(first_id, first_id + count),
            "vessel_id": rng.choice(list("abcd"), count),
            "fishing_year": rng.choice(years, count),
            "catch_kg": rng.lognormal(size=count),
        }
    )


def steps_between(then, now, has_ids=(True, True), core=None, is_by_day=False):
    """Vessel d is outside the accepted core. Without ids, an event is named for its line, as the loader names it."""
    con, queries = duckdb.connect(), []
    con.execute("attach ':memory:' as bridge; create schema bridge.marts; use bridge")
    for name, rows, named_by_source in zip(("old", "new"), (then, now), has_ids, strict=True):
        ids = rows.tow.astype(str).to_numpy() if named_by_source else [f"f.csv:{line}" for line in range(len(rows))]
        con.register(name, rows.assign(event_id=ids, record_id=range(len(rows)), is_core=rows.vessel_id != "d"))
        start_time = "make_timestamp(fishing_year, 1, 1 + tow % 28, tow // 28, 0, 0)"
        given_id = "event_id" if named_by_source else "null::varchar"
        events = f"select event_id, {given_id}, fishing_year, vessel_id, {start_time}, hash(tow), hash(catch_kg)"
        named = "(event_id, given_id, fishing_year, vessel_id, start_time, effort_digest, catch_digest)"
        covariates = ", ".join(f"vessel_id as {own}" for own in COVARIATES)
        records = f"select *, 'f.csv' as source_file, {covariates} from {name}"
        queries.append({"records": records, "events": f"select * from ({events} from {name}) as own{named}"})
    return con, Steps(
        con, *queries, Comparison([*COLUMNS, *COVARIATES], None, YEARS, is_by_day, True, core or list("abc"), True)
    )


def shown(con, steps, step):
    steps.show(step)
    assert con.execute("select count(*) = count(distinct record_id) from marts.fishery_effort").fetchall() == [(True,)]
    return sorted(con.execute(f"select {', '.join(COLUMNS)} from marts.fishery_effort").fetchall())


def listed(rows, core="abc"):
    return sorted(rows.loc[rows.vessel_id.isin(list(core)), COLUMNS].itertuples(index=False, name=None))


@settings(max_examples=16)
@given(
    st.integers(0, 10**6),
    st.sets(st.sampled_from(DATA_STEPS)),
    st.tuples(st.booleans(), st.booleans()),
    st.sampled_from(["abc", "bcd"]),
)
def test_each_step_has_its_own_changes_and_no_others(seed, done, has_ids, core):
    rng = np.random.default_rng(seed)
    then = logbook(rng, 60)
    revised = then.assign(catch_kg=then.catch_kg * np.where((then.tow % 5 == 0) & (Step.REVISED_RECORDS in done), 2, 1))
    kept = revised[(then.tow % 5 != 1) | (Step.REMOVED_RECORDS not in done)]
    late = pd.concat([kept, logbook(rng, 20 * (Step.LATE_RECORDS in done), 100)])
    now = pd.concat([late, logbook(rng, 20 * (Step.NEW_YEARS in done), 200, [2004])]).astype(then.dtypes)
    con, steps = steps_between(then, now.sample(frac=1, random_state=seed), has_ids, list(core))
    assert shown(con, steps, Step.SOFTWARE) == listed(then)
    for step, expected in zip(DATA_STEPS, (revised, kept, late, now), strict=True):
        assert shown(con, steps, step) == listed(expected)
        assert (steps.changed(step) is not None) == (step in done)
    assert shown(con, steps, Step.CORE_FLEET) == listed(now, core)
    assert (steps.changed(Step.CORE_FLEET) is not None) == (core != "abc")


def test_the_vessel_whose_catches_changed_most_is_named_first_though_it_has_fewest_revisions():
    then = logbook(np.random.default_rng(1), 400)
    is_large = (then.vessel_id == "b") & (then.tow < 40)
    now = then.assign(catch_kg=then.catch_kg * np.where(is_large, 10, np.where(then.vessel_id == "a", 1.001, 1)))
    changed = steps_between(then, now)[1].changed(Step.REVISED_RECORDS)
    assert changed.vessels == [("b", is_large.sum()), ("a", (then.vessel_id == "a").sum())]
    assert (changed.columns, changed.files) == (["catch_kg"], ["f.csv"])


def test_a_vessel_that_is_only_spelt_differently_changes_nothing():
    then = logbook(np.random.default_rng(2), 60).replace({"a": "011", "b": "Kea  II"})
    now = then.replace({"011": "11", "Kea  II": "KEA II"})
    steps = steps_between(then, now, core=["11", "KEA II", "c"])[1]
    assert [steps.changed(step) for step in (*DATA_STEPS, Step.CORE_FLEET)] == [None] * 5


def test_records_are_kept_apart_whatever_their_columns_are_called():
    con = duckdb.connect()
    assert len({keep(con, "records", f"select 1 as kept, 2 as own, {catch} as catch_kg") for catch in (3, 4, 4)}) == 2


def test_events_that_share_an_id_are_known_by_their_contents(tmp_path):
    """Tow numbers start again each year, so a new year at the top of the file renames every earlier tow."""
    (tmp_path / "tows.csv").write_text("event_id,fishing_year,HAK\n1,2002,5\n1,2001,6\n2,2001,7\n")
    con = load(tmp_path, {"table": "effort", "path": "tows.csv", "catch_columns": {"HAK": "HAK"}})
    con.execute("create schema marts; create view marts.groomed_effort as from raw.effort")
    events = con.execute(events_query(con, Subject("hake", None, None), ["fishing_year"])).df()
    assert events.given_id.dropna().tolist() == ["2"]
    assert events.effort_digest.nunique() == 2
    assert events.catch_digest.nunique() == 3


def test_a_day_that_gains_a_tow_is_late_and_not_revised():
    then = pd.DataFrame({"tow": [0, 1], "vessel_id": "a", "fishing_year": 2001, "catch_kg": [1.0, 2.0]})
    now = pd.concat(
        [then.assign(catch_kg=[5.0, 2.0]), then.head(1).assign(tow=28, catch_kg=4.0)]
    )  # on the day of tow 0
    steps = steps_between(then, now, is_by_day=True)[1]
    assert steps.changed(Step.REVISED_RECORDS) is None
    assert steps.changed(Step.LATE_RECORDS).leaving == 1


@given(st.integers(0, 10**6))
def test_changes_sum_to_the_whole_though_steps_fail_or_lack_years(seed):
    rng = np.random.default_rng(seed)

    def index(years):
        return pd.Series(rng.normal(size=len(years)), years)

    accepted, today = index(range(2000, 2008)), index(range(2001, 2010))
    between = [None if rng.random() < 0.3 else index(sorted(rng.choice(range(2000, 2010), 6, False))) for _ in range(5)]
    years = accepted.index.intersection(today.index)
    changes = list(log_changes(accepted, [*between, today], years))
    assert sum(changes).to_numpy() == pytest.approx((centred(today, years) - centred(accepted, years)).to_numpy())
    assert [not change.any() for change in changes[:-1]] == [step is None for step in between]


def test_the_largest_change_keeps_its_sign_and_year():
    size = sizes(pd.Series(np.log([1.1, 1 - 0.164, 1.05]), [2001, 2002, 2003]))
    assert (size["largest_change"], size["fishing_year"]) == (pytest.approx(-0.164), 2002)


def test_a_model_holds_only_the_terms_that_it_still_offers_and_still_needs_every_candidate():
    model = Model(family="delta-gamma", terms=["month"], candidates=["vessel_id", "stat_area"], interactions=True)
    chosen = [parse_term(text) for text in ("method", "vessel_id", "vessel_id:month", "method:month")]
    held = model.holding({"positive": chosen})
    for part in model.parts:
        terms, offered, _ = held.to_select(part)
        assert ([str(term) for term in terms], offered) == (
            ["fishing_year", "month", "vessel_id", "vessel_id:month"],
            [],
        )
    assert held.columns == model.columns
