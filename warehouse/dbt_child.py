"""dbt's command line, in a process that ends when its parent does.

dbt keeps the database locked after an in-process run, so it runs as a child. If the parent is killed, the pipe on
standard input closes, and the child stops before it can get in the way of the next run.
"""

import gc
import os
import threading
from pathlib import Path


def _exit_when_closed(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(1)


def main() -> None:
    # A read pending on descriptor 0 itself blocks imports of compiled modules on Windows.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_exit_when_closed, args=(pipe,), daemon=True).start()
    if folder := os.environ.get("CPUE_SPARK_BUILD"):
        from warehouse.spark import open_for_dbt

        open_for_dbt(Path(folder))
    gc.disable()  # dbt keeps nearly all that it makes, so collecting only costs time
    from dbt.cli.main import cli

    cli(prog_name="cpue dbt")


if __name__ == "__main__":
    main()
