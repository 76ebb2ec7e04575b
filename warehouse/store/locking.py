"""One command at a time may change a project."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from warehouse.errors import WarehouseError
from warehouse.paths import ProjectPaths


@contextmanager
def locked(project: ProjectPaths) -> Iterator[None]:
    """Keep other cpue commands from changing this project. The lock dies with the process."""
    project.scratch.mkdir(exist_ok=True)
    lock = FileLock(project.scratch / "lock", timeout=0, is_singleton=True)
    try:
        lock.acquire()
    except Timeout:
        raise WarehouseError(f"Another cpue command is running in {project.root}. Try again when it ends.") from None
    try:
        yield
    finally:
        lock.release()
