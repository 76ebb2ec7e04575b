"""Querying a DuckDB file, with no way to change it or to reach another."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa

from warehouse.errors import SourceError
from warehouse.load.formats.cells import NUMBER, TIMESTAMP
from warehouse.load.formats.databases.extract import FETCH_ROWS, ONE_SELECT, Answer, clock_times
from warehouse.store.database import BUSY_SIGNS, MEMORY_LIMIT, NO_PROGRESS_BAR, OFFLINE
from warehouse.store.query import statement_kinds

TABLES = """
select if(table_schema = 'main', '', table_schema || '.') || table_name from information_schema.tables order by 1
"""
TYPES = dict.fromkeys(("tinyint", "smallint", "integer", "bigint", "hugeint", "float", "double", "decimal"), NUMBER)
TYPES |= dict.fromkeys(("date", "timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns"), TIMESTAMP)


def _open(path: Path, folder: Path) -> duckdb.DuckDBPyConnection:
    config = {**OFFLINE, "memory_limit": MEMORY_LIMIT, "temp_directory": str(folder / "spill")}
    try:
        return duckdb.connect(path, read_only=True, config={**config, "allow_persistent_secrets": "false"})
    except duckdb.Error as error:
        if any(sign in str(error) for sign in BUSY_SIGNS):
            raise SourceError("it is in use by another program. Close it there and try again.") from None
        raise SourceError(f"it cannot be opened. DuckDB says: {error}") from None


def _batches(rows: duckdb.DuckDBPyRelation, types: list[str]) -> Iterator[list[pa.Array]]:
    texts = (rf"'\x' || lower(hex(#{i}))" if type == "BLOB" else f"#{i}::varchar" for i, type in enumerate(types, 1))
    selected = rows.select(", ".join(f"{text} as c{i}" for i, text in enumerate(texts)))
    try:
        for batch in selected.arrow(FETCH_ROWS):
            columns = zip(batch.columns, types, strict=True)
            yield [clock_times(column) if type == "INTERVAL" else column for column, type in columns]
    except OSError as error:  # as Arrow passes on a failure part of the way through
        raise SourceError(f"its query failed. DuckDB says: {error}") from None


@contextmanager
def ask(path: Path, query: str, folder: Path) -> Iterator[Answer]:
    with _open(path, folder) as con:
        try:
            con.execute(NO_PROGRESS_BAR)
            # A read-only connection could still read and write other files.
            con.execute("set enable_external_access = false")
            con.execute("set lock_configuration = true")
            if statement_kinds(con, query) != [duckdb.StatementType.SELECT]:
                raise SourceError(ONE_SELECT)
            rows = con.sql(query)
            types = list(map(str, rows.types))
            typed = {i: TYPES[type.id] for i, type in enumerate(rows.types) if type.id in TYPES}
            yield Answer(rows.columns, _batches(rows, types), typed)
        except duckdb.InterruptException:
            raise
        except duckdb.PermissionException:
            raise SourceError("its query may read this database, and no other file.") from None
        except duckdb.Error as error:
            raise SourceError(f"its query failed. DuckDB says: {error}") from None
