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
    from analysis.catchability.cv_check import CvCheck
    from analysis.catchability.extreme_years import ExtremeYearSearch
    from analysis.functions.catchability import check_catchability, find_extreme_years
    from analysis.functions.production import fit_production
    from analysis.functions.proportionality import compare, meta_analyse, simulate_shapes
    from analysis.functions.standardisation import standardise
    from analysis.production.model import ProductionFit
    from analysis.proportionality.comparison import Shapes
    from analysis.proportionality.meta_analysis import Priors
    from analysis.proportionality.simulation import ShapeSimulation
    from analysis.result import Result
    from analysis.standardisation.fit import Standardisation
    from cpue.project import Project
    from warehouse.errors import CpueError
    from warehouse.store.connection import Warehouse
else:
    # Each is imported on first use, so that nothing waits for a library that it does not need.
    _HOMES = {
        "Project": "cpue.project",
        "CpueError": "warehouse.errors",
        "Warehouse": "warehouse.store.connection",
        "standardise": "analysis.functions.standardisation",
        "compare": "analysis.functions.proportionality",
        "meta_analyse": "analysis.functions.proportionality",
        "simulate_shapes": "analysis.functions.proportionality",
        "fit_production": "analysis.functions.production",
        "check_catchability": "analysis.functions.catchability",
        "find_extreme_years": "analysis.functions.catchability",
        "Result": "analysis.result",
        "Standardisation": "analysis.standardisation.fit",
        "Shapes": "analysis.proportionality.comparison",
        "Priors": "analysis.proportionality.meta_analysis",
        "ShapeSimulation": "analysis.proportionality.simulation",
        "ProductionFit": "analysis.production.model",
        "CvCheck": "analysis.catchability.cv_check",
        "ExtremeYearSearch": "analysis.catchability.extreme_years",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        import_ours()
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
