"""Spark as the engine that builds the marts.

Files are loaded as always, and `raw` and `config` are handed to Spark as Parquet. dbt builds every model there, in a
new folder, and the warehouse's marts become views of those files. So a refresh is still all or nothing, and queries,
results and the report work as they do on DuckDB.
"""

import json
import logging
import os
import re
import shutil
import subprocess
import sys
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.console import warn
from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths
from warehouse.store.schema import identifier, literal

CORES = os.cpu_count() or 1
LOCAL = {
    "spark.master": "local[*]",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.memory": "2g",
    "spark.sql.shuffle.partitions": str(CORES),
}
# What the models rely on to give the same answers as in DuckDB.
ALWAYS = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.catalogImplementation": "in-memory",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.ansi.enabled": "false",
    "spark.sql.parquet.inferTimestampNTZ.enabled": "false",
    "spark.sql.execution.arrow.pyspark.enabled": "true",  # a fit's small tables then reach Spark with known sizes
}


def java_version() -> int | None:
    """Of the Java that Spark would start; None if that cannot be told."""
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=Path(home) / "bin" if home else None)
    if java is None:
        return None
    told = subprocess.run([java, "-version"], capture_output=True, text=True, errors="replace")
    found = re.search(r'version "(?:1\.)?(\d+)', told.stderr)
    return int(found[1]) if found else None


def require_spark() -> None:
    if not (find_spec("pyspark") and find_spec("dbt.adapters.spark")):
        raise SettingsError('cpue.toml: engine = "spark" needs the extra: pip install ".[spark]" in a clone of cpue.')
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise SettingsError('cpue.toml: engine = "spark" needs Java 17 or 21 on the PATH.')
    if (version := java_version()) and not 17 <= version <= 22:
        warn(f"Spark 4.0 is made for Java 17 or 21, and is likely to fail on this Java {version}. Set JAVA_HOME.")


def session(folder: Path) -> Any:
    """A session with the settings of a build. It is local and bound to loopback, unless they name another master."""
    from pyspark.sql import SparkSession

    settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
    is_local = settings.get("spark.master", "local").startswith("local")
    if is_local:
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    logging.getLogger("py4j").setLevel(logging.ERROR)
    options = (LOCAL if is_local else {}) | ALWAYS | {"spark.sql.warehouse.dir": str(folder / "tables"), **settings}
    spark = SparkSession.builder.appName("cpue").config(map=options).getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    return spark


def open_for_dbt(folder: Path) -> None:
    """Start the session that dbt-spark will find, with the sources in its catalogue."""
    spark = session(folder)
    for path in sorted((folder / "sources").glob("*.parquet")):
        schema, table = path.stem.split(".")
        spark.sql(f"create schema if not exists {schema}")
        spark.catalog.createTable(f"{schema}.`{table}`", str(path), "parquet")


@contextmanager
def build_folder(project: ProjectPaths, wanted: bool) -> Iterator[Path | None]:
    """A new folder, which outlives the block only if all goes well. Those of earlier builds then go."""
    if wanted:
        require_spark()
    folder = project.spark / f"build-{uuid.uuid4().hex[:12]}"
    try:
        yield folder if wanted else None
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    for earlier in project.spark.glob("build-*"):
        shutil.rmtree(earlier / "sources" if earlier == folder else earlier, ignore_errors=True)


def hand_over(con: DuckDBPyConnection, folder: Path, settings: Mapping[str, str]) -> None:
    (folder / "sources").mkdir(parents=True)
    (folder / "settings.json").write_text(json.dumps(dict(settings)), encoding="utf-8")
    tables = con.execute(
        "select schema_name, table_name from duckdb_tables() where (schema_name in ('raw', 'config') "
        "or table_name in ('cpue_index', 'level_index', 'accepted_series')) "
        "and regexp_full_match(table_name, '[a-z_]+')"
    )
    for schema, table in tables.fetchall():
        path = folder / "sources" / f"{schema}.{table}.parquet"
        con.execute(f"copy {identifier(schema)}.{identifier(table)} to {literal(str(path))}")
