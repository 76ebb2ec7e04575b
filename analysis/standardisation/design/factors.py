"""How each kind of factor is encoded: categories, intervals, polynomials and straight lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from analysis.standardisation.design import splines
from analysis.standardisation.design.encoders import Curve, Formula, Levels, Values, values
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.longitudes import LONGITUDES, on_fitted_scale
from analysis.standardisation.terms import Factor


def interval_of(factor: Factor, breaks: Sequence[float], x: Any) -> np.ndarray:
    """Each value's interval. Bins are closed on the left, and quantile groups on the right, as by R's `cut`."""
    if factor.function == "bins":
        return np.floor(np.round(x / factor.size, 9))  # so that 0.3 falls in the bin that starts at 0.3
    return np.searchsorted(breaks, x)


class ArrayValues:
    """The `Values` of a factor whose records are held as arrays."""

    def __init__(self, factor: Factor, records: Records) -> None:
        self._factor, self._x = factor, values(factor, records)

    def bounds(self) -> tuple[float, float]:
        return self._x.min(), self._x.max()

    def mean(self, formula: Formula) -> float:
        pieces = np.array_split(self._x, 1 + len(self._x) // 32_768)
        return float(sum(np.sum(formula(piece)) for piece in pieces)) / len(self._x)

    @cached_property
    def _in_order(self) -> np.ndarray:
        return np.sort(self._x)

    def quantiles(self, shares: np.ndarray) -> np.ndarray:
        return np.quantile(self._in_order, shares)

    def distinct(self, most: int) -> np.ndarray:
        found = self._in_order[np.diff(self._in_order, prepend=-np.inf) > 0]
        return found if len(found) <= most else np.quantile(found, np.linspace(0, 1, most))

    def places(self, breaks: Sequence[float]) -> np.ndarray:
        return np.unique(interval_of(self._factor, breaks, self._x))


def _category_codes(name: str, labels: np.ndarray, records: Records) -> np.ndarray:
    column = records.category(name)
    if column.labels is labels:
        return column.codes
    places = {str(label): place for place, label in enumerate(labels)}  # new rows have labels of their own
    return np.array([*(places.get(str(label), -1) for label in column.labels), -1])[column.codes]


def category(name: str, labels: np.ndarray) -> Levels:
    """The encoding of a column of categories, with one level for each label."""
    return Levels([str(label) for label in labels], partial(_category_codes, name, labels), list(labels))


def _interval_codes(factor: Factor, breaks: Sequence[float], seen: np.ndarray, records: Records) -> np.ndarray:
    places = interval_of(factor, breaks, values(factor, records))
    nearest = np.searchsorted(seen, places).clip(max=len(seen) - 1)
    return np.where(seen[nearest] == places, nearest, -1)


def _intervals(factor: Factor, x: Values) -> Levels:
    breaks: list[float] = []
    if factor.function == "bins":
        seen = x.places(breaks)
        labels = [f"{i * factor.size + 0:.10g} to {(i + 1) * factor.size:.10g}" for i in seen]
    else:
        breaks = np.unique(x.quantiles(np.linspace(0, 1, int(factor.size) + 1)))[1:-1].tolist()
        seen = x.places(breaks)
        edges = ["least", *(f"{edge:.6g}" for edge in breaks), "most"]  # the extremes are single records' values
        labels = [f"{edges[i]} to {edges[i + 1]}" for i in seen]
    return Levels(labels, partial(_interval_codes, factor, breaks, seen), seen.tolist(), breaks)


@dataclass(frozen=True)
class _Polynomials:
    """The formula of orthonormal polynomials, by the three-term recurrence."""

    centre: float
    scale: float
    steps: tuple[tuple[float, float], ...]  # each degree's shift and norm

    @classmethod
    def over(cls, x: Values, degree: int) -> "_Polynomials":
        """Those that are orthonormal over x. There are fewer than `degree` if x has too few values."""
        centre, (low, high) = x.mean(lambda x: x), x.bounds()
        if not high > low:
            return cls(centre, 1.0, ())
        found = cls(centre, float(np.sqrt(x.mean(lambda x: (x - centre) ** 2))), ((0.0, 1.0),))
        while len(found.steps) < degree and (step := found._next_step(x))[1] >= 1e-7:
            found = replace(found, steps=(*found.steps, step))
        return found

    def _next_step(self, x: Values) -> tuple[float, float]:
        """The shift and the norm of the next degree."""
        shift = x.mean(lambda x: (x - self.centre) / self.scale * self(x)[-1] ** 2)
        unscaled = replace(self, steps=(*self.steps, (shift, 1.0)))
        return shift, float(np.sqrt(x.mean(lambda x: unscaled(x)[-1] ** 2)))

    def __call__(self, x: Any) -> list[Any]:
        z, found, last_norm = (x - self.centre) / self.scale, [0.0, 1.0], 0.0
        for shift, norm in self.steps:
            found.append(((z - shift) * found[-1] - last_norm * found[-2]) / norm)
            last_norm = norm
        return found[2:] or [0.0 * x]


def _line(centre: float, slope: float, x: Any) -> list[Any]:
    return [(x - centre) * slope]


def _basis(factor: Factor, formula: Formula, records: Records) -> np.ndarray:
    return np.array(formula(values(factor, records)))


def _on_fitted_scale(
    encode: Callable[[Records], np.ndarray], name: str, bounds: tuple[float, float], records: Records
) -> np.ndarray:
    return encode(Records({name: on_fitted_scale(name, records.numbers(name), *bounds)}))


def encode_number(factor: Factor, x: Values, centred: bool) -> Levels | Curve:
    """The encoding of a numeric factor, as intervals or as a curve.

    `centred` is false where taking out the mean would change the model, as in a:x with no a beside it.
    """
    encoded = _encode_number(factor, x, centred)
    if factor.column not in LONGITUDES or factor.logged:
        return encoded
    # Grids and new rows may write their longitudes in the other convention.
    if isinstance(encoded, Levels):
        return replace(encoded, codes=partial(_on_fitted_scale, encoded.codes, factor.column, x.bounds()))
    return replace(encoded, basis=partial(_on_fitted_scale, encoded.basis, factor.column, x.bounds()))


def encode_surface(factor: Factor, records: Records) -> Curve:
    """The whole of the surface of which this factor is one direction."""
    first, second = (encode_number(own, ArrayValues(own, records), True) for own in factor.directions)
    assert isinstance(first, Curve)
    assert isinstance(second, Curve)
    sums = np.sum([first.basis(own) @ second.basis(own).T for _, own in records.chunks()], axis=0)
    return splines.surface(first, second, sums / len(records))


def _encode_number(factor: Factor, x: Values, centred: bool) -> Levels | Curve:
    if factor.function in ("bins", "quantiles"):
        return _intervals(factor, x)
    if factor.function == "spline":
        return splines.natural_spline(factor, x, centred)
    if factor.function == "smooth":
        return splines.smooth(factor, x)
    if factor.function == "surface":
        return splines.margin(factor, x)
    if factor.function == "cyclic":
        return splines.cyclic(factor, x)
    if factor.function == "poly":
        polynomials = _Polynomials.over(x, int(factor.size))
        return Curve(max(len(polynomials.steps), 1), partial(_basis, factor, polynomials), polynomials)
    centre, (low, high) = x.mean(lambda x: x) if centred else 0.0, x.bounds()
    slope = 1 / float(max(high - centre, centre - low) or 1.0) if high > low or not centred else 0.0
    line = partial(_line, centre, slope)
    return Curve(1, partial(_basis, factor, line), line, slope)
