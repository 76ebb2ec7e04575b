"""Work on the records, shared among the processor's cores. NumPy and the compiled loops let threads run together."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")

MOST_NUMBERS = 100_000_000  # that the cores hold between them. Work that needs more uses fewer cores


def cores() -> int:
    """The number that a fit may use. OMP_NUM_THREADS limits it, as it does for other numerical programs."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if limit.isdecimal() and int(limit) else os.cpu_count() or 1


def in_shares(work: Callable[[Sequence[Task]], Result], tasks: Sequence[Task], numbers: int = 1) -> list[Result]:
    """The result of the work on each core's share of the tasks, for which it holds this many `numbers`.

    The shares are fixed, so that every run rounds alike.
    """
    count = min(cores(), len(tasks), MOST_NUMBERS // max(numbers, 1))
    if count < 2:
        return [work(tasks)]
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, (tasks[core::count] for core in range(count))))


def for_each(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """The result of the work on each task, in order."""
    if len(tasks) < 2:
        return list(map(work, tasks))
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, tasks))
