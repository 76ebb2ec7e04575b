"""The `config` tables of the last refresh, from which the methods are written. Never cpue.toml."""

from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.store.schema import Table, existing_columns

Row = dict[str, Any]


def config(con: DuckDBPyConnection, table: Table) -> list[Row]:
    """Its rows, in order. An older warehouse may lack the table, or some columns, which are then None."""
    if not (present := existing_columns(con, table.schema, table.name)):
        return []
    rows = con.execute(f"from {table.sql} order by {'position' if 'position' in present else 'rowid'}").fetchall()
    return [dict.fromkeys(table.names) | dict(zip(present, row, strict=True)) for row in rows]
