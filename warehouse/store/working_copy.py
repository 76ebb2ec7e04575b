"""Changing a project safely: one command at a time, and a refresh on a copy, so that it is all or nothing."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from warehouse.errors import WarehouseError
from warehouse.paths import ProjectPaths
from warehouse.store import database
from warehouse.store.waiting import BusyError, when_free


@contextmanager
def locked(project: ProjectPaths) -> Iterator[None]:
    """Keep other cpue commands from changing this project. The lock dies with the process."""
    project.scratch.mkdir(exist_ok=True)
    lock = FileLock(project.scratch / "lock", timeout=0, is_singleton=True)

    def acquire() -> None:
        try:
            lock.acquire()
        except Timeout:
            raise BusyError(f"Another cpue command is running in {project.root}. Try again when it ends.") from None

    when_free(acquire, "another cpue command to end")
    try:
        yield
    finally:
        lock.release()


def _settled_signature(path: Path) -> tuple[int, int] | None:
    """Size and time of the file with its log folded in. Raises if another program has it open."""
    if not path.exists():
        return None
    if database.log_of(path).exists():
        database.settle(path)
    else:
        database.connect(path, write=True).close()
    return path.stat().st_size, path.stat().st_mtime_ns


@contextmanager
def working_copy(project: ProjectPaths) -> Iterator[Path]:
    """A copy to change, which takes the warehouse's place in one step if the block ends without error."""
    live = project.database.resolve()
    folder = live.parent / project.scratch.name / "build"  # on the warehouse's own disk, even if it is a link
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    copy = folder / project.database.name
    try:
        before = _settled_signature(live)
        if before:
            shutil.copy(live, copy)
        else:
            database.create(copy)
        yield copy
        database.settle(copy)
        with copy.open("r+b") as file:
            os.fsync(file.fileno())
        if _settled_signature(live) != before:
            raise WarehouseError(f"Another program changed {live} during the refresh. Its change is kept: run again.")
        database.log_of(live).unlink(missing_ok=True)  # left by a warehouse that was deleted
        copy.replace(live)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
