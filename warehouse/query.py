"""`cpue query`: read-only SQL, or a saved query."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb

from warehouse.console import printable, say, show_table
from warehouse.database import connect
from warehouse.errors import CpueError, suggestion
from warehouse.project import Project, shipped
from warehouse.schema import literal

TABLE_ROWS = 1000


def saved_queries(project: Project) -> dict[str, Path]:
    """Those that ship with cpue, and those in the project's own `sql` folder."""
    folders = (shipped("sql"), project.root / "sql")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.sql"))}


def list_queries(project: Project) -> None:
    """A saved query's first line says what it answers."""
    rows = [
        (name, path.read_text(encoding="utf-8-sig").partition("\n")[0].removeprefix("--").strip())
        for name, path in saved_queries(project).items()
    ]
    show_table(["query", "answers"], rows)


def _sql(project: Project, sql_or_name: str) -> str:
    if not sql_or_name.replace("-", "_").isidentifier():
        return sql_or_name
    saved = saved_queries(project)
    if sql_or_name not in saved:
        raise CpueError(f"There is no saved query '{sql_or_name}'. {suggestion(sql_or_name, saved)}")
    return saved[sql_or_name].read_text(encoding="utf-8-sig")


def _rows(con: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while batch := con.fetchmany(10_000):
        yield from batch


def _json_value(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return float(value) if isinstance(value, Decimal) else value


def _for_terminal(line: list[Any]) -> list[Any]:
    return [printable(value) if isinstance(value, str) else value for value in line]


def _print(con: duckdb.DuckDBPyConnection, format: str) -> None:
    header = [column[0] for column in con.description]
    if format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        lines = chain([header], ([str(v).lower() if isinstance(v, bool) else v for v in row] for row in _rows(con)))
        writer.writerows(map(_for_terminal, lines) if sys.stdout.isatty() else lines)
    elif format == "json":
        if len(set(header)) < len(header):
            raise CpueError("Two columns of the query have the same name, which JSON cannot hold. Rename one.")
        print("[", end="")
        for number, row in enumerate(_rows(con)):
            record = json.dumps(dict(zip(header, map(_json_value, row), strict=True)), default=str)
            print(",\n " if number else "", record, sep="", end="")
        print("]")
    else:
        rows = con.fetchmany(TABLE_ROWS + 1)
        show_table(header, rows[:TABLE_ROWS])
        if len(rows) > TABLE_ROWS:
            say(f"Only the first {TABLE_ROWS:,} rows are shown. Use --format csv for them all.")


def statement_kinds(con: duckdb.DuckDBPyConnection, sql: str) -> list[duckdb.StatementType]:
    """Of the statements as written. DuckDB turns a PIVOT into a SELECT after a temporary type for each of its lists."""
    kinds = [statement.type for statement in con.extract_statements(sql)]
    data = sql.encode()
    is_semicolon = [data[place : place + 1] == b";" for place, _ in duckdb.tokenize(sql)]
    is_one_statement = is_semicolon == sorted(is_semicolon)  # any semicolons come last
    return kinds[-1:] if is_one_statement else kinds


def run_query(project: Project, sql_or_name: str, format: str) -> None:
    sql = _sql(project, sql_or_name)
    with connect(project.database) as con:
        try:
            if project.spark.is_dir():
                con.execute(f"set allowed_directories = [{literal(project.spark.as_posix())}]")
            # A read-only connection can still write files, with COPY or ATTACH.
            con.execute("set enable_external_access = false; set lock_configuration = true")
            kinds = statement_kinds(con, sql)
            if kinds not in ([duckdb.StatementType.SELECT], [duckdb.StatementType.EXPLAIN]):
                raise CpueError("`cpue query` is read-only: give it one SELECT statement.")
            if kinds == [duckdb.StatementType.EXPLAIN] and re.search(r"(?i)\b(copy|attach|export)\b", sql):
                raise CpueError("`cpue query` is read-only, and EXPLAIN ANALYZE would run that statement.")
            _print(con.execute(sql), format)
        except duckdb.Error as error:
            raise CpueError(f"The query failed. {error}") from None
