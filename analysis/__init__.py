"""The statistics of cpue. The names in `__all__` are its public interface; submodules are internal."""

from importlib import import_module
from typing import Any

# Imported on first use, so that commands start quickly.
_HOMES = {
    "standardise": "standardisation.model",
    "compare": "proportionality.comparison",
    "meta_analyse": "proportionality.meta_analysis",
    "simulate_shapes": "proportionality.simulation",
    "fit_production": "production.model",
    "check_catchability": "catchability.cv_check",
    "find_extreme_years": "catchability.extreme_years",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
