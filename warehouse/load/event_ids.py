"""Giving each row of a logbook an event of its own, where the file's ids do not, and knowing such ids again in SQL."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from warehouse.console import counted
from warehouse.findings import Finding, Private, Technical, caution
from warehouse.load.tables import LINEAGE, PLACE_BITS
from warehouse.store.schema import existing_columns, identifier

# An event that has no id is named for its file and line, and an id that is shared gains ~2, ~3 and so on.
IS_NAMED_BY_LINE = """case when not contains(event_id, ':') then false
    else starts_with(event_id, source_file || ':') or starts_with(event_id, source_file || '(') end"""
ID_AS_WRITTEN = "regexp_replace(event_id, '~[0-9]+$', '')"


def unpadded(id: str) -> str:
    """SQL for an id without its leading zeros, which a spreadsheet may have stripped from one extract."""
    return f"case when starts_with({id}, '0') then ltrim({id}, '0') else {id} end"


def name_key(name: str) -> str:
    """SQL for a name as it is compared between extracts, in which capitals and runs of spaces may differ too."""
    spaced = f"regexp_replace({name}, ' +', ' ', 'g')"
    return f"upper({unpadded(spaced)})"


def separate_shared_ids(con: DuckDBPyConnection, file_id: int) -> Iterator[Finding]:
    """In a file whose rows hold their own catches, rows that share an id but differ are different events.

    The later ones become ID~2, ID~3 and so on. Exact repeats, and versions of one event, are left to grooming.
    """
    effort, catches = (f"(from raw.{table} where file_id = {file_id:d})" for table in ("effort", "catch"))
    lineage = {column.name for column in LINEAGE}
    values = ", ".join(
        f"e.{identifier(name)}" for name in existing_columns(con, "raw", "effort") if name not in lineage
    )
    shared = f"select event_id from {effort} group by event_id, version_seqno having count(*) > 1"
    # Counting hashes is the quick way to see that there is nothing to do.
    if con.execute(f"select count(*) = count(distinct hash(event_id)) from {effort}").fetchall() == [(True,)]:
        return
    con.execute(
        f"""
        create or replace temporary table renamed as
        with caught as (
            select source_line, list((species, catch_kg, catch_count) order by species) as catches
            from {catches} where event_id in ({shared}) group by source_line
        ),
        contents as (
            select e.record_id, e.source_line, e.event_id, e.version_seqno,
                min(e.source_line) over (partition by {values}, caught.catches) as first_line
            from {effort} as e left join caught using (source_line)
            where e.event_id in ({shared})
        )
        select record_id, source_line, event_id,
            dense_rank() over (partition by event_id, version_seqno order by first_line) as number
        from contents qualify number > 1
        """
    )
    for table in ("effort", "catch"):
        con.execute(
            f"update raw.{table} set event_id = renamed.event_id || '~' || renamed.number from renamed "
            f"where raw.{table}.record_id >> {PLACE_BITS} = renamed.record_id >> {PLACE_BITS}"
        )
    ((count, line, example),) = con.execute(
        "select count(*), min(source_line), min_by(event_id, source_line) from renamed"
    ).fetchall()
    con.execute("drop table renamed")
    if count:
        yield caution(
            "shared_event_ids",
            Technical("the event_id", "the id"),
            f" of {counted(count, 'row')} is that of an earlier, different row. Each was kept as an "
            f"event of its own: the first is line {line}",
            Private(f", now '{example}~2'"),
            ".",
            remedy="To identify events fully, map event_id to a list of headers, or leave it out.",
        )
