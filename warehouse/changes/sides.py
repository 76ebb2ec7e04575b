"""The two warehouses side by side, as views with the same columns, and the table of their differences."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.load.event_ids import name_key, unpadded
from warehouse.load.tables import SOURCE_TABLES
from warehouse.store.schema import SQL_TYPES, identifier, literal

PREVIOUS = "previous_warehouse"
SIDES = {"old": f"{PREVIOUS}.", "new": ""}  # what comes before the name of a schema
COMPARED = ("effort", "catch", "landing", "survey_station", "survey_catch", "index", "annual_catch")
# The rules that drop a row in favour of another. What the other rules drop is still among the data.
GIVING_WAY = ("superseded_version", "revised", "duplicate_event", "duplicate_catch", "replaced")

# One row for each record that differs. Its records, kg and fish are positive if gained, and negative if lost.
# `cause` is replaces, revision, settings or event, and null if none is known. `event_key` is the old event or station.
DIFFERENCE = """
    create temp table difference (
        source_table varchar, record_key varchar, event_key varchar, subject varchar, fishing_year integer,
        date timestamp, vessel_id varchar, species varchar, records bigint, kg double, fish double, cause varchar,
        record_id bigint
    )
"""
MACROS = """
    create temp macro unpadded(id) as {unpadded};
    create temp macro name_key(id) as {name_key};
    create temp macro fishing_year_of(calendar_year, calendar_month) as
        calendar_year + ({start_month:d} > 1 and calendar_month >= {start_month:d})::integer;
    -- A negative amount is a code for one that is not known. Rounding hides the order in which a sum was made.
    create temp macro total(amount) as round(sum(greatest(amount, 0)), 6);
"""


def columns_of(con: DuckDBPyConnection, table: str) -> list[str]:
    """None if it cannot be read, as when an earlier release did not make it."""
    try:
        return con.sql(f"from {table}").columns
    except duckdb.Error:
        return []


def _standing_rows(con: DuckDBPyConnection, table: str) -> None:
    """The views old_TABLE and new_TABLE. A column that either warehouse lacks is null in both."""
    raw = SOURCE_TABLES[table].raw
    old_columns = columns_of(con, f"{PREVIOUS}.{raw.sql}")
    columns = ", ".join(
        f"{identifier(each.name) if each.name in old_columns or not old_columns else 'null'}::{SQL_TYPES[each.type]} "
        f"as {identifier(each.name)}"
        for each in raw.columns
    )
    for side, prefix in SIDES.items():
        rows = f"{prefix}{raw.sql}" if old_columns or side == "new" else f"(from {raw.sql} limit 0)"
        if con.execute(f"select 1 from {side}_dropped where source_table = ? limit 1", [table]).fetchall():
            rows += f" anti join {side}_dropped using (record_id)"
        con.execute(f"create temp view {side}_{table} as select {columns} from {rows}")


@contextmanager
def side_by_side(con: DuckDBPyConnection, previous: Path, start_month: int) -> Iterator[None]:
    """Attach the previous warehouse, read-only. Both sides' years are reckoned from today's `start_month`."""
    con.execute(f"attach {literal(str(previous))} as {PREVIOUS} (read_only)")
    try:
        con.execute(MACROS.format(start_month=start_month, unpadded=unpadded("id"), name_key=name_key("id")))
        con.execute(DIFFERENCE)
        for side, prefix in SIDES.items():
            log = f"{prefix}marts.grooming_log"
            con.execute(
                f"create temp table {side}_dropped as select source_table, record_id, event_id, species, rule "
                f"from {log if columns_of(con, log) else '(from marts.grooming_log limit 0)'} "
                f"where action = 'dropped' and rule in {GIVING_WAY}"
            )
        for table in COMPARED:
            _standing_rows(con, table)
        yield
    finally:
        con.execute(f"detach {PREVIOUS}")
