"""Other processes that share the drawing of figures. This module is quick to import, so that one can start early."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.process import BaseProcess
from queue import Empty, SimpleQueue
from typing import Any, Self

JOBS_A_WORKER = 8  # fewer are not worth the start of another Python
MOST_WORKERS = 5
STARTED_EARLY = 1  # workers that load their libraries while the models are being fitted


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Any, modules: Sequence[str]) -> None:
    """Says when it is ready, and again after each job. It ends at any fault, which the parent then meets for itself."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent reports Ctrl-C
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(50_000, 2, 2)
    with suppress(Exception):
        for module in modules:
            import_module(module)
        while True:
            pipe.send("ready")
            work, job = pipe.recv()
            work(job)


class Workers:
    def __init__(self, in_parallel: bool, *modules: str) -> None:
        self._in_parallel, self._modules = in_parallel, modules
        self._started: list[tuple[BaseProcess, Any]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for process, _ in self._started:
            process.kill()
        for process, _ in self._started:
            process.join()

    def start_early(self) -> None:
        self._start(STARTED_EARLY)

    def _start(self, count: int) -> None:
        context = multiprocessing.get_context("spawn")
        while len(self._started) < min(count, (os.cpu_count() or 1) - 1, MOST_WORKERS):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._modules), daemon=True)
            process.start()
            theirs.close()
            self._started.append((process, ours))

    def share(self, work: Callable[[Any], None], jobs: Sequence[Any], progress: Callable[[int], None]) -> None:
        """Do every job, here or in whichever worker is free. A job that a worker cannot finish is done here."""
        self._start(len(jobs) // JOBS_A_WORKER * self._in_parallel)
        waiting, outcomes = SimpleQueue[Any](), SimpleQueue[tuple[Any, bool]]()
        for job in jobs:
            waiting.put(job)

        def feed(pipe: Any) -> None:
            with suppress(Empty, EOFError, OSError), pipe:
                is_well = pipe.recv()
                while is_well:
                    job, is_well = waiting.get_nowait(), False
                    with suppress(Exception):
                        pipe.send((work, job))
                        is_well = pipe.recv()
                    outcomes.put((job, bool(is_well)))

        for _, pipe in self._started:
            threading.Thread(target=feed, args=(pipe,), daemon=True).start()
        for count in range(1, len(jobs) + 1):
            try:
                job, is_done = (waiting.get_nowait(), False) if outcomes.empty() else outcomes.get()
            except Empty:
                job, is_done = outcomes.get()
            if not is_done:
                work(job)
            progress(count)
