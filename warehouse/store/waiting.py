"""Waiting for a project or a database that another program is using."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from warehouse.console import say
from warehouse.errors import CpueError, WarehouseError

PAUSE_S = 0.1
Got = TypeVar("Got")

_seconds_left: ContextVar[float] = ContextVar("seconds_left", default=0.0)


class BusyError(WarehouseError):
    """Another program has the project's lock, or the database file."""


@contextmanager
def waiting_up_to(seconds: float) -> Iterator[None]:
    """Allow this much waiting in all within the block. Time spent at work does not count."""
    if not seconds >= 0:
        raise CpueError(f"--wait is a number of seconds, from 0 up, not {seconds}.")
    token = _seconds_left.set(seconds)
    try:
        yield
    finally:
        _seconds_left.reset(token)


def when_free(attempt: Callable[[], Got], awaited: str, grace_s: float = 0) -> Got:
    """Repeat an attempt while it raises `BusyError`: for the time that is left to wait, and at least for `grace_s`."""
    allowed, start = _seconds_left.get(), time.monotonic()
    waited, has_said = 0.0, False
    try:
        while True:
            try:
                return attempt()
            except BusyError:
                waited = time.monotonic() - start
                if waited >= max(allowed, grace_s):
                    raise
            if waited >= grace_s and not has_said:
                say(f"Waiting for {awaited}.")
                has_said = True
            time.sleep(PAUSE_S)
    finally:
        _seconds_left.set(max(allowed - waited, 0.0))
