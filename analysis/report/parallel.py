"""Sharing jobs among processes.

A new process imports this module before it can ignore Ctrl-C, so it must be quick to import.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from warehouse.errors import CpueError

Job = TypeVar("Job")


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports Ctrl-C
    threading.Thread(target=_end_with_parent, daemon=True).start()


def do_jobs(work: Callable[[Job], None], jobs: Sequence[Job], processes: int, progress: Callable[[int], None]) -> None:
    """Call `work` on each job, in new processes if `processes` is at least 2, and `progress` with the number done.

    Each new process imports the main script, which must therefore have a main guard. After an error or Ctrl-C, the
    jobs that are still waiting are dropped.
    """
    if processes < 2:
        for count, job in enumerate(jobs, 1):
            work(job)
            progress(count)
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        for count, _ in enumerate(pool.map(work, jobs), 1):
            progress(count)
    except BrokenProcessPool:
        raise CpueError("A process that cpue started ended abruptly, perhaps for lack of memory. Try again.") from None
    finally:
        pool.shutdown(cancel_futures=True)
