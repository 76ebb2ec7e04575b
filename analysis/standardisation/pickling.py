"""What lets a fit go through the standard `pickle`, and keeps the result small.

Whatever a fit holds must be importable by name, so it holds partials and small classes, never closures or lambdas.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Constant(Generic[T]):
    """A function of no arguments that returns `value`: `lambda: value`, in a form that can be pickled."""

    value: T

    def __call__(self) -> T:
        return self.value


class PickledWithoutCaches:
    """A class whose cached properties are left out of a pickle, to be worked out again if they are wanted."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
