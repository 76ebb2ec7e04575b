"""Opening the database file, its format version, and the facts that cpue keeps about it."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.errors import WarehouseError
from warehouse.store.schema import declare, ensure_table, existing_columns, literal
from warehouse.store.waiting import BusyError, when_free

FORMAT_VERSION = 1
# DuckDB's own layout, which a file keeps for life. This one stores text more quickly and tightly than its default.
DUCKDB_STORAGE = "v1.3.0"

# MIGRATIONS[n] takes a warehouse from format n to n + 1. New tables and columns need none: `ensure_table` adds them.
MIGRATIONS: dict[int, Callable[[DuckDBPyConnection], None]] = {}

STATE = declare(
    "meta.state",
    "One row per fact that cpue keeps about this warehouse.",
    name=("text", "The fact: format_version, or a fingerprint of what was last built."),
    value=("text", "Its value."),
)

OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
# In a Jupyter kernel that lacks ipywidgets, DuckDB refuses to `set enable_progress_bar`, even to false.
NO_PROGRESS_BAR = "pragma disable_progress_bar"
BUSY_SIGNS = ("set lock", "another process", "different configuration", "already open")
PATIENCE_S = 2
MEMORY_LIMIT = "1.5GB"  # for DuckDB, which spills to disk beyond it. The rest is left for Python.

_is_sole_user = ContextVar("is_sole_user", default=False)


def read_state(con: DuckDBPyConnection) -> dict[str, str]:
    return dict(con.execute(f"select name, value from {STATE.sql}").fetchall())


def write_state(con: DuckDBPyConnection, **facts: str) -> None:
    for name, value in facts.items():
        con.execute(f"delete from {STATE.sql} where name = {literal(name)}")
        con.execute(f"insert into {STATE.sql} values ({literal(name)}, {literal(value)})")


@contextmanager
def transaction(con: DuckDBPyConnection) -> Iterator[None]:
    con.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # after a fatal error there is nothing left to roll back
            con.rollback()
        raise
    con.commit()


@contextmanager
def as_sole_user() -> Iterator[None]:
    """For the command line, whose process holds no connection of the user's."""
    token = _is_sole_user.set(True)
    try:
        yield
    finally:
        _is_sole_user.reset(token)


def is_sole_user() -> bool:
    return _is_sole_user.get()


def _connection(path: Path, read_only: bool) -> DuckDBPyConnection:
    """DuckDB lets connections in one process share a file only if they ask for the same settings.

    So ours asks for none, as a notebook's own would.
    """
    try:
        return duckdb.connect(path, read_only=read_only)
    except duckdb.ConnectionException:
        return duckdb.connect(path, read_only=read_only, config={**OFFLINE})


def _limit(con: DuckDBPyConnection, memory_limit: str) -> None:
    """Keep DuckDB offline, and within its memory. These settings reach every connection to the file in this process."""
    for name, value in OFFLINE.items():
        con.execute(f"set {name} = {value}")
    try:
        con.execute(f"set memory_limit = {literal(os.environ.get('CPUE_MEMORY_LIMIT', memory_limit))}")
    except duckdb.Error:
        con.close()
        raise WarehouseError("The environment variable CPUE_MEMORY_LIMIT should be a size, such as 8GB.") from None


def _check_writable(path: Path) -> None:
    """DuckDB takes a ? for the start of a URL's query, so cannot place its log."""
    for folder in path.parents:
        if "?" in folder.name:
            raise WarehouseError(
                f"DuckDB cannot write under a folder with a question mark in its name. Rename {folder} without the '?'."
            )


def _open_if_free(path: Path, read_only: bool) -> DuckDBPyConnection:
    try:
        return _connection(path, read_only)
    except duckdb.Error as error:
        if not any(sign in str(error) for sign in BUSY_SIGNS):
            raise WarehouseError(f"{path} cannot be opened as a warehouse: {error}") from None
        if isinstance(error, duckdb.ConnectionException) and not is_sole_user():
            raise BusyError(
                f"{path} is in use by a connection of this script or notebook, such as one from `duckdb.connect`. "
                "Close that connection, or restart the notebook's kernel, and try again."
            ) from None
        raise BusyError(
            f"{path} is in use by another program, such as a database viewer, a notebook or another cpue command. "
            "Close it there, or let it finish, and try again."
        ) from None


