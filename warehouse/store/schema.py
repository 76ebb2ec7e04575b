"""Declarations of the tables that Python writes. One declaration gives a table's types and its docs."""

from dataclasses import dataclass

from duckdb import CatalogException, DuckDBPyConnection

SQL_TYPES = {
    "text": "varchar",
    "id": "varchar",  # text that spreadsheets take for a number
    "code": "varchar",  # trimmed and upper-cased
    "number": "double",
    "integer": "integer",
    "year": "integer",  # may be written 1989-90
    "month": "integer",  # may be written by name
    "count": "bigint",
    "timestamp": "timestamp",
    "boolean": "boolean",
    "texts": "varchar[]",
    "integers": "integer[]",
}


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """A string constant, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    doc: str


@dataclass(frozen=True)
class Table:
    schema: str
    name: str
    doc: str
    columns: tuple[Column, ...]

    @property
    def sql(self) -> str:
        return f"{identifier(self.schema)}.{identifier(self.name)}"

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def declare(qualified_name: str, doc: str, /, **columns: tuple[str, str]) -> Table:
    """A table whose columns are given as `name=(type, doc)`."""
    schema, name = qualified_name.split(".")
    return Table(schema, name, doc, tuple(Column(key, *value) for key, value in columns.items()))


def existing_columns(con: DuckDBPyConnection, schema: str, name: str) -> list[str]:
    """A table's columns in order; none if there is no such table."""
    try:  # duckdb_columns() would first read every table and view
        found = con.execute(f"select * from {identifier(schema)}.{identifier(name)} limit 0")
    except CatalogException:
        return []
    return [column[0] for column in found.description]


def distinct_values(con: DuckDBPyConnection, table: str, column: str) -> list[str]:
    """In order, and as text. The names are our own, never a user's."""
    rows = con.execute(f"select distinct {column} from {table} where {column} is not null order by 1").fetchall()
    return [str(row[0]) for row in rows]


def ensure_table(con: DuckDBPyConnection, table: Table) -> None:
    """Create a table with its docs, or add the columns that it lacks."""
    present = existing_columns(con, table.schema, table.name)
    absent = [column for column in table.columns if column.name not in present]
    definitions = [f"{identifier(column.name)} {SQL_TYPES[column.type]}" for column in absent]
    if present:
        for definition in definitions:
            con.execute(f"alter table {table.sql} add column {definition}")
    else:
        con.execute(f"create schema if not exists {identifier(table.schema)}")
        con.execute(f"create table {table.sql} ({', '.join(definitions)})")
        con.execute(f"comment on table {table.sql} is {literal(table.doc)}")
    for column in absent:
        con.execute(f"comment on column {table.sql}.{identifier(column.name)} is {literal(column.doc)}")
