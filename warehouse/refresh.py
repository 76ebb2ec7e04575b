"""A refresh: load what changed and run dbt. It builds a copy, which replaces the warehouse only if all goes well."""

import glob
import os
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.build import dbt, own_project, rebuilding, spark
from warehouse.build.config_tables import READ_BY_VIEWS, config_rows, write_config
from warehouse.build.dbt_messages import require_success
from warehouse.checks.raw import check_raw
from warehouse.checks.screening import screen_logbooks
from warehouse.checks.surveys import check_surveys
from warehouse.console import step
from warehouse.errors import WarehouseError
from warehouse.load.inventory import source_files
from warehouse.load.source_order import write_source_order
from warehouse.load.sync import release_memory, sync_raw
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.staleness import build_code, outdated, refresh_fingerprints
from warehouse.store import database
from warehouse.store.results import ensure_results, mark_stale
from warehouse.store.schema import Table

FLUSH_EVERY_S = 0.3


def _settled_signature(path: Path) -> tuple[int, int] | None:
    """Size and time of the file with its log folded in. Raises if another program has it open."""
    if not path.exists():
        return None
    if database.log_of(path).exists():
        database.settle(path)
    else:
        database.connect(path, write=True).close()
    return path.stat().st_size, path.stat().st_mtime_ns


@contextmanager
def _flushing(path: Path) -> Iterator[None]:
    """Keep the disk busy while DuckDB works, or every core would wait for it at the end of each large table."""
    if os.name == "nt":  # where DuckDB cannot open a file that is open already
        yield
        return
    done = threading.Event()

    def keep_flushing() -> None:
        while not done.wait(FLUSH_EVERY_S):
            os.fsync(file.fileno())

    with path.open("r+b") as file, ThreadPoolExecutor(1) as pool:
        flushes = pool.submit(keep_flushing)
        try:
            yield
        finally:
            done.set()
    flushes.result()  # raises any error of the disk's, which a later flush might not report


@contextmanager
def working_copy(project: ProjectPaths) -> Iterator[Path]:
    """A copy to change, which takes the warehouse's place in one step if the block ends without error."""
    live = project.database.resolve()
    folder = live.parent / project.scratch.name / "build"  # on the warehouse's own disk, even if it is a link
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    copy = folder / project.database.name
    try:
        before = _settled_signature(live)
        if before:
            shutil.copy(live, copy)
        else:
            database.create(copy)
        with _flushing(copy):
            yield copy
        database.settle(copy)
        with copy.open("r+b") as file:
            os.fsync(file.fileno())
        if _settled_signature(live) != before:
            raise WarehouseError(f"Another program changed {live} during the refresh. Its change is kept: run again.")
        database.log_of(live).unlink(missing_ok=True)  # left by a warehouse that was deleted
        copy.replace(live)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _build_on_spark(project: ProjectPaths, copy: Path, folder: Path) -> None:
    """DuckDB's own build then makes views of the files that Spark wrote, and tests them."""
    with dbt.Build() as build, build.on(project, copy, "spark", CPUE_SPARK_BUILD=str(folder)):
        require_success(copy, build.run(["run", "--select", "+package:cpue"]))


def refresh(
    project: ProjectPaths,
    settings: Settings,
    result_tables: Sequence[Table] = (),
    accept: Callable[[DuckDBPyConnection], None] | None = None,
    in_full: bool = False,
) -> bool:
    """Returns whether there was anything to do. `accept` may raise to refuse the new build.

    `in_full` builds every model, whatever has changed.
    """
    files = source_files(project, settings.source, ask_servers=True)
    behind, wanted = outdated(project, settings, files), refresh_fingerprints(project, settings, files)
    if "build" not in behind and not in_full:
        if behind:
            with database.connect(project.database, write=True) as con, database.transaction(con):
                write_config(con, {table: config_rows(settings)[table] for table in READ_BY_VIEWS})
                mark_stale(con)
                database.write_state(con, **wanted)
        return False

    if settings.engine == "spark":
        spark.require_spark()
    build = dbt.Build()
    with (
        build,
        spark.build_folder(project, settings.engine == "spark") as on_spark,
        working_copy(project) as copy,
    ):
        tables = {"CPUE_SPARK_TABLES": glob.escape((on_spark / "tables").as_posix())} if on_spark else {}
        with build.on(project, copy, **tables):
            with database.connect(copy, write=True) as con:
                sync_raw(con, files)
                check_raw(con, settings)
                with database.transaction(con):
                    write_config(con, config_rows(settings, own_project.own_rules(project)))
                    write_source_order(con, settings, files)
                    ensure_results(con, result_tables)
                last, present = (
                    rebuilding.last_inputs(con),
                    rebuilding.present_inputs(con, build_code(project, settings)),
                )
                in_full = in_full or "build" not in database.read_state(con)  # as after dbt was run by hand
                if on_spark:
                    spark.hand_over(con, on_spark, settings.spark)
            release_memory()
            with step("Building and testing the marts with dbt" + " on Spark" * bool(on_spark)):
                if on_spark:
                    _build_on_spark(project, copy, on_spark)
                arguments = rebuilding.arguments(None if in_full or on_spark else last, present, project)
                outcome = build.run(arguments) if arguments else dbt.Outcome(True, "", [])
        require_success(copy, outcome)
        with database.connect(copy, write=True) as con:
            rebuilding.note_build(con, last, present, outcome, project)
            screen_logbooks(con, settings)
            check_surveys(con, settings)
            if accept:
                accept(con)
            mark_stale(con)
            database.write_state(con, **wanted, spark_build=on_spark.name if on_spark else "")
    return True
