"""Mistakes of mapping that show only across files. They are looked for as soon as the files are in.

They cannot wait for dbt, whose models join on event_id: with ids that many events share, a build might never end.
"""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from warehouse.checks.stored import announce
from warehouse.checks.weighing import DataFinding
from warehouse.console import counted
from warehouse.errors import SettingsError, SourceError, listing, suggestion
from warehouse.findings import Columns, Finding, Private, caution
from warehouse.load.stray_rows import LABELS, WORDS
from warehouse.load.tables import LINEAGE
from warehouse.settings import Settings
from warehouse.settings.expressions.fisheries import measures_read
from warehouse.settings.fishery import block_of
from warehouse.store.schema import distinct_values, existing_columns, identifier, literal

FEW_ROWS = 10  # shares of fewer rows than this say little
TOTALS = ", ".join(map(literal, WORDS))
SAME_IN_AN_EVENT = ("vessel_id", "start_time::date", "start_calendar_year", "fishing_year")
FIRST_DAY = "coalesce(start_time::date, make_date(coalesce(start_calendar_year, fishing_year), coalesce(month, 1), 1))"
MEND = "Correct the file, or leave such rows out with skip."
# SQL that finds a grid's cell, what is wrong with it, and what to do.
GRID_FAULTS = (
    ("grid is null", "no grid name", 'To name them all, set constants = { grid = "NAME" }.'),
    ("latitude is null or longitude is null", "no position", MEND),
    (
        "abs(latitude) > 90 or longitude not between -180 and 360",
        "a position that is not a latitude and longitude in degrees",
        "Check that the two are not swapped, and are not projected coordinates.",
    ),
    ("area_km2 is null or area_km2 <= 0", "an area_km2 that is missing or not positive", MEND),
    (
        "bottom_depth_m < 0 and median(bottom_depth_m) over (partition by file_id) < 0",
        "a negative bottom_depth_m",
        "If these are heights above sea level, set units = { bottom_depth_m = -1 }.",
    ),
    (
        "record_id > min(record_id) over same_cell",
        "the same values as an earlier one, and would count twice",
        "If the file repeats the grid for each year, choose one year with keep.",
    ),
)


def _check_effort_is_left(con: DuckDBPyConnection) -> None:
    reasons = distinct_values(con, "(from raw.skipped where source_table = 'effort')", "reason")
    if reasons and not con.execute("select 1 from raw.effort limit 1").fetchall():
        raise SettingsError(f"cpue.toml: no effort row is left after {listing(reasons)}. Check those values.")


def _check_catches_find_events(con: DuckDBPyConnection) -> None:
    """Leading zeros are ignored here, since staging may restore them."""
    catches = con.sql(
        "from raw.catch where file_id in (select file_id from raw.source_file where source_table = 'catch')"
    )
    if catches.filter("ltrim(event_id, '0') in (select ltrim(event_id, '0') from raw.effort)").limit(1).fetchall():
        return
    stray = catches.select("source_file, source_line, event_id").order("source_file, source_line").limit(1).fetchall()
    event = con.execute("select source_file, event_id from raw.effort limit 1").fetchall()
    for (file, line, catch_id), (effort_file, effort_id) in zip(stray, event, strict=False):
        raise SourceError(
            f"{file}: none of its event_ids is in the effort. Line {line} has '{catch_id}', whereas {effort_file} "
            f"has ids such as '{effort_id}'. Map event_id to the same column, or list of columns, in both sources."
        )


def _check_ids_tell_events_apart(con: DuckDBPyConnection) -> None:
    """A set number that starts again on each trip is no event id: grooming would drop nearly every row."""
    differs = " or ".join(f"min({column}) < max({column})" for column in SAME_IN_AN_EVENT)
    shared = con.sql(
        "select source_file, event_id, count(*) as records, min(source_line) as first, max(source_line) as last "
        f"from raw.effort group by file_id, source_file, event_id, version_seqno having {differs}"
    )
    by_file = shared.aggregate("source_file, sum(records), min_by((event_id, first, last), first)")
    for file, sharing, (event_id, first, last) in by_file.order("source_file").fetchall():
        ((total,),) = con.execute("select count(*) from raw.effort where source_file = ?", [file]).fetchall()
        if sharing > max(FEW_ROWS, 0.1 * total):
            raise SourceError(
                f"{file}: event_id does not identify an event. {sharing:,} of {total:,} rows share theirs with another "
                f"vessel or day, as lines {first} and {last} share '{event_id}'. List the headers that together "
                'identify one, as in columns = { event_id = ["Vessel", "Trip", "Set"] }, here and in the catch source.'
            )


