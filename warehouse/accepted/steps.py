"""The records at each step from an accepted index to today's.

The accepted records and today's are put in one table. Each accepted record has the step at which it leaves, and each of
today's the step at which it enters. A step's records are then a filter of that table, and are offered as `marts` of
a database in memory, so that a model reads them just as it reads the warehouse's.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.accepted.matching import Step, match_events
from warehouse.accepted.records import BY_RECORD, EVENTS, OF_THE_GROUND, RECORDS, any_event_lacks_id, events_query
from warehouse.accepted.store import Acceptance
from warehouse.load.event_ids import name_key
from warehouse.store.schema import identifier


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

    def records(self, step: Step) -> int:
        """A revised record both leaves and enters, and is counted once."""
        return self.leaving + self.entering if step == Step.CORE_FLEET else max(self.leaving, self.entering)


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
        match_events(con, then[EVENTS], now[EVENTS], comparison.years, comparison.is_by_day)
        for mart in self._beside:
            con.execute(f"create table bridge.both_{mart} as {_together(then[mart], now[mart])}")
        self._gather(then[RECORDS], now[RECORDS], present)
        self._respell()
        self._place(comparison)

    def _gather(self, then: str, now: str, present: Sequence[str]) -> None:
        """Make `gathered`, with the columns that the model reads and those that name a record."""
        naming = ("fishery", "survey", "species", "event_id", "record_id", "vessel_id", "source_file", "is_core")
        names = [name for name in dict.fromkeys((*naming, *self._columns)) if name in present]
        wanted = "columns(name -> list_contains(?::varchar[], name))"
        self._con.execute(f"create table bridge.gathered as {_together(then, now, wanted)}", [names, names])
        self._con.execute("alter table bridge.gathered add column if not exists vessel_id varchar")
        self._con.execute("alter table bridge.gathered add column if not exists is_core boolean")

    def _respell(self) -> None:
        """Give today's names their accepted spelling, so that 011 and 11 are not two vessels or areas in one step."""
        described = self._con.execute("describe bridge.gathered").fetchall()
        texts = {name for name, type, *_ in described if type == "VARCHAR"} - {"event_id"}
        for column in map(identifier, sorted(texts & {*self._columns, "vessel_id"})):
            self._con.execute(
                f"""
                with names as (
                    select name, {name_key("name")} as key, bool_or(_is_then) as was_accepted
                    from (select {column} as name, _is_then from bridge.gathered) group by name
                ),
                spellings as (
                    select name, min(name) filter (was_accepted) over (partition by key) as accepted from names
                    qualify not was_accepted and accepted is not null
                )
                update bridge.gathered set {column} = spellings.accepted from spellings
                where gathered.{column} = spellings.name
                """
            )

    def _place(self, comparison: Comparison) -> None:
        """Make `record`, with each one's step and core fleets. `_contents` is a hash of all that the model reads."""
        self._con.register("core_today", pa.table({"vessel_id": pa.array(comparison.core_vessels or (), pa.string())}))
        key = name_key("vessel_id")
        was_core = "bool_or(_is_then and is_core)" if comparison.had_core_rule else "true"
        is_core = "true" if comparison.core_vessels is None else f"{key} in (select {key} from core_today)"
        hashed = [f"own.{identifier(name)}" for name in self._columns] + [f"{mart}.contents" for mart in self._beside]
        joins = [f"left join ({_contents_of(mart)}) as {mart} using (_is_then, event_id)" for mart in self._beside]
        self._con.execute(
            f"""
            create table bridge.record as
            with vessels as (
                select vessel_id as _vessel, coalesce({was_core}, false) as _was_core,
                    coalesce({is_core}, false) as _is_core
                from bridge.gathered group by vessel_id
            )
            select own.*, event.step as _step, event.then_id as _then_id, vessels.*,
                hash(hash({", ".join(hashed)})) as _contents
            from bridge.gathered as own {" ".join(joins)}
            join bridge.event on own._is_then = event.is_then and own.event_id = event.event_id
            join vessels on own.vessel_id is not distinct from vessels._vessel
            """
        )
        self._con.unregister("core_today")
        self._con.execute("drop table bridge.gathered")

    def _todays_names(self, vessels: list[tuple[str, int]]) -> list[tuple[str, int]]:
        """Vessels as they are spelt today, if they are still in the data."""
        names = self._con.execute(
            f"select old._vessel, min(new.vessel_id) from (select distinct _vessel from bridge.moving) as old "
            f"join (select distinct vessel_id from bridge.now_event) as new "
            f"on {name_key('old._vessel')} = {name_key('new.vessel_id')} group by 1"
        )
        today = dict(names.fetchall())
        return [(today.get(vessel, vessel), records) for vessel, records in vessels]

    def _moving(self, step: Step) -> str:
        """The records that a step takes out or puts in, less those that it puts back just as they were."""
        if step == Step.CORE_FLEET:
            return "select *, _was_core as _leaves from bridge.record where not _is_then and _was_core != _is_core"
        return f"""
            select *, _is_then as _leaves from bridge.record where _step = {step:d} and _was_core
            qualify row_number() over (partition by _contents, _is_then)
                > count(*) over (partition by _contents) - count(*) over (partition by _contents, _is_then)
            """

    def _by_effect(self, column: str) -> list[tuple[str, int]]:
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
            moving as (select {column} as name, fishing_year, _leaves, {rate} as rate from bridge.moving),
            pulls as (
                select name, greatest(count_if(_leaves), count_if(not _leaves))::bigint as moved,
                    abs(sum(if(_leaves, -1, 1) * (1 + ln(0.1 + rate / usual)) / records)) as pull
                from moving join years using (fishing_year)
                where name is not null group by name, fishing_year
            )
            select name, sum(moved)::bigint from pulls group by name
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
        files = self._by_effect("if(_leaves, null, source_file)" if is_revision else "source_file")
        columns = self._revised_columns() if is_revision else []
        vessels = self._todays_names(self._by_effect("_vessel"))
        return Changed(leaving, entering, columns, vessels, [name for name, _ in files], sorted(years))

    def show(self, step: Step) -> None:
        """Make marts.fishery_effort, and the marts beside it, those of the core fleet at the end of a step."""
        in_core = "_is_core" if step >= Step.CORE_FLEET else "_was_core"
        chosen = f"select * from bridge.record where {in_core} and if(_is_then, _step > {step:d}, _step <= {step:d})"
        # An accepted record and one of today's may have the same file and line, and yet be of different events.
        ids = "if(_is_then, 'accepted ', '') || event_id as event_id, "
        ids += "if(_is_then, -1 - record_id, record_id) as record_id"
        ours = "_is_then, _step, _then_id, _vessel, _was_core, _is_core, _contents"
        has_record_ids = "record_id" in _columns_of(self._con, chosen)  # a survey's stations have none
        replaced = f"replace (true as is_core, {ids})" if has_record_ids else "replace (true as is_core)"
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
        lacked_ids = con.execute(f"{then[EVENTS]} where given_id is null limit 1").fetchall()
        columns = accepted.matched_columns if lacked_ids or any_event_lacks_id(con) else None
        now |= {RECORDS: accepted.subject.records, EVENTS: events_query(con, accepted.subject, columns)}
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
