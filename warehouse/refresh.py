"""A refresh: load, build, check and store. It works on a copy, which replaces the warehouse only if all goes well."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from warehouse.build import own_project, spark
from warehouse.build.config_tables import READ_BY_VIEWS, config_rows, write_config
from warehouse.build.marts import build_marts
from warehouse.changes.comparing import record_changes
from warehouse.changes.loaded_files import FileChange, LoadedFile, loaded_files
from warehouse.changes.printing import described_changes
from warehouse.changes.tables import CHANGE_TABLES
from warehouse.checks.catch_measures import settle_measures
from warehouse.checks.guesses import unconfirmed_guesses
from warehouse.checks.losses import loss_findings
from warehouse.checks.marts import check_marts
from warehouse.checks.raw import check_raw
from warehouse.checks.stored import announce, weigh_again
from warehouse.checks.weighing import Modelled
from warehouse.console import say
from warehouse.errors import CpueError
from warehouse.findings import Finding
from warehouse.load.files import SourceFile
from warehouse.load.inventory import source_files
from warehouse.load.source_order import write_source_order
from warehouse.load.sync import sync_raw
from warehouse.paths import ProjectPaths
from warehouse.settings import Settings
from warehouse.staleness import refresh_fingerprints, stored_state
from warehouse.store import database
from warehouse.store.results import ensure_results, mark_stale
from warehouse.store.schema import Table
from warehouse.store.working_copy import working_copy


def refresh(
    project: ProjectPaths,
    settings: Settings,
    result_tables: Sequence[Table] = (),
    accept: Callable[[DuckDBPyConnection], None] | None = None,
    in_full: bool = False,
    modelled: Modelled | None = None,
) -> bool:
    """Bring the marts into step with the sources and the settings. Returns whether there was anything to build.

    `accept` may raise to refuse the new build. `in_full` builds every model, whatever has changed. `modelled` has the
    columns that each fishery's models use, by which a finding is a warning or a note.
    """
    files = source_files(project, settings.source, ask_servers=True)
    state, fingerprints = stored_state(project), refresh_fingerprints(project, settings, files)
    guesses = list(unconfirmed_guesses(settings, files))
    announce(guess.finding for guess in guesses)
    if state.get("build") == fingerprints["build"] and not in_full:
        if state.get("views") != fingerprints["views"]:
            _update_views(project, settings, fingerprints)
        weigh_again(project.database, modelled or {})
        return False

    with spark.build_folder(project, settings.engine == "spark") as spark_folder, working_copy(project) as copy:
        with _held_back() as of_new_files:
            with database.connect(copy, write=True) as con:
                loaded_before = loaded_files(con)
                sync_raw(con, files, of_new_files.extend)
                findings = _prepare(con, project, settings, files, result_tables)
            findings += announce(build_marts(project, copy, settings, spark_folder, in_full))
        findings += _compare(project, copy, settings, loaded_before)
        with database.connect(copy, write=True) as con:
            check_marts(con, settings, modelled or {}, findings, guesses)
            if accept:
                accept(con)
            _store(con, fingerprints | {"spark_build": spark_folder.name if spark_folder else ""})
    return True


@contextmanager
def _held_back() -> Iterator[list[Finding]]:
    """Files' findings wait to be judged against the marts. If those cannot be built, the findings may say why."""
    findings: list[Finding] = []
    try:
        yield findings
    except CpueError:
        announce(findings)
        raise


def _prepare(
    con: DuckDBPyConnection,
    project: ProjectPaths,
    settings: Settings,
    files: list[SourceFile],
    result_tables: Sequence[Table],
) -> list[Finding]:
    """Write the rest of what dbt reads: the settings into `config`, and any missing table of results.

    Returns what the checks of `raw` found.
    """
    findings = check_raw(con, settings)
    with database.transaction(con):
        write_config(con, config_rows(settings, own_project.own_rules(project)))
        findings += settle_measures(con)
        write_source_order(con, settings, files)
        ensure_results(con, [*result_tables, *CHANGE_TABLES])
    return findings


def _compare(project: ProjectPaths, copy: Path, settings: Settings, loaded_before: list[LoadedFile]) -> list[Finding]:
    """Say what changed in the data. Returns the findings about what was lost, by this refresh or an earlier one."""
    with database.connect(copy, write=True) as con:
        files = FileChange(loaded_before, loaded_files(con))
        if refreshed_at := record_changes(con, project.database, files, settings):
            say(described_changes(con, refreshed_at))
        return loss_findings(con, settings)


def _store(con: DuckDBPyConnection, state: dict[str, str]) -> None:
    """Mark the results whose inputs have changed, and record what the marts were built from."""
    mark_stale(con)
    database.write_state(con, **state)


def _update_views(project: ProjectPaths, settings: Settings, fingerprints: dict[str, str]) -> None:
    """Rewrite the settings that only views read, which needs neither dbt nor a copy."""
    with database.connect(project.database, write=True) as con, database.transaction(con):
        write_config(con, {table: config_rows(settings)[table] for table in READ_BY_VIEWS})
        _store(con, fingerprints)
