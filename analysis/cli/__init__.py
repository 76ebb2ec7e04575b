"""The `cpue` command. It imports only what the chosen command needs, so that it starts at once."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from analysis.cli.arguments import EXPORT_FORMATS, parser
from warehouse.console import prepare_streams, say
from warehouse.errors import CpueError

__all__ = ["EXPORT_FORMATS", "main", "parser"]


def _dispatch(argv: Sequence[str] | None) -> int:
    top = parser()
    arguments, rest = top.parse_known_args(argv)
    if rest and arguments.command != "dbt":
        top.error(f"unrecognised arguments: {' '.join(rest)}")
    if arguments.version:
        from importlib.metadata import version

        print(f"cpue {version('cpue')}")
        return 0
    if arguments.command is None:
        top.print_help()
        return 0
    import duckdb

    from warehouse.project import Project

    arguments.rest = rest
    folder = getattr(arguments, "folder", None) or arguments.project or ("demo" if arguments.command == "demo" else ".")
    handler = getattr(import_module(arguments.module), arguments.command)
    try:
        status = handler(Project.at(folder), arguments) or 0
    except (
        duckdb.IOException,
        duckdb.OutOfMemoryException,
        duckdb.TransactionException,
        duckdb.FatalException,
    ) as error:
        raise CpueError(f"The database could not finish, and its last good state is kept. {error}") from None
    except (duckdb.InterruptException, RuntimeError) as error:
        from analysis.pipeline.failures import is_interrupt

        if is_interrupt(error):
            raise KeyboardInterrupt from None
        raise
    sys.stdout.flush()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    # NumPy and SciPy each bring their own BLAS threads, whose idle spinning would take the cores from each other.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "8")
    prepare_streams()
    try:
        return _dispatch(argv)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (CpueError, OSError) as error:
        say(f"Error: {error}")
        return 2
    except KeyboardInterrupt:
        say("Interrupted. The warehouse holds its last complete state.")
        return 130
