"""The events and catches that differ between the two warehouses."""

from duckdb import DuckDBPyConnection

from warehouse.changes.sides import SIDES
from warehouse.changes.touched import CONTENTS, EVENT_HASH, GIVEN_ID, any_made_ids, find_touched

YEAR = """coalesce(
    fishing_year, fishing_year_of(coalesce(year(start_time), start_calendar_year), coalesce(month(start_time), month))
)"""

# The ways in which an old event is known for a new one, surest first: what must agree, and of which events.
# Ids that the loader made play no part, since they change when a file is sorted, split or renamed.
MATCHES = (
    ("given_id, contents, catches", "true"),
    ("given_id, contents", "true"),
    ("given_id", "given_id is not null"),
    # An event with no id that was corrected, or whose source has gained or lost its ids.
    (
        "name_key(vessel_id), start_time",
        "vessel_id is not null and start_time is not null and (given_id is null or {other_lacks_ids})",
    ),
)


def _read_touched(con: DuckDBPyConnection, side: str, has_made_ids: bool) -> None:
    """SIDE_event has one row for each such event, and SIDE_caught one for each species that it caught."""
    is_touched = f"{EVENT_HASH} in (from {side}_touched)"
    con.execute(
        f"""
        create temp table {side}_caught as
        select {EVENT_HASH} as event_hash, species, count(*) as records, total(catch_kg) as kg,
            total(catch_count) as fish, min(record_id) as record_id
        from {side}_catch where {is_touched} and (catch_kg > 0 or catch_count > 0) group by all
        """
    )
    catches = f"select event_hash, bit_xor(hash(hash(species, kg, fish))) as catches from {side}_caught group by all"
    con.execute(
        f"""
        create temp table {side}_event as
        with events as (
            select {EVENT_HASH} as event_hash, min({GIVEN_ID if has_made_ids else "unpadded(event_id)"}) as given_id,
                min(vessel_id) as vessel_id, min(start_time) as start_time, min({YEAR}) as fishing_year,
                max(version_seqno) as version, min(record_id) as record_id,
                {f"min(hash({CONTENTS}))" if has_made_ids else "0"} as contents
            from {side}_effort where {is_touched} group by all
        )
        select *, coalesce(given_id, concat_ws(' ', vessel_id, coalesce(start_time::varchar, fishing_year::varchar)))
            as record_key
        from events left join ({catches} {"" if has_made_ids else "limit 0"}) using (event_hash)
        """
    )


def _pair_events(con: DuckDBPyConnection, has_made_ids: bool) -> None:
    """Pair each old event with at most one new one. Events that are alike are paired off in turn."""
    con.execute("create temp table pair (old_hash ubigint, new_hash ubigint)")
    if not has_made_ids:
        con.execute("insert into pair select event_hash, event_hash from old_event join new_event using (event_hash)")
        return
    unpaired = {side: f"{side}_event anti join pair on event_hash = {side}_hash" for side in SIDES}
    for key, condition in MATCHES:
        old, new = (
            f"select event_hash, hash({key}) as key, row_number() over (partition by key order by record_id) as turn "
            f"from {unpaired[side]} where "
            + condition.format(other_lacks_ids=f"exists (from {unpaired[other]} where given_id is null)")
            for side, other in (("old", "new"), ("new", "old"))
        )
        con.execute(
            f"insert into pair select o.event_hash, n.event_hash from ({old}) o join ({new}) n using (key, turn)"
        )


# An event that has moved to another year leaves the one and joins the other, with its catch.
FATES = """
    create temp view fate as
    with stayed as (
        select old_hash, new_hash, coalesce(n.version, 0) > coalesce(o.version, 0) as is_new_version
        from pair join old_event o on old_hash = o.event_hash join new_event n on new_hash = n.event_hash
        where o.fishing_year is not distinct from n.fishing_year
    )
    select old_hash, new_hash, 0 as records, case when is_new_version then 'revision' end as cause from stayed
    union all
    select event_hash, null, -1, case when event_hash in (select old_hash from pair) then 'revision' end
    from old_event anti join stayed on event_hash = old_hash
    union all
    select null, event_hash, 1, null from new_event anti join stayed on event_hash = new_hash
"""
EVENTS = """
    insert into difference by name
    select 'effort' as source_table, record_key, event_hash as event_key, fishing_year, start_time as date, vessel_id,
        records, record_id,
        case when event_hash in (select {event_hash} from new_dropped where rule = 'replaced') then 'replaces'
            else cause end as cause
    from fate join {side}_event on {side}_hash = event_hash where records <> 0
"""
# A catch that is only smaller was corrected. One that has fewer rows too has lost some.
CATCHES = """
    insert into difference by name
    with amounts as (
        select old_hash, new_hash, cause, species, -c.records as records, -kg as kg, -fish as fish, record_id
        from fate join old_caught as c on old_hash = event_hash
        union all
        select old_hash, new_hash, cause, species, c.records, kg, fish, null
        from fate join new_caught as c on new_hash = event_hash
    ),
    changes as (
        select old_hash, new_hash, cause, species, sum(records) as records, sum(kg) as kg, sum(fish) as fish,
            min(record_id) as record_id
        from amounts group by all having sum(kg) <> 0 or sum(fish) <> 0
    ),
    revised as (
        select distinct {event_hash} as old_hash, species, true as is_revised from new_dropped
        where source_table = 'catch' and rule in ('revised', 'superseded_version', 'duplicate_catch')
    )
    select 'catch' as source_table, coalesce(n.record_key, o.record_key) || ' ' || species as record_key,
        old_hash as event_key, coalesce(n.fishing_year, o.fishing_year) as fishing_year,
        coalesce(o.start_time, n.start_time) as date, coalesce(o.vessel_id, n.vessel_id) as vessel_id, species,
        case when records * kg > 0 or records * fish > 0 then records else 0 end as records, kg, fish,
        case when new_hash is null then 'event' when is_revised then 'revision' else cause end as cause,
        changes.record_id
    from changes
    left join revised using (old_hash, species)
    left join old_event o on old_hash = o.event_hash
    left join new_event n on new_hash = n.event_hash
"""


def compare_logbooks(con: DuckDBPyConnection) -> None:
    """Add the events and catches that differ to `difference`, and list each side's vessels by year in SIDE_fleet."""
    has_made_ids = any_made_ids(con)
    find_touched(con, has_made_ids)
    for side in SIDES:
        _read_touched(con, side, has_made_ids)
        con.execute(
            f"create temp table {side}_fleet as "
            "select fishing_year, name_key(vessel_id) as vessel, sum(events) as events "
            f"from (select {YEAR} as fishing_year, vessel_id, count(*) as events from {side}_effort group by 1, 2) "
            "group by all"
        )
    _pair_events(con, has_made_ids)
    con.execute(FATES)
    for side in SIDES:
        con.execute(EVENTS.format(side=side, event_hash=EVENT_HASH))
    con.execute(CATCHES.format(event_hash=EVENT_HASH))
