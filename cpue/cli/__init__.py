"""The `cpue` command: arguments in and text out, over `cpue.Project`."""

import os
import sys
from collections.abc import Sequence

from cpue.cli.arguments import EXPORT_FORMATS, parser
from warehouse.console import prepare_streams, say
from warehouse.errors import CpueError

__all__ = ["EXPORT_FORMATS", "main", "parser"]


def _dispatch(argv: Sequence[str] | None) -> int:
    top = parser()
    arguments, rest = top.parse_known_args(argv)
    options = vars(arguments)
    command = options.pop("command")
    if command == "dbt":
        options["arguments"] = rest
    elif rest:
        top.error(f"unrecognised arguments: {' '.join(rest)}")
    if options.pop("version"):
        from importlib.metadata import version

        print(f"cpue {version('cpue')}")
        return 0
    if command is None:
        top.print_help()
        return 0
    from cpue.cli.commands import PrintingProject, perform
    from warehouse.store.database import as_sole_user

    named, given = options.pop("folder", None), options.pop("project")
    with as_sole_user():
        status = perform(command, PrintingProject(named or given or ("demo" if command == "demo" else ".")), options)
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
        # A check that was cut short must not seem to have passed.
        return 0 if {"--check", "--strict"}.isdisjoint(sys.argv if argv is None else argv) else 2
    except (CpueError, OSError) as error:
        say(f"Error: {error}")
        return 2
    except KeyboardInterrupt:
        say("Interrupted. The warehouse holds its last complete state.")
        return 130