def _check_files_do_not_reuse_ids(con: DuckDBPyConnection) -> None:
    """Ids that start again in each year's file would make each year a revision of the one before."""
    repeated = "from (select hash(event_id) as id from raw.effort) qualify id = lag(id) over (order by id)"
    events = con.sql(f"from raw.effort where hash(event_id) in ({repeated})").aggregate(
        "file_id, source_file, event_id, version_seqno, min(source_line) as line, min(vessel_id) as vessel_id, "
        f"min({FIRST_DAY}) as day"
    )
    same_id = "a.event_id = b.event_id and a.version_seqno is not distinct from b.version_seqno"
    pairs = events.set_alias("a").join(events.set_alias("b"), f"{same_id} and a.file_id < b.file_id")
    is_another = "abs(a.day - b.day) > 31 or (a.day <> b.day and a.vessel_id <> b.vessel_id)"
    by_files = pairs.aggregate(
        f"a.source_file as first, b.source_file as second, count(*), count(*) filter ({is_another}), "
        f"min_by((a.event_id, a.line, b.line), a.line) filter ({is_another})"
    )
    for first, second, in_both, count, example in by_files.order("first, second").fetchall():
        if count > max(5, in_both / 2):
            event_id, line, other_line = example
            raise SourceError(
                f"{first} and {second} use the same event_ids for {count:,} different events: '{event_id}' is on lines "
                f"{line} and {other_line}. Map event_id to a list that includes the year or the date, or if the rows "
                "hold their own catches, set columns = { event_id = [] }. If the second file corrects the first, give "
                "it a source of its own with constants = { version_seqno = 2 }."
            )


def _check_species_are_loaded(con: DuckDBPyConnection, settings: Settings) -> None:
    if not con.execute("select 1 from raw.effort limit 1").fetchall():
        return
    mapped = {species for source in settings.source for species in source.wide_species}
    for name, fishery in settings.fishery.items():
        reads_no_catch = measures_read(settings.fishery_expressions, name) == []
        if fishery.catch_basis == "landed" or reads_no_catch or mapped.intersection(fishery.species):
            continue
        if block_of(fishery) is not None:  # an empty member of `each` is only skipped
            continue
        caught = sorted({*distinct_values(con, "raw.catch", "species"), *mapped})
        if set(fishery.species).isdisjoint(caught):
            cause = f"no catch of '{fishery.species_name}' is loaded. {suggestion(fishery.species[0], caught)}"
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
            finding = caution(
                "subtotals",
                Private(f"{file}: "),
                Columns([column]),
                f" is '{label}' in {counted(count, 'row')}",
                Private(f" from line {line}"),
                ".",
                remedy=f'If they sum other rows, leave them out with skip = {{ HEADER = "{label}" }}.',
            )
            yield DataFinding.of(finding, file=file)


def check_grids(con: DuckDBPyConnection) -> None:
    """Every cell counts towards a spatial index, so a bad one stops the refresh, and is not dropped."""
    lineage = {column.name for column in LINEAGE}
    values = ", ".join(identifier(name) for name in existing_columns(con, "raw", "grid") if name not in lineage)
    for condition, fault, advice in GRID_FAULTS:
        cells = con.sql(
            f"from raw.grid select *, {condition} as _is_faulty window same_cell as (partition by {values})"
        )
        found = cells.filter("_is_faulty").aggregate("source_file, count(*), min(source_line)").order("source_file")
        for file, count, line in found.fetchall():
            raise SourceError(
                f"{file}: {counted(count, 'cell has', 'cells have')} {fault}. The first is line {line}. {advice}"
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
