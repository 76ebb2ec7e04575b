"""How many cores a fit takes."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

USERS_CHOICE = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")
MANY_RECORDS = 500_000  # with fewer, most of the time is Python's own, which two threads cannot share

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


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
    with ThreadPoolExecutor(len(parts) - 1) as pool:
        others = [pool.submit(copy_context().run, work, part) for part in parts[1:]]  # the context has np.errstate
        return [work(parts[0]), *(other.result() for other in others)]
