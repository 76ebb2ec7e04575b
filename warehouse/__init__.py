"""The database side of cpue. The names in `__init__.pyi` are its public interface; submodules are internal."""

import lazy_loader

# Each is imported on first use, so that nothing waits for a library that it does not need.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
