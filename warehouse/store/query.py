"""`cpue query`: read-only SQL, or a saved query."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from warehouse.errors import CpueError, suggestion
from warehouse.paths import ProjectPaths, shipped
from warehouse.store.database import connect, is_sole_user
from warehouse.store.schema import literal


def saved_queries(project: ProjectPaths) -> dict[str, Path]:
    """Those that ship with cpue, and those in the project's own `sql` folder."""
    folders = (shipped("sql"), project.root / "sql")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.sql"))}


def described_queries(project: ProjectPaths) -> dict[str, str]:
    """What each saved query answers, which its first line says."""
    return {
        name: path.read_text(encoding="utf-8-sig").partition("\n")[0].removeprefix("--").strip()
        for name, path in saved_queries(project).items()
    }


def _sql(project: ProjectPaths, sql_or_name: str) -> str:
    if not sql_or_name.replace("-", "_").isidentifier():
        return sql_or_name
    saved = saved_queries(project)
    if sql_or_name not in saved:
        raise CpueError(f"There is no saved query '{sql_or_name}'. {suggestion(sql_or_name, saved)}")
    return saved[sql_or_name].read_text(encoding="utf-8-sig")


def statement_kinds(con: duckdb.DuckDBPyConnection, sql: str) -> list[duckdb.StatementType]:
    """Of the statements as written. DuckDB turns a PIVOT into a SELECT after a temporary type for each of its lists."""
    kinds = [statement.type for statement in con.extract_statements(sql)]
    data = sql.encode()
    is_semicolon = [data[place : place + 1] == b";" for place, _ in duckdb.tokenize(sql)]
    is_one_statement = is_semicolon == sorted(is_semicolon)  # any semicolons come last
    return kinds[-1:] if is_one_statement else kinds


@contextmanager
def query_result(project: ProjectPaths, sql_or_name: str) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection on which one read-only query has been run, so that its rows can be fetched."""
    sql = _sql(project, sql_or_name)
    with connect(project.database) as con:
        try:
            if is_sole_user():  # a read-only connection can still write files, with COPY or ATTACH
                if project.spark.is_dir():
                    con.execute(f"set allowed_directories = [{literal(project.spark.as_posix())}]")
                con.execute("set enable_external_access = false; set lock_configuration = true")
            kinds = statement_kinds(con, sql)
            if kinds not in ([duckdb.StatementType.SELECT], [duckdb.StatementType.EXPLAIN]):
                raise CpueError("`cpue query` is read-only: give it one SELECT statement.")
            if kinds == [duckdb.StatementType.EXPLAIN] and re.search(r"(?i)\b(copy|attach|export)\b", sql):
                raise CpueError("`cpue query` is read-only, and EXPLAIN ANALYZE would run that statement.")
            yield con.execute(sql)
        except duckdb.Error as error:
            is_too_new = sql != sql_or_name and isinstance(error, duckdb.CatalogException | duckdb.BinderException)
            remedy = "\nIf the warehouse lacks results, or is from an earlier release, run `cpue run`." * is_too_new
            raise CpueError(f"The query failed. {error}{remedy}") from None
