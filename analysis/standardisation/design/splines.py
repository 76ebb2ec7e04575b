"""Cubic splines: `spline(x, df)`, and the penalised smooths and surfaces (Wood 2017, sections 5.3 and 5.6)."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import null_space
from scipy.sparse.linalg import eigsh

from analysis.standardisation.design.encoders import Curve, Values, values
from analysis.standardisation.records.arrays import Records, picked
from analysis.standardisation.terms import Factor

Ends = Literal["natural", "periodic"]

BASIS_FUNCTIONS = 10  # of a smooth, counting the constant that the intercept takes
MOST_POINTS, MOST_KNOTS = 300, 30  # on which those functions are found, and on which they are kept
SURFACE_KNOTS = 5  # in each direction
PERIODS = {"month": 12.0, "day_of_fishing_year": 365.25, "start_hour": 24.0}
MOST_STEPS = 400  # a column with no more values than this goes round in steps, as days of the year do
SPREAD = np.linspace(0, 1, 201)  # a basis is centred and scaled on these quantiles of the records


@dataclass(frozen=True)
class _Spline:
    """A factor's columns, one for each row of `spline`. Beyond the knots they run straight on, or else start again."""

    factor: Factor
    spline: CubicSpline
    is_cyclic: bool
    knots: list[float]
    end_slopes: np.ndarray  # columns × 2, below the first knot and above the last

    def _wrapped(self, x: Any) -> Any:
        first, last = self.knots[0], self.knots[-1]
        return first + (x - first) % (last - first) if self.is_cyclic else x

    def basis(self, records: Records) -> np.ndarray:
        """The columns' values, as columns × records."""
        x, first, last = self._wrapped(values(self.factor, records)), self.knots[0], self.knots[-1]
        inside = x.clip(first, last)
        columns = np.ascontiguousarray(self.spline(inside))
        beyond = np.flatnonzero(x != inside)
        columns[:, beyond] += self.end_slopes[:, (x[beyond] > last).astype(int)] * (x - inside)[beyond]
        return columns

    def formula(self, x: Any) -> list[Any]:
        """The columns for an engine. Each is a cubic in the distance from the knot below, or a line beyond the ends."""
        x, ends = self._wrapped(x), np.zeros((2, 4, len(self.end_slopes)))
        ends[:, 2], ends[:, 3] = self.end_slopes.T, self.spline([self.knots[0], self.knots[-1]]).T
        cubics = np.concatenate([ends[:1], self.spline.c.transpose(1, 0, 2), ends[1:]])  # intervals × powers × columns
        interval = np.searchsorted(self.knots, x)
        t = x - picked(np.array([self.knots[0], *self.knots]), interval)
        by_column = ([picked(own, interval) for own in powers] for powers in cubics.T)
        return [((a * t + b) * t + c) * t + d for a, b, c, d in by_column]


def _curve(factor: Factor, spline: CubicSpline, is_cyclic: bool = False, penalty: np.ndarray | None = None) -> Curve:
    knots = spline.x.tolist()
    slopes = np.zeros((len(spline(knots[0])), 2)) if is_cyclic else spline([knots[0], knots[-1]], 1)
    columns = _Spline(factor, spline, is_cyclic, knots, slopes)
    return Curve(len(slopes), columns.basis, columns.formula, penalty=penalty)


def _flat(factor: Factor) -> Curve:
    """One column of zeros, for a factor that does not vary."""
    return _curve(factor, CubicSpline([0, 1], np.zeros((1, 2)), axis=1))


def natural_spline(factor: Factor, x: Values, centred: bool) -> Curve:
    """The space of R's `ns(x, df)`: knots at quantiles, straight at the ends, and zero at the lowest x."""
    knots = np.unique(x.quantiles(np.linspace(0, 1, int(factor.size) + 1)))
    if len(knots) < 2:
        return _flat(factor)
    at_knots = np.eye(len(knots))[1:]
    if centred:
        at_knots -= CubicSpline(knots, at_knots, axis=1, bc_type="natural")(x.quantiles(SPREAD)).mean(axis=1)[:, None]
    return _curve(factor, CubicSpline(knots, at_knots, axis=1, bc_type="natural"))


