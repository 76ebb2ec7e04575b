"""Appending rows to a declared table. This is apart from the declarations because Arrow is slow to import."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.store.database import transaction
from warehouse.store.schema import Table, ensure_table

ROW_GROUP = 122_880  # DuckDB's. It writes batches of this size on several cores, and those of other sizes twice


def insert_arrow(con: DuckDBPyConnection, table: Table, rows: pa.Table) -> None:
    """Append an Arrow table, matching columns by name."""
    con.register("incoming_rows", rows.to_reader(ROW_GROUP))
    try:
        con.execute(f"insert into {table.sql} by name select * from incoming_rows")
    finally:
        con.unregister("incoming_rows")


def insert_rows(con: DuckDBPyConnection, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
    """Append rows given as mappings. A column that a row lacks is null."""
    if rows := list(rows):
        insert_arrow(con, table, pa.table({name: [row.get(name) for row in rows] for name in table.names}))


def replace_table(con: DuckDBPyConnection, table: Table, rows: Iterable[Mapping[str, Any]]) -> None:
    """Make a table afresh, with just these rows."""
    con.execute(f"drop table if exists {table.sql}")
    ensure_table(con, table)
    insert_rows(con, table, rows)


def replace_rows(con: DuckDBPyConnection, table: Table, analyses: list[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Replace these analyses' rows of a result table, all together or not at all."""
    with transaction(con):
        con.execute(f"delete from {table.sql} where list_contains(?::varchar[], analysis)", [analyses])
        insert_rows(con, table, rows)
