"""How many cores a fit takes."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar, copy_context
from functools import cache
from threading import Event
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

USERS_CHOICE = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
MANY_RECORDS = 500_000  # with fewer, most of the time is Python's own, which two threads cannot share

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

_is_over: ContextVar[Event | None] = ContextVar("is_over", default=None)


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """A fit makes thousands of small matrix products, for each of which waking a thread costs more than it saves."""
    if any(name in os.environ for name in USERS_CHOICE):
        return nullcontext()
    return _libraries().limit(limits=1, user_api="blas")


def side_by_side(work: Callable[[Job], Outcome], parts: Sequence[Job], records: int) -> list[Outcome]:
    """The same work on each part of a model, in order. They share nothing that changes, so each can have a core."""
    if len(parts) < 2 or records < MANY_RECORDS:
        return [work(part) for part in parts]
    is_over = Event()

    def beside(part: Job) -> Outcome:
        _is_over.set(is_over)
        return work(part)

    with ThreadPoolExecutor(len(parts) - 1) as pool:
        try:
            others = [pool.submit(copy_context().run, beside, part) for part in parts[1:]]  # with this np.errstate
            return [work(parts[0]), *(other.result() for other in others)]
        finally:
            is_over.set()


def stop_if_unwanted() -> None:
    """Ctrl-C, or a fault in the first part, reaches only the main thread. The others ask at each pass."""
    if (is_over := _is_over.get()) and is_over.is_set():
        raise CancelledError
