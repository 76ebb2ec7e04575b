"""The database side of cpue. The names in `__all__` are its public interface; submodules are internal."""

from typing import TYPE_CHECKING, Any

from warehouse.errors import CpueError

if TYPE_CHECKING:
    from warehouse.connection import Warehouse

__all__ = ["CpueError", "Warehouse"]


def __getattr__(name: str) -> Any:
    # Ibis takes a second to import, which commands that never use it should not pay.
    if name == "Warehouse":
        from warehouse.connection import Warehouse

        return Warehouse
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
