"""How many cores the linear algebra takes."""

import os
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

USERS_CHOICE = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """A fit makes thousands of small matrix products, for each of which waking a thread costs more than it saves."""
    if any(name in os.environ for name in USERS_CHOICE):
        return nullcontext()
    return _libraries().limit(limits=1, user_api="blas")