def _curvatures(knots: np.ndarray, at_knots: np.ndarray, ends: Ends) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvectors of the curves' integrated squared curvature, and the roots of its eigenvalues, largest first."""
    places = (knots - knots[0]) / (knots[-1] - knots[0])
    bends, gaps = CubicSpline(places, at_knots, axis=1, bc_type=ends)(places, 2), np.diff(places)
    # Curvature is straight between knots, so Simpson's rule is exact for its square.
    left, right = bends[:, :-1], bends[:, 1:]
    roots = np.hstack([left, left + right, right]) * np.sqrt(np.tile(gaps, 3) / 6)
    directions, sizes, _ = np.linalg.svd(roots, full_matrices=False)
    return directions, sizes


def _wiggles(knots: np.ndarray, at_knots: np.ndarray, ends: Ends) -> np.ndarray:
    """The values at the knots of curves whose integrated squared curvature is the sum of their squared coefficients."""
    directions, sizes = _curvatures(knots, at_knots, ends)
    return (directions / sizes).T @ at_knots


def _standardised(knots: np.ndarray, wiggles: np.ndarray, ends: Ends, typical: np.ndarray) -> np.ndarray:
    """The curves centred, and scaled together so that coefficients of about 1 move their sum by about 1."""
    seen = CubicSpline(knots, wiggles, axis=1, bc_type=ends)(typical)
    return (wiggles - seen.mean(axis=1)[:, None]) / np.sqrt(seen.var(axis=1).sum())


def _thin_plate(points: np.ndarray, knots: np.ndarray, count: int) -> np.ndarray:
    """At the knots, the few curves that best approximate a spline with a knot at every point (Wood 2003)."""
    middle, span = points.mean(), np.ptp(points)
    points, knots = (points - middle) / span, (knots - middle) / span
    bending = np.abs(np.subtract.outer(points, points)) ** 3
    if len(points) > 10 * count:  # finding only the leading shapes is far quicker. Any uneven start will do
        sizes, shapes = eigsh(bending, count, v0=np.sqrt(np.arange(len(points))))
    else:
        sizes, shapes = np.linalg.eigh(bending)
    leading = shapes[:, np.argsort(-np.abs(sizes))[:count]]
    straight_at_the_ends = leading @ null_space(np.vstack([np.ones(len(points)), points]) @ leading)
    return straight_at_the_ends.T @ np.abs(np.subtract.outer(points, knots)) ** 3


def smooth(factor: Factor, x: Values) -> Curve:
    """A straight line, which is free, and departures from it, which are penalised. It is the space of mgcv's `s(x)`."""
    count = int(factor.size) or BASIS_FUNCTIONS
    most_knots = max(MOST_KNOTS, 3 * count)
    points, typical = x.distinct(max(MOST_POINTS, 10 * count)), x.quantiles(SPREAD)
    if len(points) < 2:
        return _flat(factor)
    knots = points
    if len(points) > most_knots:  # halfway between equal numbers of points and equal gaps, to serve the tails too
        place = np.linspace(0, 1, len(points)) + (points - points[0]) / np.ptp(points)
        knots = np.interp(np.linspace(0, 2, most_knots), place, points)
    at_knots = (knots[None] - typical.mean()) / typical.std()
    if len(points) > 2:
        wiggles = _wiggles(knots, _thin_plate(points, knots, count), "natural")
        seen = CubicSpline(knots, wiggles, axis=1, bc_type="natural")(typical)
        tilts = seen @ (typical - typical.mean()) / typical.std() / len(typical)
        at_knots = np.vstack([at_knots, _standardised(knots, wiggles - tilts[:, None] * at_knots, "natural", typical)])
    penalty = np.append(0.0, np.ones(len(at_knots) - 1))
    return _curve(factor, CubicSpline(knots, at_knots, axis=1, bc_type="natural"), penalty=penalty)


