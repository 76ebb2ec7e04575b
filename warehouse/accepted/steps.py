"""The records at each step from an accepted index to today's.

The accepted records and today's are put in one table. Each accepted record has the step at which it leaves, and each of
today's the step at which it enters. A step's records are then a filter of that table, and are offered as `marts` of
a database in memory, so that a model reads them just as it reads the warehouse's.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.accepted.records import BY_RECORD, EVENTS, OF_THE_GROUND, RECORDS, events_query
from warehouse.accepted.store import Acceptance
from warehouse.store.schema import identifier

# What must agree, and of which events, where ids do not. The surest is first.
LESSER_MATCHES = (
    ("ltrim(event_id, '0')", "effort_digest is null"),
    ("effort_digest, catch_digest", "effort_digest is not null"),
    ("effort_digest", "effort_digest is not null"),
    ("vessel_id, start_time", "effort_digest is not null and vessel_id is not null and start_time is not null"),
)


class Step(IntEnum):
    """The causes of a change, in the order in which they are applied."""

    SOFTWARE = 1
    REVISED_RECORDS = 2
    REMOVED_RECORDS = 3
    LATE_RECORDS = 4
    NEW_YEARS = 5
    CORE_FLEET = 6
    SETTINGS = 7
    TERMS = 8

    @property
    def cause(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True)
class Comparison:
    """How a model's accepted records are set against today's."""

    columns: Sequence[str]  # those that can move the index
    effort: str | None
    years: Sequence[int]  # of the accepted index
    is_by_day: bool  # whether a record is a vessel's day
    had_core_rule: bool
    core_vessels: Sequence[str] | None  # today's; None if every record is now core
    has_new_data: bool  # whether the warehouse's marts are to be read at all


@dataclass(frozen=True)
class Changed:
    """The modelled records that one step changes, adds or removes."""

    leaving: int
    entering: int
    columns: list[str]  # in which values were revised
    vessels: list[tuple[str, int]]  # each with its records, and those that matter most first
    files: list[str]  # likewise
    years: list[int]


def _pair_events(con: DuckDBPyConnection, then: str, now: str) -> None:
    """Make `pair`, in which each accepted event has at most one of today's. Events that are alike pair off in turn."""
    con.execute(f"create table bridge.then_event as {then}")
    con.execute(f"create table bridge.now_event as {now}")
    con.execute(
        "create table bridge.pair as select event_id as then_id, event_id as now_id "
        "from bridge.then_event as old join bridge.now_event as new using (event_id) "
        "where old.effort_digest is null and new.effort_digest is null"
    )
    for key, condition in LESSER_MATCHES:
        old, new = (
            f"select event_id, ({key}) as key, row_number() over (partition by key order by catch_digest, event_id) "
            f"as turn from bridge.{side}_event anti join bridge.pair on event_id = {side}_id where {condition}"
            for side in ("then", "now")
        )
        con.execute(
            f"insert into bridge.pair select old.event_id, new.event_id from ({old}) as old join ({new}) as new "
            "using (key, turn)"
        )


def _time_events(con: DuckDBPyConnection, comparison: Comparison) -> None:
    """Make `event`, with the step at which each leaves or enters. A vessel's day moves whole, at its last event's."""
    step = "max(own_step) over (partition by vessel_id, start_time::date)" if comparison.is_by_day else "own_step"
    con.execute(
        f"""
        create table bridge.event as
        with events as (
            select true as is_then, event_id, event_id as then_id, vessel_id, start_time,
                case when now_id is not null then {Step.REVISED_RECORDS:d} else {Step.REMOVED_RECORDS:d} end as own_step
            from bridge.then_event left join bridge.pair on event_id = pair.then_id
            union all
            select false, event_id, then_id, vessel_id, start_time,
                case
                    when then_id is not null then {Step.REVISED_RECORDS:d}
                    when list_contains(?::integer[], fishing_year) then {Step.LATE_RECORDS:d}
                    else {Step.NEW_YEARS:d}
                end
            from bridge.now_event left join bridge.pair on event_id = now_id
        )
        select is_then, event_id, then_id, {step} as step from events
        """,
        [list(comparison.years)],
    )


