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
    if rest and arguments.command != "dbt":
        top.error(f"unrecognised arguments: {' '.join(rest)}")
    if arguments.version:
        from importlib.metadata import version

        print(f"cpue {version('cpue')}")
        return 0
    if arguments.command is None:
        top.print_help()
        return 0
    from cpue.cli import commands
    from warehouse.store.database import as_sole_user

    arguments.rest = rest
    folder = getattr(arguments, "folder", None) or arguments.project or ("demo" if arguments.command == "demo" else ".")
    with as_sole_user():
        status = getattr(commands, arguments.command)(commands.PrintingProject(folder), arguments) or 0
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