def margin(factor: Factor, x: Values) -> Curve:
    """One direction of a surface: a constant, a line and the bends of a cubic regression spline.

    Their values at the knots are orthogonal and of one size. So both of the surface's penalties are diagonal.
    """
    knots = x.distinct(SURFACE_KNOTS)
    if len(knots) < 2:
        return _curve(factor, CubicSpline([0, 1], np.ones((1, 2)), axis=1), penalty=np.zeros(1))
    count, bends = len(knots), len(knots) - 2
    directions, sizes = _curvatures(knots, np.eye(count), "natural")
    at_knots = np.vstack([np.ones(count), (knots - knots.mean()) / knots.std(), np.sqrt(count) * directions.T[:bends]])
    penalty = np.append(np.zeros(2), (sizes[:bends] / sizes[:bends].min(initial=np.inf)) ** 2)
    return _curve(factor, CubicSpline(knots, at_knots, axis=1, bc_type="natural"), penalty=penalty)


def _products(first: Curve, second: Curve, means: np.ndarray, records: Records) -> np.ndarray:
    """Each product of the margins' columns, less its mean. The first is the constant, and is left out."""
    products = (first.basis(records)[:, None] * second.basis(records)).reshape(len(means), -1)
    products -= means[:, None]
    return products[1:] if len(means) > 1 else products


def surface(first: Curve, second: Curve, means: np.ndarray) -> Curve:
    """The tensor product of two margins, with a penalty for each. It is mgcv's `te(x, y)`.

    It is centred by the `means` of the margins' products over the records, as first × second.
    """
    assert first.penalty is not None
    assert second.penalty is not None
    basis = partial(_products, first, second, means.ravel())
    if means.size == 1:  # neither column varies
        return Curve(1, basis)
    penalties = np.array([np.repeat(first.penalty, second.width), np.tile(second.penalty, first.width)])
    return Curve(means.size - 1, basis, penalty=penalties[:, 1:])


def is_period_assumed(factor: Factor) -> bool:
    """Whether the factor is cyclic, with no period given and none that its column's name implies."""
    return factor.function == "cyclic" and not factor.size and (factor.logged or factor.column not in PERIODS)


def period_of(factor: Factor, x: Values) -> float:
    """A cyclic factor's period: as given, or a calendar column's own, or else its range and one step more.

    The extra step is there because hour 23 is followed by hour 0.
    """
    if not is_period_assumed(factor):
        return factor.size or PERIODS[factor.column]
    points = x.distinct(MOST_STEPS + 1)
    return float(np.ptp(points) + (np.diff(points).min() if len(points) <= MOST_STEPS else 0))


def cyclic(factor: Factor, x: Values) -> Curve:
    """A penalised cubic spline whose ends join, on evenly spaced knots over one period."""
    low, high = x.bounds()
    if low == high:
        return _flat(factor)
    period, typical = period_of(factor, x), x.quantiles(SPREAD)
    turns = (typical - low) / period
    if np.allclose(turns, turns.round(), rtol=0, atol=1e-9):  # every value is at the same point of the cycle
        return _flat(factor)
    knots = np.linspace(low, low + period, BASIS_FUNCTIONS)
    at_knots = np.eye(BASIS_FUNCTIONS - 1)[1:, [*range(BASIS_FUNCTIONS - 1), 0]]
    wiggles = _standardised(knots, _wiggles(knots, at_knots, "periodic"), "periodic", typical)
    wiggles[:, -1] = wiggles[:, 0]  # to the last digit
    return _curve(factor, CubicSpline(knots, wiggles, axis=1, bc_type="periodic"), True, np.ones(len(wiggles)))
