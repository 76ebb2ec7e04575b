"""Finding B0, and productivity if it is free, and their profile-likelihood intervals.

The likelihood has a cliff where the catches would have emptied the stock, long flat stretches and sometimes several
dips, which defeat gradient methods. So a wide grid is laid over it, and each of its dips is narrowed in turn.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.production.curves import Curve, depletions
from analysis.production.likelihood import Series, agreement, likelihood_drop

PRODUCTIVITIES = (0.005, 1.0)
LARGEST = 1e5  # B0 over the total catch: a stock this large is one that the catches did not touch
STARTS = 4

Function = Callable[[np.ndarray], np.ndarray]


def _narrow(function: Function, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest point within each bracket, and its value. Each round cuts the brackets to a quarter."""
    for _ in range(10):
        points = np.linspace(low, high, 9, axis=-1)
        values = function(points)
        best = values.argmin(axis=-1)[..., None]
        low, high = (np.take_along_axis(points, (best + side).clip(0, 8), -1)[..., 0] for side in (-1, 1))
    return np.take_along_axis(points, best, -1)[..., 0], values.min(axis=-1)


def edge(is_inside: Function, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """The last point inside, between each pair, by bisection."""
    for _ in range(28):
        middle = (inside + outside) / 2
        passes = is_inside(middle)
        inside, outside = np.where(passes, middle, inside), np.where(passes, outside, middle)
    return inside


def _beside_cliff(grid: np.ndarray, function: Function) -> np.ndarray:
    """The grid, with points crowded just above the least value at which the stock survives.

    A depleted stock lies close to that edge, in a valley far narrower than any even grid.
    """
    first = np.isfinite(function(grid)).argmax(axis=-1)[..., None]
    cliff = edge(lambda points: np.isfinite(function(points)), grid[first], grid[(first - 1).clip(min=0)])
    crowded = (cliff + np.geomspace(1e-8, 0.3, 50)).clip(max=grid[-1])
    return np.sort(np.concatenate([np.broadcast_to(grid, (*cliff.shape[:-1], len(grid))), crowded], axis=-1), axis=-1)


def _lowest(function: Function, grid: np.ndarray, values: np.ndarray, starts: int) -> tuple[np.ndarray, np.ndarray]:
    """Narrow the deepest few dips of each row of a grid, and keep the best."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(1, 1)], constant_values=np.inf)
    dips = np.where((values < padded[..., :-2]) & (values <= padded[..., 2:]), values, np.inf).argsort()[..., :starts]
    low, high = (np.take_along_axis(grid, (dips + side).clip(0, grid.shape[-1] - 1), -1) for side in (-1, 1))
    points, found = _narrow(function, low, high)
    return np.take_along_axis(points, found.argmin(axis=-1)[..., None], -1)[..., 0], found.min(axis=-1)


@dataclass(frozen=True)
class Search:
    """A size is log(B0 / total catch), so nothing here depends on the unit of catch."""

    curve: Curve
    catches: np.ndarray
    start: float
    productivity: float | None
    indices: Sequence[Series]
    errors: str

    @property
    def parameters(self) -> int:
        """B0, and productivity if it is free."""
        return 1 + (self.productivity is None)

    @property
    def drop(self) -> float:
        """The 95% region is where the misfit is within this of its least."""
        return likelihood_drop(self.indices, self.parameters)

    def b0(self, size: np.ndarray | float) -> np.ndarray:
        return np.exp(size) * self.catches.sum()

    def path(self, size: np.ndarray | float, productivity: np.ndarray | float) -> np.ndarray:
        return depletions(self.curve, np.exp(size), productivity, self.catches / self.catches.sum(), self.start)

    def misfit(self, size: np.ndarray, productivity: np.ndarray | float) -> np.ndarray:
        return agreement(self.path(size, productivity), self.indices, self.errors).negative_log_likelihood

    def _productivities(self, size: np.ndarray) -> np.ndarray:
        """For each size, log productivities to try."""
        return _beside_cliff(
            np.log(np.geomspace(*PRODUCTIVITIES, 40)), lambda logs: self.misfit(size[..., None], np.exp(logs))
        )

    def profile(self, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """At each size, the best productivity and the misfit there."""
        if self.productivity is not None:
            return np.full(size.shape, self.productivity), self.misfit(size, self.productivity)
        grid = self._productivities(size)
        values = self.misfit(size[..., None], np.exp(grid))
        logs, misfits = _lowest(lambda logs: self.misfit(size[..., None, None], np.exp(logs)), grid, values, 2)
        return np.exp(logs), misfits

    @cached_property
    def grid(self) -> tuple[np.ndarray, np.ndarray]:
        """Sizes, closest where the catches matter, and their misfits."""
        smallest = np.log(self.catches.max() / self.catches.sum() / 3)
        sizes = np.append(
            np.linspace(smallest, np.log(20), 200, endpoint=False), np.linspace(np.log(20), np.log(LARGEST), 20)
        )
        if (productivity := self.productivity) is not None:
            sizes = _beside_cliff(sizes, lambda size: self.misfit(size, productivity))
        return sizes, self.profile(sizes)[1]

    @cached_property
    def best(self) -> tuple[float, float, float]:
        """The size, the productivity and the misfit."""
        size, misfit = _lowest(lambda size: self.profile(size)[1], *self.grid, STARTS)
        return float(size), float(self.profile(size[None])[0][0]), float(misfit)

    @property
    def has_estimate(self) -> bool:
        """False if an untouched stock fits at least as well as any other."""
        return bool(self.best[2] < self.grid[1][-1] - 1e-4)

    @property
    def is_bounded(self) -> bool:
        return bool(self.grid[1][-1] > self.best[2] + self.drop)

    @cached_property
    def region(self) -> tuple[np.ndarray, np.ndarray]:
        """Sizes and productivities that span the 95% region. Any quantity's range over them is its interval."""
        ceiling, sizes = self.best[2] + self.drop, np.union1d(self.grid[0], [self.best[0]])
        first, last = np.flatnonzero(self.profile(sizes)[1] <= ceiling)[[0, -1]]
        beyond = sizes[[max(first - 1, 0), min(last + 1, len(sizes) - 1)]]
        low, high = edge(lambda size: self.profile(size)[1] <= ceiling, sizes[[first, last]], beyond)
        sizes = np.append(
            low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 200)[1:-1]) ** 2, [low, high, self.best[0]]
        )
        productivity, misfit = self.profile(sizes)
        sizes, productivity = sizes[misfit <= ceiling], productivity[misfit <= ceiling]
        if self.productivity is not None:
            return sizes, productivity
        trials = np.sort(np.column_stack([np.exp(self._productivities(sizes)), productivity]), axis=1)
        within, rows = self.misfit(sizes[:, None], trials) <= ceiling, np.arange(len(sizes))
        first, last = within.argmax(axis=1), trials.shape[1] - 1 - within[:, ::-1].argmax(axis=1)
        ends = [
            edge(
                lambda r: self.misfit(sizes, r) <= ceiling,
                trials[rows, end],
                trials[rows, (end + side).clip(0, trials.shape[1] - 1)],
            )
            for end, side in ((first, -1), (last, 1))
        ]
        return np.tile(sizes, 3), np.concatenate([productivity, *ends])