def _together(then: str, now: str, columns: str = "*") -> str:
    return (
        f"select true as _is_then, {columns} from ({then}) "
        f"union all by name select false as _is_then, {columns} from ({now})"
    )


def _contents_of(mart: str) -> str:
    """A query for a hash of each record's rows in one of the marts beside it."""
    values = "columns(name -> name not in ('_is_then', 'fishery', 'event_id', 'record_id', 'is_core'))"
    return f"select _is_then, event_id, sum(hash(hash(*{values}))) as contents from bridge.both_{mart} group by 1, 2"


def _columns_of(con: DuckDBPyConnection, query: str) -> list[str]:
    return [column[0] for column in con.execute(f"select * from ({query}) limit 0").description]


class Steps:
    """The accepted records and today's together, in the attached database `bridge`."""

    def __init__(
        self, con: DuckDBPyConnection, then: Mapping[str, str], now: Mapping[str, str], comparison: Comparison
    ) -> None:
        """`then` and `now` have a query for each kind of record."""
        self._con, self._effort = con, comparison.effort
        self._beside = [mart for mart in BY_RECORD if mart in then]
        present = _columns_of(con, then[RECORDS])
        self._columns = [name for name in comparison.columns if name in present]
        _pair_events(con, then[EVENTS], now[EVENTS])
        _time_events(con, comparison)
        for mart in self._beside:
            con.execute(f"create table bridge.both_{mart} as {_together(then[mart], now[mart])}")
        self._gather(then[RECORDS], now[RECORDS], present, comparison)

    def _gather(self, then: str, now: str, present: Sequence[str], comparison: Comparison) -> None:
        """Make `record`. Its `_contents` is a hash of all that the model reads of a record."""
        naming = ("fishery", "survey", "species", "event_id", "record_id", "vessel_id", "source_file", "is_core")
        names = [name for name in dict.fromkeys((*naming, *self._columns)) if name in present]
        wanted = "columns(name -> list_contains(?::varchar[], name))"
        vessel = "own.vessel_id" if "vessel_id" in present else "null::varchar"
        was_core = f"{vessel} in (select vessel_id from ({then}) where is_core)" if comparison.had_core_rule else "true"
        is_core = "true" if comparison.core_vessels is None else f"{vessel} in (select vessel_id from core_today)"
        self._con.register("core_today", pa.table({"vessel_id": pa.array(comparison.core_vessels or (), pa.string())}))
        hashed = [f"own.{identifier(name)}" for name in self._columns] + [f"{mart}.contents" for mart in self._beside]
        joins = "".join(
            f" left join ({_contents_of(mart)}) as {mart} using (_is_then, event_id)" for mart in self._beside
        )
        self._con.execute(
            f"""
            create table bridge.record as
            select own.*, event.step as _step, event.then_id as _then_id, {vessel} as _vessel,
                coalesce({was_core}, false) as _was_core, coalesce({is_core}, false) as _is_core,
                hash(hash({", ".join(hashed)})) as _contents
            from ({_together(then, now, wanted)}) as own {joins}
            join bridge.event on own._is_then = event.is_then and own.event_id = event.event_id
            """,
            [names, names],
        )
        self._con.unregister("core_today")

    def _moving(self, step: Step) -> str:
        """The records that a step takes out or puts in, less those that it puts back just as they were."""
        if step == Step.CORE_FLEET:
            return "select *, _was_core as _leaves from bridge.record where not _is_then and _was_core != _is_core"
        return f"""
            select *, _is_then as _leaves from bridge.record where _step = {step:d} and _was_core
            qualify row_number() over (partition by _contents, _is_then)
                > count(*) over (partition by _contents) - count(*) over (partition by _contents, _is_then)
            """

    def _most_telling(self, column: str) -> list[tuple[str, int]]:
        """The vessels or files of the moving records, by how far each would move the years' mean log catch rates."""
        catch = "coalesce(catch_kg, catch_count)" if "catch_count" in self._columns else "catch_kg"
        effort = (
            f"case when {identifier(self._effort)} > 0 then {identifier(self._effort)} end" if self._effort else "1"
        )
        rate = f"greatest({catch}, 0) / {effort}"
        return self._con.execute(
            f"""
            with years as (
                select fishing_year, count(*) as records, nullif(avg({rate}), 0) as usual
                from bridge.record group by fishing_year
            ),
            pulls as (
                select {column} as name, greatest(count_if(_leaves), count_if(not _leaves))::bigint as records,
                    abs(sum(if(_leaves, -1, 1) * (1 + ln(0.1 + {rate} / usual)) / years.records)) as pull
                from bridge.moving join years using (fishing_year)
                where {column} is not null group by {column}, fishing_year
            )
            select name, sum(records)::bigint from pulls group by name
            order by round(sum(pull), 9) desc nulls last, 2 desc, 1
            """
        ).fetchall()

    def _revised_columns(self) -> list[str]:
        differs = ", ".join(f"count_if(old.{c} is distinct from new.{c})" for c in map(identifier, self._columns))
        (counts,) = self._con.execute(
            f"select {differs} from bridge.moving as old join bridge.moving as new using (_then_id) "
            "where old._leaves and not new._leaves"
        ).fetchall()
        return [name for name, count in zip(self._columns, counts, strict=True) if count]

    def changed(self, step: Step) -> Changed | None:
        """What one of the steps from `revised records` to `core fleet` does to the modelled records, if anything."""
        self._con.execute(f"create or replace table bridge.moving as {self._moving(step)}")
        ((leaving, entering, years),) = self._con.execute(
            "select count_if(_leaves), count_if(not _leaves), list(distinct fishing_year) from bridge.moving"
        ).fetchall()
        if not years:
            return None
        is_revision = step == Step.REVISED_RECORDS
        files = self._most_telling("if(_leaves, null, source_file)" if is_revision else "source_file")
        columns = self._revised_columns() if is_revision else []
        return Changed(
            leaving, entering, columns, self._most_telling("_vessel"), [name for name, _ in files], sorted(years)
        )

    def show(self, step: Step) -> None:
        """Make marts.fishery_effort, and the marts beside it, those of the core fleet at the end of a step."""
        in_core = "_is_core" if step >= Step.CORE_FLEET else "_was_core"
        chosen = f"select * from bridge.record where {in_core} and if(_is_then, _step > {step:d}, _step <= {step:d})"
        # An accepted record and one of today's may have the same file and line, and yet be of different events.
        ids = "if(_is_then, 'accepted ', '') || event_id as event_id, "
        ids += "if(_is_then, -1 - record_id, record_id) as record_id"
        ours = "_is_then, _step, _then_id, _vessel, _was_core, _is_core, _contents"
        replaced = f"replace ({ids}, true as is_core)" if "record_id" in _columns_of(self._con, chosen) else ""
        self._con.execute(
            f"create or replace view marts.fishery_effort as select * exclude ({ours}) {replaced} from ({chosen})"
        )
        for mart in self._beside:
            self._con.execute(
                f"create or replace view marts.{mart} as select * exclude (_is_then) replace ({ids}) "
                f"from bridge.both_{mart} semi join ({chosen}) as chosen using (_is_then, event_id)"
            )


@contextmanager
def steps_of(con: DuckDBPyConnection, accepted: Acceptance, comparison: Comparison) -> Iterator[Steps]:
    """Within the block, `con` reads each step's records as its marts. Its own marts must have the accepted filters."""
    ((warehouse,),) = con.execute("select current_database()").fetchall()
    then = {kind: f"select * from {table}" for kind, table in accepted.tables.items()}
    now = then
    if comparison.has_new_data:
        now = {mart: accepted.subject.beside(mart) for mart in BY_RECORD if mart in then}
        now |= {
            RECORDS: accepted.subject.records,
            EVENTS: events_query(con, accepted.subject, accepted.matched_columns),
        }
    con.execute("attach ':memory:' as bridge (read_write)")
    try:
        con.execute("create schema bridge.marts")
        steps = Steps(con, then, now, comparison)
        for mart in (mart for mart in OF_THE_GROUND if mart in then):
            con.execute(f"create table bridge.marts.{mart} as {then[mart]}")
        con.execute("use bridge")
        yield steps
    finally:
        con.execute(f"use {identifier(warehouse)}")
        con.execute("detach bridge")