def _open(path: Path, read_only: bool, memory_limit: str = MEMORY_LIMIT) -> DuckDBPyConnection:
    """Always waits a moment for a program that has the file open, since a query or a write is soon over."""
    if not read_only:
        _check_writable(path)
    con = when_free(lambda: _open_if_free(path, read_only), f"another program to close {path}", PATIENCE_S)
    con.execute(NO_PROGRESS_BAR)
    if not read_only or is_sole_user() or "CPUE_MEMORY_LIMIT" in os.environ:
        _limit(con, memory_limit)
    return con


def _format_version(con: DuckDBPyConnection, path: Path) -> int:
    state = read_state(con) if existing_columns(con, STATE.schema, STATE.name) == STATE.names else {}
    if not state.get("format_version", "").isdigit():
        raise WarehouseError(f"{path} was not made by cpue. Move it away, then run `cpue refresh`.")
    version = int(state["format_version"])
    if version > FORMAT_VERSION:
        raise WarehouseError(
            f"{path} has format version {version}, and this cpue reads up to {FORMAT_VERSION}. Upgrade cpue to use it."
        )
    return version


def connect(path: Path, *, write: bool = False, memory_limit: str = MEMORY_LIMIT) -> DuckDBPyConnection:
    """Open an existing warehouse. One in an older format is migrated first; a newer one is refused untouched."""
    if not path.is_file():
        raise WarehouseError(f"There is no warehouse at {path}. Run `cpue refresh` or `cpue run` to build it.")
    con = _open(path, read_only=True, memory_limit=memory_limit)
    try:
        version = _format_version(con, path)
    except BaseException:
        con.close()
        raise
    if version == FORMAT_VERSION and not write:
        return con
    con.close()
    if version < FORMAT_VERSION:
        with _open(path, read_only=False) as con, transaction(con):
            for step in range(version, FORMAT_VERSION):
                MIGRATIONS[step](con)
            write_state(con, format_version=str(FORMAT_VERSION))
    return _open(path, read_only=not write, memory_limit=memory_limit)


class Held:
    """A warehouse kept open between the steps of a command, since each opening reads its whole catalogue.

    While it is held for reading, `connect` shares it at no cost, and other programs can read it too.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._con, self._is_writing = path, connect(path), False

    def reading(self) -> DuckDBPyConnection:
        return self._reopened(write=False)

    def writing(self) -> DuckDBPyConnection:
        return self._reopened(write=True)

    def _reopened(self, write: bool) -> DuckDBPyConnection:
        if write != self._is_writing:
            self.close()
            self._con, self._is_writing = _open(self._path, read_only=not write), write
        return self._con

    def close(self) -> None:
        self._con.close()


def log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")


def _contents(con: DuckDBPyConnection) -> tuple[object, ...]:
    tables = con.execute("select schema_name, table_name, estimated_size from duckdb_tables() order by all").fetchall()
    return read_state(con), tables


def settle(path: Path) -> None:
    """Fold the log into the file, and check that the file then stands alone.

    DuckDB tries this whenever it closes a file, but says nothing if the disk is full.
    """
    with connect(path, write=True) as con:
        con.execute("checkpoint")
        written = _contents(con)
    if not (log_of(path).exists() and log_of(path).stat().st_size):
        with connect(path) as con:
            if _contents(con) == written:
                return
    raise WarehouseError(f"{path} could not be written in full. Is the disk full? The warehouse is as it was.")


def create(path: Path) -> None:
    _check_writable(path)
    try:
        duckdb.connect(path, config={"storage_compatibility_version": DUCKDB_STORAGE}).close()
    except duckdb.Error as error:
        raise WarehouseError(f"{path} cannot be made: {error}") from None
    with _open(path, read_only=False) as con:
        ensure_table(con, STATE)
        write_state(con, format_version=str(FORMAT_VERSION))
