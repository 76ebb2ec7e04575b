"""How a fit uses the cores: one for its linear algebra, and two for its passes over the records."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

USERS_CHOICE = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")

T = TypeVar("T")


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """A fit makes thousands of small matrix products, for each of which waking a thread costs more than it saves."""
    if any(name in os.environ for name in USERS_CHOICE):
        return nullcontext()
    return _libraries().limit(limits=1, user_api="blas")


def in_halves(work: Callable[[range], T], count: int) -> list[T]:
    """The work on each half of `count` things, side by side. It is always halves, so sums are alike on any machine."""
    if count < 4:  # too few to repay a thread
        return [work(range(count))]
    with ThreadPoolExecutor(1) as beside:
        second = beside.submit(copy_context().run, work, range(count // 2, count))  # the context has np.errstate
        return [work(range(count // 2)), second.result()]
