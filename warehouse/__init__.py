"""The database side of cpue. The names in `__all__` are its public interface; submodules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["CpueError", "Warehouse"]

if TYPE_CHECKING:
    from warehouse.errors import CpueError
    from warehouse.store.connection import Warehouse
else:
    # Each is imported on first use, so that nothing waits for a library that it does not need.
    _HOMES = {"CpueError": "warehouse.errors", "Warehouse": "warehouse.store.connection"}

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
