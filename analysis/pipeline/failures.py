"""Errors that cpue did not foresee. Each is kept to the step that raised it, and its traceback is logged."""

import traceback
from datetime import UTC, datetime

import duckdb

from warehouse.console import say
from warehouse.errors import WarehouseError
from warehouse.paths import ProjectPaths

UNEXPECTED = "An unexpected error stopped it."
LOG = "errors.log"
# No later step could do better after one of these: the database is busy, full or broken, or nobody reads the output.
ENDS_THE_RUN = (WarehouseError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException, BrokenPipeError)


def is_interrupt(error: Exception) -> bool:
    """Whether this is Ctrl-C, as DuckDB passes it on."""
    is_worded_so = isinstance(error, RuntimeError) and "Query interrupted" in str(error)
    return is_worded_so or isinstance(error, duckdb.InterruptException)


def contain(project: ProjectPaths, step: str, error: Exception) -> str:
    """Log an error's traceback, and return a message for the user. An error that must end the run is raised again."""
    if isinstance(error, ENDS_THE_RUN) or is_interrupt(error):
        raise error
    details, path = "".join(traceback.format_exception(error)), project.scratch / LOG
    try:
        path.parent.mkdir(exist_ok=True)
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC, {step}\n{details}\n")
        where = f"is in {path.relative_to(project.root).as_posix()}"
    except OSError:
        say(details)
        where = "was printed"
    summary = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
    return f"{UNEXPECTED} {summary.rstrip('.')}. The traceback {where}."
