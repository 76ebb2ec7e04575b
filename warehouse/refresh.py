"""A refresh: load what changed and run dbt. It builds a copy, which replaces the warehouse only if all goes well."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse import database, dbt
from warehouse.config_tables import config_rows, write_config
from warehouse.console import say
from warehouse.errors import WarehouseError
from warehouse.fingerprints import code_fingerprint, fingerprint
from warehouse.mart_checks import check_fisheries, check_grooming
from warehouse.project import Project, shipped
from warehouse.results import ensure_results, mark_stale
from warehouse.schema import Table
from warehouse.settings import Settings
from warehouse.sources.files import SourceFile, source_files


def build_fingerprint(settings: Settings, files: Sequence[SourceFile]) -> str:
    """Of everything that the marts depend on."""
    config = {table.name: rows for table, rows in config_rows(settings).items()}
    return fingerprint(sorted(file.fingerprint for file in files), config, code_fingerprint(shipped("dbt_project")))


def is_built(project: Project, wanted: str) -> bool:
    if not project.database.exists():
        return False
    with database.connect(project.database) as con:
        return database.read_state(con).get("build") == wanted


def _settled_signature(path: Path) -> tuple[int, int] | None:
    """Size and time of the file with its log folded in. Raises if another program has it open."""
    if not path.exists():
        return None
    database.connect(path, write=True).close()
    return path.stat().st_size, path.stat().st_mtime_ns


@contextmanager
def working_copy(project: Project) -> Iterator[Path]:
    """A copy to change, which takes the warehouse's place in one step if the block ends without error."""
    folder = project.scratch / "build"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    live, copy = project.database.resolve(), folder / project.database.name
    try:
        before = _settled_signature(live)
        if before:
            shutil.copy(live, copy)
        else:
            database.create(copy)
        yield copy
        _settled_signature(copy)
        with copy.open("r+b") as file:
            os.fsync(file.fileno())
        if _settled_signature(live) != before:
            raise WarehouseError(f"Another program changed {live} during the refresh. Its change is kept: run again.")
        live.with_name(live.name + ".wal").unlink(missing_ok=True)  # left by a warehouse that was deleted
        copy.replace(live)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def refresh(
    project: Project,
    settings: Settings,
    result_tables: Sequence[Table] = (),
    accept: Callable[[DuckDBPyConnection], None] | None = None,
) -> bool:
    """Returns whether there was anything to do. `accept` may raise to refuse the new build."""
    files = source_files(project, settings.source)
    wanted = build_fingerprint(settings, files)
    if is_built(project, wanted):
        say("Sources and settings have not changed: dbt was not started.")
        return False
    from warehouse.sources.sync import sync_raw  # Arrow is slow to import, and needed only here

    with working_copy(project) as copy:
        with database.connect(copy, write=True) as con:
            sync_raw(con, files, settings.covariates)
            write_config(con, config_rows(settings))
            ensure_results(con, result_tables)
        say("Building and testing the marts with dbt")
        dbt.build(project, copy)
        with database.connect(copy, write=True) as con:
            check_grooming(con)
            check_fisheries(con, settings)
            if accept:
                accept(con)
            mark_stale(con)
            database.write_state(con, build=wanted)
    return True
