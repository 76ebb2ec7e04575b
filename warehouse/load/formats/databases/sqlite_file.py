"""Querying a SQLite file, without changing it or leaving anything beside it."""

import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath

import pyarrow as pa

from warehouse.errors import SourceError
from warehouse.load.formats.databases.extract import FETCH_ROWS, ONE_SELECT, Answer

TABLES = "select name from sqlite_master where type in ('table', 'view') and name not glob 'sqlite_*' order by 1"
QUOTED = re.compile(r"""'[^']*'|`[^`]*`|\[[^\]]*\]|--[^\n]*|/\*.*?\*/|"((?:[^"]|"")*)\"""", re.DOTALL)
REFUSALS = ("readonly database", "one statement at a time", "too many attached")


def _strictly_quoted(query: str) -> str:
    """SQLite takes a misspelt "name" for text, and gives it in every row. Between backticks it is an error."""

    def requote(found: re.Match[str]) -> str:
        return found[0] if found[1] is None else "`" + found[1].replace('""', '"').replace("`", "``") + "`"

    return QUOTED.sub(requote, query)


def _text(value: object) -> str | None:
    """Any value may be of any type, whatever its column's."""
    if isinstance(value, bytes):
        return f"\\x{value.hex()}"
    return None if value is None else str(value)


def _state(*paths: Path) -> list[tuple[int, int] | None]:
    return [(path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None for path in paths]


def file_uri(path: PurePath) -> str:
    """SQLite refuses a host's name in its usual place, so a Windows share is file:////server/share/..."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri())


@contextmanager
def _address(path: Path, folder: Path) -> Iterator[str]:
    """To read a file in write-ahead mode, SQLite would make its log and the log's index, and leave them there."""
    log, index = (path.with_name(path.name + ending) for ending in ("-wal", "-shm"))
    with path.open("rb") as file:
        writes_ahead = file.read(19)[18:] == b"\x02"
    if not writes_ahead or (log.exists() and index.exists()):
        yield f"{file_uri(path)}?mode=ro"
        return
    before = _state(path, log)  # no program has it open, and these ways take no lock to keep it so
    if log.exists():
        shutil.copyfile(log, folder / "copy-wal")
        yield f"{file_uri(shutil.copyfile(path, folder / 'copy'))}?mode=ro"
    else:
        yield f"{file_uri(path)}?mode=ro&immutable=1"
    if _state(path, log) != before:
        raise SourceError("another program changed it while it was being read. Run again.")


def _batches(cursor: sqlite3.Cursor) -> Iterator[list[pa.Array]]:
    while rows := cursor.fetchmany(FETCH_ROWS):
        yield [pa.array(list(map(_text, column)), pa.string()) for column in zip(*rows, strict=True)]


@contextmanager
def ask(path: Path, query: str, folder: Path) -> Iterator[Answer]:
    try:
        with _address(path.resolve(), folder) as address, closing(sqlite3.connect(address, uri=True)) as con:
            con.execute("pragma query_only = true")
            con.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)  # which stops VACUUM INTO as well
            cursor = con.execute(_strictly_quoted(query))
            if cursor.description is None:
                raise SourceError(ONE_SELECT)
            yield Answer([column[0] for column in cursor.description], _batches(cursor))
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
            raise SourceError("a change to it was cut short. Open it once in SQLite, which will mend it.") from None
        if any(sign in str(error) for sign in REFUSALS):
            raise SourceError(ONE_SELECT) from None
        raise SourceError(f"its query failed. SQLite says: {error}") from None
