"""Standardised CPUE indices, and the warehouse that they come from. This is the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from cpue._namesakes import import_ours

__all__ = [
    "CpueError",
    "CvCheck",
    "ExtremeYearSearch",
    "Priors",
    "ProductionFit",
    "Project",
    "Result",
    "ShapeSimulation",
    "Shapes",
    "Standardisation",
    "Warehouse",
    "check_catchability",
    "compare",
    "find_extreme_years",
    "fit_production",
    "meta_analyse",
    "simulate_shapes",
    "standardise",
]

if TYPE_CHECKING:
    from analysis import (
        CvCheck,
        ExtremeYearSearch,
        Priors,
        ProductionFit,
        Result,
        Shapes,
        ShapeSimulation,
        Standardisation,
        check_catchability,
        compare,
        find_extreme_years,
        fit_production,
        meta_analyse,
        simulate_shapes,
        standardise,
    )
    from cpue.project import Project
    from warehouse import CpueError, Warehouse
else:
    _HOMES = {"Project": "cpue.project", "CpueError": "warehouse", "Warehouse": "warehouse"}

    def __getattr__(name: str) -> object:
        """Import a name on first use, once it is certain that no file of the user's hides the package that has it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        import_ours()
        return getattr(import_module(_HOMES.get(name, "analysis")), name)

    def __dir__() -> list[str]:
        return __all__
