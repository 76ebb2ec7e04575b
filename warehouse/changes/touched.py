"""The events that may have changed. Most have not, and checksums show that far more quickly than pairing them off."""

from duckdb import DuckDBPyConnection

from warehouse.changes.sides import PREVIOUS, SIDES
from warehouse.load.event_ids import ID_AS_WRITTEN, IS_NAMED_BY_LINE
from warehouse.load.tables import EFFORT
from warehouse.store.schema import identifier

GIVEN_ID = f"case when not {IS_NAMED_BY_LINE} then unpadded({ID_AS_WRITTEN}) end"
EVENT_HASH = "hash(unpadded(event_id))"
PLACING = "vessel_id, start_time, fishing_year, month, start_calendar_year, version_seqno"
CONTENTS = ", ".join(
    ["upper(unpadded(vessel_id))", "start_calendar_year"]
    + [identifier(column.name) for column in EFFORT.columns if column.name not in ("event_id", "vessel_id")]
)
AMOUNTS = "species, catch_kg, catch_count"
DAY = "coalesce(epoch(start_time)::bigint // 86400, fishing_year, 0)"
CATCH_GROUPS = 1 << 16  # few enough to be summed quickly, and enough that most hold no corrected catch
SIGNS = {"old": -1, "new": 1}


def any_made_ids(con: DuckDBPyConnection) -> bool:
    """Whether the loader made any event's id, on either side."""
    is_made = f"{IS_NAMED_BY_LINE} or contains(event_id, '~')"
    return any(con.execute(f"select 1 from {side}_effort where {is_made} limit 1").fetchall() for side in SIDES)


def _checksum(side: str, columns: str) -> str:
    return f"{SIGNS[side]} * (hash(hash({columns})) >> 24)::bigint"


def _differing(group: str, columns: str, rows: str) -> str:
    """A query for the groups in which the two sides' `rows` do not have the same values of `columns`."""
    signed = " union all ".join(
        f"select {group} as name, {_checksum(side, columns)} as checksum from {rows.format(side=side)}"
        for side in SIDES
    )
    return f"select name from ({signed}) group by name having sum(checksum) <> 0"


def _in_changed_file(con: DuckDBPyConnection) -> str:
    """A condition on rows. Those of a file that was not loaded again are the same on both sides."""
    kept = con.execute(
        f"select file_id from raw.source_file join {PREVIOUS}.raw.source_file using (file_id, fingerprint)"
    )
    return f"file_id not in ({', '.join(['0', *(str(file_id) for (file_id,) in kept.fetchall())])})"


def _by_id(con: DuckDBPyConnection, has_made_ids: bool) -> None:
    """List in `touched` every id whose event or catches differ, with a few that only share a group with those."""
    in_changed_file = _in_changed_file(con)
    effort, catches = (f"{{side}}_{table} where {in_changed_file}" for table in ("effort", "catch"))
    of_event = f"{EVENT_HASH}, {CONTENTS if has_made_ids else PLACING}"
    con.execute(f"create temp table touched as {_differing(EVENT_HASH, 'record_id', '{side}_dropped')}")
    con.execute(f"create temp table changed_day as {_differing(DAY, of_event, effort)}")
    con.execute(f"insert into touched {_differing(EVENT_HASH, of_event, f'{effort} and {DAY} in (from changed_day)')}")
    group, of_the_rest = f"{EVENT_HASH} % {CATCH_GROUPS}", f"{catches} and {EVENT_HASH} not in (from touched)"
    con.execute(f"create temp table changed_group as {_differing(group, f'{EVENT_HASH}, {AMOUNTS}', of_the_rest)}")
    con.execute(f"insert into touched select {EVENT_HASH} from new_effort where {group} in (from changed_group)")


def _by_contents(con: DuckDBPyConnection) -> None:
    """Leave out the events that are only on another line, or in another file."""
    for side in SIDES:
        con.execute(
            f"""
            create temp table {side}_contents as
            with events as (
                select {EVENT_HASH} as event_hash, hash({GIVEN_ID}, {CONTENTS}) as contents from {side}_effort
                where event_hash in (from touched)
            ),
            catches as (
                select {EVENT_HASH} as event_hash, sum({_checksum("new", AMOUNTS)})::bigint as catches
                from {side}_catch where event_hash in (from touched) group by event_hash
            )
            select event_hash, hash(contents, catches) as contents from events left join catches using (event_hash)
            """
        )
    con.execute(f"create temp table changed_contents as {_differing('contents', 'contents', '{side}_contents')}")


def find_touched(con: DuckDBPyConnection, has_made_ids: bool) -> None:
    """Make old_touched and new_touched, which list the hashes of those events' ids."""
    _by_id(con, has_made_ids)
    events = "from touched"
    if has_made_ids:
        _by_contents(con)
        events = "select event_hash from {side}_contents where contents in (from changed_contents)"
    for side in SIDES:
        con.execute(f"create temp view {side}_touched as {events.format(side=side)}")
