"""Keeping results.analysis_status true when a refresh fails, and the warehouse is left with its earlier data."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from analysis.pipeline.failures import is_interrupt
from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import REFRESH_FAILED, are_marts_stale, update_statuses
from warehouse.console import say, warn
from warehouse.errors import CpueError
from warehouse.paths import ProjectPaths
from warehouse.store.database import connect, transaction
from warehouse.store.results import set_status, standings
from warehouse.store.waiting import BusyError


def _plan_if_unchanged(project: ProjectPaths) -> Plan | None:
    """The plan, if it is certain that the marts are still those that the sources and settings call for."""
    with suppress(Exception):  # it may be the very error that stopped the refresh
        plan = Plan.read(project)
        if not plan.has_servers and not are_marts_stale(plan):
            return plan
    return None


def _mark(project: ProjectPaths) -> None:
    try:
        with connect(project.database) as con:
            current = {name: own for name, own in standings(con).items() if own.status == "current"}
    except (CpueError, duckdb.CatalogException) as error:
        if isinstance(error, BusyError):
            raise
        return  # there is no warehouse that this release can read, so no status to mislead
    if plan := _plan_if_unchanged(project):
        update_statuses(plan)
    elif current:
        with connect(project.database, write=True) as con, transaction(con):
            for name, standing in current.items():
                set_status(con, name, standing.kind, "stale", REFRESH_FAILED)
        say("The warehouse keeps its earlier data. Its results are marked stale until a refresh succeeds.")


@contextmanager
def marking_failure(project: ProjectPaths) -> Iterator[None]:
    """If the refresh in this block fails, mark the results that may no longer hold. The project must be locked."""
    try:
        yield
    except Exception as error:
        if project.settings_file.is_file() and not is_interrupt(error) and not isinstance(error, BusyError):
            try:
                _mark(project)
            except (CpueError, OSError, duckdb.Error):
                warn("results.analysis_status could not be written, so may wrongly say that results are current.")
        raise
