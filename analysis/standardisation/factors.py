"""How a factor becomes columns: the levels of a category, or the basis of a curve."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np

from analysis.standardisation.records import Category, Records
from analysis.standardisation.terms import Factor


@dataclass(frozen=True, eq=False)
class Levels:
    labels: list[str]
    codes: Callable[[Records], np.ndarray]


@dataclass(frozen=True, eq=False)
class Curve:
    width: int
    basis: Callable[[Records], np.ndarray]  # width × records
    slope: float = 1.0  # of a plain number's basis, to put its coefficient back in the number's own unit
    serial: int = field(default_factory=count().__next__)  # an order for curves that is the same on every run


def values(factor: Factor, records: Records) -> np.ndarray:
    numbers = records.numbers(factor.column)
    return np.log(numbers) if factor.logged else numbers


def _intervals(factor: Factor, x: np.ndarray) -> Levels:
    """Bins are closed on the left. Quantile groups are closed on the right, as R's `cut` makes them."""
    if factor.function == "bins":

        def place(x: np.ndarray) -> np.ndarray:
            return np.floor(np.round(x / factor.size, 9))  # so that 0.3 falls in the bin that starts at 0.3

        seen = np.unique(place(x))
        labels = [f"{i * factor.size + 0:.10g} to {(i + 1) * factor.size:.10g}" for i in seen]
    else:
        breaks = np.unique(np.quantile(x, np.linspace(0, 1, int(factor.size) + 1)))

        def place(x: np.ndarray) -> np.ndarray:
            return np.searchsorted(breaks[1:-1], x)

        seen = np.unique(place(x))
        edges = ["least", *(f"{edge:.6g}" for edge in breaks[1:-1]), "most"]  # the extremes are single records' values
        labels = [f"{edges[i]} to {edges[i + 1]}" for i in seen]
    return Levels(labels, lambda r: np.searchsorted(seen, place(values(factor, r))).clip(max=len(seen) - 1))


def orthogonal_polynomials(x: np.ndarray, degree: int) -> tuple[int, Callable[[np.ndarray], np.ndarray]]:
    """Polynomials orthonormal over x, by the three-term recurrence. There are fewer if x has too few values."""
    centre, scale = x.mean(), x.std() if np.ptp(x) else 1.0
    z = (x - centre) / scale
    steps: list[tuple[float, float]] = []
    before, current, last_norm = np.zeros_like(z), np.ones_like(z), 0.0
    for _ in range(degree):
        shift = float(np.mean(z * current**2))
        following = (z - shift) * current - last_norm * before
        norm = float(np.sqrt(np.mean(following**2)))
        if norm < 1e-7:
            break
        steps.append((shift, norm))
        before, current, last_norm = current, following / norm, norm

    def basis(x: np.ndarray) -> np.ndarray:
        z = (x - centre) / scale
        columns = np.zeros((max(len(steps), 1), len(x)))
        before, current, last_norm = np.zeros(1), np.ones(1), 0.0
        for i, (shift, norm) in enumerate(steps):
            columns[i] = ((z - shift) * current - last_norm * before) / norm
            before, current, last_norm = current, columns[i], norm
        return columns

    return max(len(steps), 1), basis


def natural_spline(x: np.ndarray, df: int, centred: bool) -> tuple[int, Callable[[np.ndarray], np.ndarray]]:
    """The space of R's `ns(x, df)`: knots at quantiles, straight at the ends, and zero at the lowest x."""
    from scipy.interpolate import CubicSpline

    knots = np.unique(np.quantile(x, np.linspace(0, 1, df + 1)))
    if len(knots) < 2:
        return 1, lambda x: np.zeros((1, len(x)))
    spline = CubicSpline(knots, np.eye(len(knots))[1:], axis=1, bc_type="natural")
    centre = spline(np.quantile(x, np.linspace(0, 1, 201))).mean(axis=1, keepdims=True) if centred else 0.0
    return len(knots) - 1, lambda x: spline(x) - centre


def encode(factor: Factor, records: Records, centred: bool) -> Levels | Curve:
    """`centred` is false where taking out the mean would change the model, as in a:x with no a beside it."""
    column = records.columns[factor.column]
    if isinstance(column, Category) and not factor.needs_number:
        return Levels([str(label) for label in column.labels], lambda r: r.category(factor.column).codes)
    value = partial(values, factor)
    x = value(records)
    if factor.function in ("bins", "quantiles"):
        return _intervals(factor, x)
    if factor.function == "spline":
        width, basis = natural_spline(x, int(factor.size), centred)
    elif factor.function == "poly":
        width, basis = orthogonal_polynomials(x, int(factor.size))
    else:
        centre = x.mean() if centred else 0.0
        slope = 1 / (np.abs(x - centre).max() or 1.0) if np.ptp(x) or not centred else 0.0
        return Curve(1, lambda r: (value(r)[None] - centre) * slope, slope)
    return Curve(width, lambda r: basis(value(r)))
