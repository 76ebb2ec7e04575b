"""The warehouse from Python: Ibis tables out, results in."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self

import duckdb
import ibis
import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.build import spark
from warehouse.errors import WarehouseError, suggestion
from warehouse.paths import ProjectPaths
from warehouse.store import database
from warehouse.store.results import Results, write_results
from warehouse.store.schema import identifier, literal
from warehouse.store.working_copy import locked

SCHEMAS = ("marts", "results", "raw", "config", "staging", "intermediate", "main")
IBIS_SETTINGS = ["TimeZone", "python_enable_replacements"]
BESIDE_A_FIT = "1GB"  # DuckDB keeps what it has read, while a model holds the same records in Python


class Fit(Protocol):
    def to_results(self) -> Results: ...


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


class Warehouse:
    """A project's database. It is held read-only, except for the moment in which results are written.

    Close it, or use it in a `with` block, before `cpue refresh` or `cpue fit`: they need the file to themselves.
    """

    def __init__(self, project: ProjectPaths) -> None:
        self._project = project
        self._backend = ibis.duckdb.from_connection(database.connect(project.database, memory_limit=BESIDE_A_FIT))

    @classmethod
    def open(cls, folder: str | Path = ".") -> Self:
        """Open the warehouse of the project in `folder`."""
        return cls(ProjectPaths.at(folder))

    def tables(self) -> list[str]:
        """Every table and view, as `schema.name`."""
        rows = self._con.execute(
            "select table_schema || '.' || table_name from information_schema.tables "
            "where table_catalog = current_database() order by 1"
        )
        return [row[0] for row in rows.fetchall()]

    def table(self, name: str) -> ibis.Table:
        """An Ibis table. The schema may be left out: `fishery_effort` is `marts.fishery_effort`.

        Where Spark is the engine, that one table is on Spark, so that models are fitted there.
        """
        known = self.tables()
        found = next((n for n in (name, *(f"{schema}.{name}" for schema in SCHEMAS)) if n in known), None)
        if found is None:
            raise WarehouseError(f"The warehouse has no table '{name}'. {suggestion(name, known)}")
        schema, table = found.split(".", 1)
        if found == "marts.fishery_effort" and (build := database.read_state(self._con).get("spark_build")):
            folder = self._project.spark / build
            spark.require_spark()
            on_spark = ibis.pyspark.connect(spark.session(folder))
            return on_spark.read_parquet(str(folder / "tables" / "marts.db" / table))
        return self._backend.table(table, database=schema)

    def sql(self, query: str) -> ibis.Table:
        """An Ibis table for a query in DuckDB's SQL."""
        return self._backend.sql(query)

    def write_results(self, name: str, fit: Fit) -> int:
        """Store a fit under `name`, replacing that name's results all together or not at all. Returns its run_id."""
        results = fit.to_results()
        with self._writing() as con:
            return write_results(con, name, results)

    def close(self) -> None:
        self._con.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _con(self) -> DuckDBPyConnection:
        return self._backend.con

    @contextmanager
    def _writing(self) -> Iterator[DuckDBPyConnection]:
        """DuckDB cannot write through a read-only connection, so that is closed, and then opened as it was."""
        with locked(self._project):
            session = _Session.of(self._con)
            self.close()
            try:
                with database.connect(self._project.database, write=True) as con:
                    yield con
            finally:
                self._backend.con = database.connect(self._project.database, memory_limit=BESIDE_A_FIT)
                session.restore(self._con)
