"""Comparing a refreshed warehouse with the one that it will replace, and keeping what changed."""

from datetime import UTC, date, datetime
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.changes.loaded_files import FileChange
from warehouse.changes.logbooks import compare_logbooks
from warehouse.changes.other_tables import RECORDS, compare_other_tables
from warehouse.changes.shares import store_shares
from warehouse.changes.sides import COMPARED, PREVIOUS, columns_of, side_by_side
from warehouse.changes.tables import DATA_CHANGE, LOST_RECORD, LOST_SHARE
from warehouse.checks.losses import forget_passing_losses
from warehouse.console import step
from warehouse.load.tables import LINE_BITS, PLACE_BITS
from warehouse.settings import Settings
from warehouse.store.fingerprints import fingerprint

FILE_ID = f"(record_id >> {LINE_BITS + PLACE_BITS})"
IS_UNEXPLAINED = "records < 0 and cause is null"
NO_FLEET = "select null::integer as fishing_year, null::varchar as vessel, 0 as events where false"
# What each year had. A lost catch is set against the year's events, any of which may have had one.
BEFORE = """
    create temp view before as
    select source_table, subject, fishing_year as year, sum(records) as records from old_record group by all
    union all
    select source_table, null, fishing_year, sum(events)
    from old_fleet, (values ('effort'), ('catch')) as logbook (source_table) group by all
"""
SUMMARY = """
    with sums as (
        select source_table, fishing_year, sum(greatest(records, 0)) as records_gained,
            sum(lost) as records_lost,
            sum(if(cause is null, lost, 0)) as lost_unexplained,
            sum(if(cause = 'replaces', lost, 0)) as lost_to_replaces,
            sum(if(cause = 'revision', lost, 0)) as lost_to_revision,
            sum(if(cause = 'settings', lost, 0)) as lost_to_settings,
            sum(if(cause = 'event', lost, 0)) as lost_with_event,
            sum(greatest(kg, 0)) as catch_gained_kg, sum(greatest(-kg, 0)) as catch_lost_kg,
            sum(greatest(fish, 0)) as catch_gained_count, sum(greatest(-fish, 0)) as catch_lost_count,
            sum(if(vessels > 0, 1, 0)) as vessels_gained, sum(if(vessels < 0, 1, 0)) as vessels_lost
        from (
            select *, greatest(-records, 0) as lost from difference
            union all by name
            select 'effort' as source_table, fishing_year, sum(side) as vessels, 0 as lost
            from (select *, -1 as side from old_fleet union all select *, 1 from new_fleet)
            where vessel is not null group by fishing_year, vessel having sum(side) <> 0
        )
        group by all
    )
    select $refreshed_at as refreshed_at, $change_id as change_id, *,
        case when source_table <> 'catch' then (
            select coalesce(sum(records), 0) from before
            where before.source_table = sums.source_table and before.year is not distinct from sums.fishing_year
        ) end as records_before
    from sums order by source_table, fishing_year
"""
# As many of a key's lost records come back as it has gained, the earliest loss first.
COME_BACK = f"""
    with gained as (
        select source_table, record_key, sum(records) as gains from difference where records > 0 group by all
    )
    delete from {LOST_RECORD.sql} where rowid in (
        select lost.rowid from {LOST_RECORD.sql} as lost join gained using (source_table, record_key)
        qualify row_number() over (partition by source_table, record_key order by lost.rowid) <= gains
    )
"""
# A record with no day is in a span only if its whole fishing year is.
IN_SPAN = """
    source_table = $table and coalesce(
        date::date between $first and $last,
        fishing_year > fishing_year_of(year($first - 1), month($first - 1))
        and fishing_year < fishing_year_of(year($last + 1), month($last + 1))
    )
"""


def _find_differences(con: DuckDBPyConnection, files: FileChange) -> None:
    if files.touches("effort", "catch"):
        compare_logbooks(con)
    else:
        con.execute(f"create temp view old_fleet as {NO_FLEET}; create temp view new_fleet as {NO_FLEET}")
    surveys = ("survey_station", "survey_catch")
    compare_other_tables(con, [table for table in RECORDS if files.touches(*surveys if table in surveys else [table])])
    con.execute(BEFORE)


def _explain_by_replaces(con: DuckDBPyConnection, table: str, first: date, last: date) -> None:
    """A `replaces` that is given after a loss explains it too."""
    span = {"table": table, "first": first, "last": last}
    con.execute(f"update difference set cause = 'replaces' where {IS_UNEXPLAINED} and {IN_SPAN}", span)
    con.execute(f"delete from {LOST_RECORD.sql} where {IN_SPAN}", span)


def _skipped(con: DuckDBPyConnection, skipped: str, table: str) -> int:
    if not columns_of(con, skipped):
        return 0
    return int(con.execute(f"select count(*) from {skipped} where source_table = ?", [table]).fetchall()[0][0])


def _explain_by_settings(con: DuckDBPyConnection, files: FileChange) -> None:
    """Where a file changed as well as its `keep` or `skip`, they explain no more rows than they newly leave out."""
    explain = f"update difference set cause = 'settings' where {IS_UNEXPLAINED}"
    con.execute(f"{explain} and list_contains(?::bigint[], {FILE_ID})", [files.still_loaded])
    for table in files.refiltered:
        newly_skipped = _skipped(con, "raw.skipped", table) - _skipped(con, f"{PREVIOUS}.raw.skipped", table)
        lost = f"select -sum(records) from difference where {IS_UNEXPLAINED} and source_table = $table"
        con.execute(
            f"{explain} and source_table = $table and ({lost}) <= $most", {"table": table, "most": newly_skipped}
        )


def _store_losses(con: DuckDBPyConnection, change_id: str) -> None:
    con.execute(f"create temp view unexplained as from difference where {IS_UNEXPLAINED}")
    for table in (LOST_RECORD, LOST_SHARE):
        con.execute(f"delete from {table.sql} where change_id = ?", [change_id])
    con.execute(
        f"""
        insert into {LOST_RECORD.sql} by name
        select ? as change_id, lost.source_table, record_key, fishing_year, date, vessel_id, species,
            -records as records, source_file, (record_id >> {PLACE_BITS}) % {1 << LINE_BITS} as source_line
        from unexplained as lost left join {PREVIOUS}.raw.source_file on file_id = {FILE_ID}
        """,
        [change_id],
    )
    store_shares(con, change_id)
    con.execute(f"delete from {LOST_SHARE.sql} where change_id not in (select change_id from {LOST_RECORD.sql})")


def record_changes(con: DuckDBPyConnection, previous: Path, files: FileChange, settings: Settings) -> datetime | None:
    """Store what differs from the `previous` warehouse, and return its `refreshed_at`. None if nothing was compared.

    It leaves temporary tables, so give it a connection of its own.
    """
    if not (files.before and files.touches(*COMPARED)):
        return None
    refreshed_at, change_id = datetime.now(UTC).replace(tzinfo=None), fingerprint(files.selections)[:8]
    start_month = settings.fishing_year_start_month
    with step("Comparing the data with the last refresh's"), side_by_side(con, previous, start_month):
        _find_differences(con, files)
        if files.has_new_contents and con.execute("select 1 from difference limit 1").fetchall():
            forget_passing_losses(con, settings)
        con.execute(COME_BACK)
        for span in files.new_spans(start_month):
            _explain_by_replaces(con, *span)
        _explain_by_settings(con, files)
        values = {"refreshed_at": refreshed_at, "change_id": change_id}
        con.execute(f"insert into {DATA_CHANGE.sql} by name {SUMMARY}", values)
        _store_losses(con, change_id)
    return refreshed_at
