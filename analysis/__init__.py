"""The statistics of cpue. The names in `__all__` are its public interface; the rest is internal."""

import lazy_loader

# Each name in __init__.pyi is imported on first use, so that nothing waits for a library that it does not need.
__getattr__ = lazy_loader.attach_stub(__name__, __file__)[0]
__all__ = [
    "check_catchability",
    "compare",
    "find_extreme_years",
    "fit_production",
    "meta_analyse",
    "simulate_shapes",
    "standardise",
]


def __dir__() -> list[str]:
    return __all__
