"""Mistakes of mapping that show only across files. They are looked for as soon as the files are in, before dbt."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from warehouse.checks.grids import check_grids
from warehouse.checks.stored import announce
from warehouse.console import counted
from warehouse.errors import SettingsError, SourceError, listing, suggestion
from warehouse.findings import Columns, Finding, Private, caution
from warehouse.load.subtotals import LABELS, WORDS
from warehouse.settings import Settings
from warehouse.store.schema import distinct_values, literal

FEW_ROWS = 10  # shares of fewer rows than this say little
TOTALS = ", ".join(map(literal, WORDS))


def _check_effort_is_left(con: DuckDBPyConnection) -> None:
    reasons = distinct_values(con, "(from raw.skipped where source_table = 'effort')", "reason")
    if reasons and not con.execute("select 1 from raw.effort limit 1").fetchall():
        raise SettingsError(f"cpue.toml: no effort row is left after {listing(reasons)}. Check those values.")


def _check_catches_find_events(con: DuckDBPyConnection) -> None:
    """Leading zeros are ignored here, since staging may restore them."""
    strays = con.execute(
        """
        with events as (select distinct ltrim(event_id, '0') as id from raw.effort)
        select source_file, min_by(event_id, source_line), min(source_line)
        from raw.catch left join events on ltrim(event_id, '0') = events.id
        where file_id in (select file_id from raw.source_file where source_table = 'catch')
        group by source_file having count(events.id) = 0 order by 1
        """
    ).fetchall()
    ((catch_files,),) = con.execute(
        "select count(distinct source_file) from raw.source_file where source_table = 'catch' and rows_loaded > 0"
    ).fetchall()
    if strays and len(strays) == catch_files:
        for effort_file, effort_id in con.execute("select source_file, event_id from raw.effort limit 1").fetchall():
            file, catch_id, line = strays[0]
            raise SourceError(
                f"{file}: none of its event_ids is in the effort. Line {line} has '{catch_id}', whereas {effort_file} "
                f"has ids such as '{effort_id}'. Map event_id to the same column, or list of columns, in both sources."
            )


def _check_ids_tell_events_apart(con: DuckDBPyConnection) -> None:
    """A set number that starts again on each trip is no event id: grooming would drop nearly every row."""
    shared = con.execute(
        f"""
        with ids as (
            select source_file, event_id, count(*) as records, min(source_line) as first, max(source_line) as last,
                min(vessel_id) < max(vessel_id) or min(start_time::date) < max(start_time::date)
                    or min(start_calendar_year) < max(start_calendar_year) or min(fishing_year) < max(fishing_year)
                    as is_shared
            from raw.effort group by file_id, source_file, event_id, version_seqno
        )
        select source_file, sum(records) filter (is_shared) as sharing, sum(records),
            min_by((event_id, first, last), first) filter (is_shared)
        from ids group by source_file having sharing > greatest({FEW_ROWS}, 0.1 * sum(records)) order by 1 limit 1
        """
    )
    for file, sharing, total, (event_id, first, last) in shared.fetchall():
        raise SourceError(
            f"{file}: event_id does not identify an event. {sharing:,} of {total:,} rows share theirs with another "
            f"vessel or day, as lines {first} and {last} share '{event_id}'. List the headers that together identify "
            'one, as in columns = { event_id = ["Vessel", "Trip", "Set"] }, here and in the catch source.'
        )


def _check_files_do_not_reuse_ids(con: DuckDBPyConnection) -> None:
    """Ids that start again in each year's file would make each year a revision of the one before."""
    repeated = "from (select hash(event_id) as id from raw.effort) qualify id = lag(id) over (order by id)"
    if not con.execute(f"{repeated} limit 1").fetchall():  # which spares a second pass over every id
        return
    reused = con.execute(
        f"""
        with repeated as ({repeated}),
        events as (
            select file_id, source_file, event_id, version_seqno, min(source_line) as line, min(vessel_id) as vessel_id,
                min(coalesce(
                    start_time::date, make_date(coalesce(start_calendar_year, fishing_year), coalesce(month, 1), 1)
                )) as day
            from raw.effort where hash(event_id) in (from repeated) group by all
        ),
        pairs as (
            select a.source_file as first, b.source_file as second, a.event_id, a.line, b.line as other_line,
                abs(a.day - b.day) > 31 or (a.day <> b.day and a.vessel_id <> b.vessel_id) as is_another
            from events as a join events as b on a.event_id = b.event_id and a.file_id < b.file_id
                and a.version_seqno is not distinct from b.version_seqno
        )
        select first, second, count(*) filter (is_another) as others,
            min_by((event_id, line, other_line), line) filter (is_another)
        from pairs group by 1, 2 having others > greatest(5, count(*) / 2) order by 1, 2 limit 1
        """
    )
    for first, second, count, (event_id, line, other_line) in reused.fetchall():
        raise SourceError(
            f"{first} and {second} use the same event_ids for {count:,} different events: '{event_id}' is on lines "
            f"{line} and {other_line}. Map event_id to a list that includes the year or the date, or if the rows hold "
            "their own catches, set columns = { event_id = [] }. If the second file corrects the first, give it a "
            "source of its own with constants = { version_seqno = 2 }."
        )


def _check_species_are_loaded(con: DuckDBPyConnection, settings: Settings) -> None:
    if not con.execute("select 1 from raw.effort limit 1").fetchall():
        return
    mapped = {species for source in settings.source for species in source.wide_species}
    for name, fishery in settings.fishery.items():
        if fishery.catch_basis == "landed" or fishery.species in mapped:
            continue
        caught = sorted({*distinct_values(con, "raw.catch", "species"), *mapped})
        if fishery.species not in caught:
            cause = f"no catch of '{fishery.species}' is loaded. {suggestion(fishery.species, caught)}"
            if not caught:
                cause = "no catch is loaded. Add a catch [[source]], or catch_columns to the effort source."
            raise SettingsError(f"cpue.toml: [fishery.{name}] is empty: {cause}")


def _subtotals(con: DuckDBPyConnection) -> Iterator[Finding]:
    """Rows that are labelled as totals. One that has a year or a date is loaded like any other."""
    for column in LABELS:
        found = con.execute(
            f"select source_file, min({column}), count(*), min(source_line) from raw.effort "
            f"where {column} in (select label from (select distinct {column} as label from raw.effort) "
            f"where rtrim(lower(label), ':') in ({TOTALS})) group by 1 order by 1"
        )
        for file, label, count, line in found.fetchall():
            yield caution(
                "subtotals",
                Private(f"{file}: "),
                Columns([column]),
                f" is '{label}' in {counted(count, 'row')}",
                Private(f" from line {line}"),
                ".",
                remedy=f'If they sum other rows, leave them out with skip = {{ HEADER = "{label}" }}.',
            )


def check_raw(con: DuckDBPyConnection, settings: Settings) -> list[Finding]:
    """Refuse files that are mapped wrongly. Print and return the other findings."""
    _check_effort_is_left(con)
    if any(source.table == "catch" for source in settings.source):
        _check_catches_find_events(con)
        _check_ids_tell_events_apart(con)
    if con.execute("select count(*) > 1 from raw.source_file where source_table = 'effort'").fetchall() == [(True,)]:
        _check_files_do_not_reuse_ids(con)
    _check_species_are_loaded(con, settings)
    check_grids(con)
    return announce(_subtotals(con))
