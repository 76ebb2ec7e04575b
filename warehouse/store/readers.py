"""The `Warehouse`s that are open in this process, which let go of the file while cpue writes to it.

DuckDB cannot write to a file that is open for reading. A notebook cannot be asked to close its own warehouses, since
it also holds those that were only displayed, and those behind old tables.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self
from weakref import WeakValueDictionary

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.console import warn
from warehouse.errors import WarehouseError
from warehouse.store import database
from warehouse.store.schema import identifier, literal

IBIS_SETTINGS = ["TimeZone", "python_enable_replacements"]
BESIDE_A_FIT = "1GB"  # DuckDB keeps what it has read, while a model holds the same records in Python


class Backend(Protocol):
    """Ibis's side of a `Warehouse`. Its tables keep it open, even once the `Warehouse` itself has gone."""

    con: DuckDBPyConnection


# By file and identity, since Ibis counts any two backends of one file as equal.
_backends: WeakValueDictionary[tuple[Path, int], Backend] = WeakValueDictionary()


@dataclass(frozen=True)
class _Session:
    """What a connection loses when it closes: Ibis's settings, cached tables, files read and DataFrames joined."""

    settings: dict[str, str]
    tables: dict[str, pa.Table]
    registered: dict[str, pa.Table]  # views of Python's objects
    views: list[str]  # the SQL that made each other view, oldest first

    @classmethod
    def of(cls, con: DuckDBPyConnection) -> Self:
        def rows(name: str) -> pa.Table:
            return pa.table(con.sql(f"from temp.main.{identifier(name)}"))

        settings = con.execute(
            "select name, value from duckdb_settings() where list_contains(?, name)", [IBIS_SETTINGS]
        )
        values = dict(settings.fetchall())
        tables = con.execute("select table_name from duckdb_tables() where temporary").fetchall()
        made = "select view_name, sql from duckdb_views() where temporary and not internal order by view_oid"
        views = con.execute(made).fetchall()
        registered = {name: rows(name) for name, sql in views if not sql}
        return cls(values, {name: rows(name) for (name,) in tables}, registered, [sql for _, sql in views if sql])

    def restore(self, con: DuckDBPyConnection) -> None:
        for name, value in self.settings.items():
            con.execute(f"set {name} = {literal(value)}")
        for name, rows in self.tables.items():
            con.register("kept_rows", rows).execute(f"create temp table {identifier(name)} as from kept_rows")
            con.unregister("kept_rows")
        for name, rows in self.registered.items():
            con.register(name, rows)
        for sql in self.views:
            with suppress(duckdb.Error):  # one whose file or table has gone could not be read before, either
                con.execute(sql)


def connect_reader(path: Path) -> DuckDBPyConnection:
    return database.connect(path, memory_limit=BESIDE_A_FIT)


def register(path: Path, backend: Backend) -> None:
    """Let `released` find a backend for as long as anything else holds it."""
    _backends[path.resolve(), id(backend)] = backend


def is_open(backend: Backend) -> bool:
    try:
        backend.con.cursor().close()
    except duckdb.ConnectionException:
        return False
    return True


def _reopen(path: Path, backend: Backend, session: _Session) -> None:
    try:
        backend.con = connect_reader(path)
    except WarehouseError as error:
        warn(f"A Warehouse that you had open is now closed, so open it again. {error}")
    else:
        session.restore(backend.con)


@contextmanager
def released(path: Path) -> Iterator[None]:
    """Close each open `Warehouse` of this file for the length of the block, and then open it as it was."""
    file = path.resolve()
    with ExitStack() as afterwards:
        for (own_file, _), backend in list(_backends.items()):
            if own_file == file and is_open(backend):
                afterwards.callback(_reopen, path, backend, _Session.of(backend.con))
                backend.con.close()
        yield
