"""Which accepted event is which of today's, and so the step at which each leaves or enters."""

from collections.abc import Sequence
from enum import IntEnum

from duckdb import DuckDBPyConnection

from warehouse.load.event_ids import name_key, unpadded

LACKS_ID = "(given_id is null or $other_lacks_ids)"
# What must agree, and of which events, once those with the very same id are paired. The surest is first.
LESSER_MATCHES = (
    (unpadded("given_id"), "given_id is not null"),
    ("effort_digest, catch_digest", LACKS_ID),
    ("effort_digest", LACKS_ID),
    (f"{name_key('vessel_id')}, start_time", f"{LACKS_ID} and vessel_id is not null and start_time is not null"),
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


def _unpaired(side: str) -> str:
    return f"bridge.{side}_event anti join bridge.pair on event_id = {side}_id"


def _in_turn(side: str, other: str, key: str, condition: str) -> str:
    """A query for one side's events that could be paired by a key. Those that are alike are numbered."""
    condition = condition.replace("$other_lacks_ids", f"exists (from {_unpaired(other)} where given_id is null)")
    return (
        f"select event_id, ({key}) as key, row_number() over (partition by key order by catch_digest, event_id) "
        f"as turn from {_unpaired(side)} where {condition}"
    )


def _pair_events(con: DuckDBPyConnection) -> None:
    """Make `pair`, in which each accepted event has at most one of today's."""
    con.execute(
        "create table bridge.pair as select old.event_id as then_id, new.event_id as now_id "
        "from bridge.then_event as old join bridge.now_event as new using (given_id)"
    )
    for match in LESSER_MATCHES:
        old, new = _in_turn("then", "now", *match), _in_turn("now", "then", *match)
        both = f"({old}) as old join ({new}) as new using (key, turn)"
        con.execute(f"insert into bridge.pair select old.event_id, new.event_id from {both}")


def match_events(con: DuckDBPyConnection, then: str, now: str, years: Sequence[int], is_by_day: bool) -> None:
    """Make `event` in the attached database `bridge`, from queries for the accepted events and today's.

    `years` are those of the accepted index. If `is_by_day`, a vessel's day moves whole, at the last of its steps.
    """
    con.execute(f"create table bridge.then_event as {then}")
    con.execute(f"create table bridge.now_event as {now}")
    _pair_events(con)
    step = f"max(own_step) over (partition by {name_key('vessel_id')}, start_time::date)" if is_by_day else "own_step"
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
        [list(years)],
    )
