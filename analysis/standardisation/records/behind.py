"""The warehouse that a table of records is from, for a model that reads other marts beside it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

import pandas as pd

import warehouse
from warehouse.paths import ProjectPaths
from warehouse.store.schema import existing_columns


def _project_behind(on_spark: Any) -> ProjectPaths | None:
    """The project whose build holds the files of a table on Spark."""
    backend = on_spark.get_backend()
    for file in backend.con.sql(backend.compile(on_spark)).inputFiles():
        folders = Path(url2pathname(urlparse(file).path)).parents
        for project in map(ProjectPaths, folders):
            if project.spark in folders and project.database.exists():
                return project
    return None


@contextmanager
def mart_beside(table: Any, name: str) -> Iterator[Any]:
    """The mart with this name, in DuckDB, of the warehouse that `table` is from. None if there is no such mart."""
    backend = None if isinstance(table, pd.DataFrame) else table.get_backend()
    if backend and backend.name == "pyspark" and (project := _project_behind(table)):
        with warehouse.Warehouse(project) as opened, mart_beside(opened.table("marts.fishery_summary"), name) as mart:
            yield mart
    elif backend and backend.name == "duckdb" and existing_columns(backend.con, "marts", name):
        yield backend.table(name, database="marts")
    else:
        yield None
