"""The warehouse from Python: Ibis tables out, results in."""

from pathlib import Path
from typing import Protocol, Self

import ibis
from duckdb import DuckDBPyConnection

from warehouse import display
from warehouse.build import spark
from warehouse.console import counted
from warehouse.errors import WarehouseError, suggestion
from warehouse.paths import ProjectPaths
from warehouse.store import database, readers
from warehouse.store.results import Results, write_results
from warehouse.store.working_copy import locked

SCHEMAS = ("marts", "results", "raw", "config", "staging", "intermediate", "main")
PUBLIC = ("marts", "results")
INTERNAL = ("accepted", "config", "intermediate", "meta", "staging")


class Fit(Protocol):
    def to_results(self) -> Results: ...


def _place(schema: str) -> tuple[int, str]:
    """The public schemas come first, then the user's own, then the rows as they were loaded, then cpue's workings."""
    return 0 if schema in PUBLIC else 3 if schema in INTERNAL else 2 if schema == "raw" else 1, schema


class Warehouse:
    """A project's database. It is held read-only, except for the moment in which results are written.

    It may stay open while a `Project` of the same script or notebook runs. Close it, or use it in a `with` block,
    before another program changes the file, as `cpue run` in a terminal does.
    """

    def __init__(self, project: ProjectPaths) -> None:
        self._project = project
        self._backend = ibis.duckdb.from_connection(readers.connect_reader(project.database))
        readers.register(project.database, self._backend)

    def __repr__(self) -> str:
        return f"Warehouse.open({str(self._project.root)!r})"

    def _repr_html_(self) -> str:
        return display.output(
            display.paragraph(f"The warehouse of {self._project.root}"), display.or_why_not(self._html)
        )

    def _html(self) -> str:
        if not readers.is_open(self._backend):
            return display.paragraph("It is closed. Open it again to read its tables.")
        schemas: dict[str, list[dict[str, str | None]]] = {}
        for schema, name, description in self._catalogue():
            if schema not in INTERNAL:
                schemas.setdefault(schema, []).append({"table": f"{schema}.{name}", "description": description})
        return "".join(
            display.folded(f"{schema}: {counted(len(rows), 'table')}", display.table("", rows), schema == "marts")
            for schema, rows in schemas.items()
        )

    @classmethod
    def open(cls, folder: str | Path = ".") -> Self:
        """Open the warehouse of the project in `folder`."""
        return cls(ProjectPaths.at(folder))

    def tables(self) -> list[str]:
        """Every table and view, as `schema.name`. The public ones, in `marts` and `results`, come first."""
        return [f"{schema}.{name}" for schema, name, _ in self._catalogue()]

    def _catalogue(self) -> list[tuple[str, str, str | None]]:
        """The schema, name and description of each table and view."""
        with self._con.cursor() as cursor:  # which leaves alone any rows that the user is still fetching
            rows = cursor.execute(
                "select table_schema, table_name, table_comment from information_schema.tables "
                "where table_catalog = current_database()"
            ).fetchall()
        return sorted(rows, key=lambda row: (_place(row[0]), row[1]))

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
        path = self._project.database
        with locked(self._project), readers.released(path), database.connect(path, write=True) as con:
            return write_results(con, name, results)

    def close(self) -> None:
        """Let go of the file, so that another program can change it."""
        self._con.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _con(self) -> DuckDBPyConnection:
        return self._backend.con
