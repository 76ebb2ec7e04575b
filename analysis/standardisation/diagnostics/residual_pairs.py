"""Variance components by the method of moments, from the products of two different vessels' residuals in one cell.

A trip's or a vessel's own luck is in no such product, so it is not mistaken for something that the fleet shares.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.exclusions import ROW
from analysis.standardisation.terms import VESSEL, Term

YEARS_FOR_TREND = 5
FEWEST_PAIRS = 0.1  # where fewer of a cell's pairs are of two vessels, the estimate is shrunk towards zero
MOST_LEVERAGE = 0.9  # a cell with more is nearly all that is known of its level
TINY = 1e-12


@dataclass(frozen=True)
class Groups:
    """The combinations of two codes that occur."""

    codes: np.ndarray  # of each record
    outer: np.ndarray  # each group's first code
    inner: np.ndarray  # and its second

    @classmethod
    def of(cls, outer: np.ndarray, inner: np.ndarray) -> "Groups":
        width = int(inner.max(initial=0)) + 1
        keys = outer.astype(np.intp, copy=False) * width + inner
        if keys.max(initial=0) > 4 * len(keys):
            codes, keys = pd.factorize(keys)
        else:  # counting is several times quicker than hashing
            is_seen = np.bincount(keys) > 0
            codes, keys = (is_seen.cumsum() - 1)[keys], np.flatnonzero(is_seen)
        return cls(codes, keys // width, keys % width)

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.codes, values, len(self.outer))


def _vessels(records: Records) -> np.ndarray:
    """Each record's vessel, from 1, or 0 if it is not known."""
    column = records.columns.get(VESSEL.text)
    return column.codes.astype(np.intp) + 1 if isinstance(column, Category) else np.zeros(len(records), np.intp)


def _is_like_trip(part: Part, block: Block) -> bool:
    """Whether the levels of a random term each lie, for the most part, within one vessel's year."""
    records = part.design.records
    codes, vessel_year = Chunk(records).codes(block), _vessels(records) * len(records.year.labels) + records.year.codes
    of_level = np.zeros(block.size, np.intp)
    of_level[codes] = vessel_year
    return bool(np.mean(of_level[codes] == vessel_year) > 0.9)


def _pulls_and_shares(part: Part, shared: Collection[Term]) -> tuple[np.ndarray, np.ndarray]:
    """What each record's residual adds to the log index of its time, and the record's share in that index.

    The random effects of trips take up what their cells share, so they are put back into the residuals.
    """
    fitted, time = part.fitted, part.time_of_records
    weight, score = fitted.weight.clip(min=0), fitted.score
    others = (own for own in part.estimate.random if own.block.term not in shared)
    if of_trips := {own.block: own.effects for own in others if _is_like_trip(part, own.block)}:
        score = score + weight * part.design.predictor(of_trips)
    if part.family.is_chance:  # its index is of the mean chance, and not of the odds
        weight = fitted.response.weights.times(fitted.expected)
    totals = time.sums(weight).clip(min=TINY)[time.codes]
    return score / totals, weight / totals


@dataclass(frozen=True)
class _Vessels:
    """Each vessel's records in each of `size` cells. Without `groups`, every record stands for a vessel."""

    groups: Groups | None
    cell: np.ndarray
    share: np.ndarray
    size: int

    @cached_property
    def total(self) -> np.ndarray:
        """Each cell's share of its time."""
        return np.bincount(self.cell, self.share, self.size)

    @property
    def pairs(self) -> np.ndarray:
        """The weight of each cell's pairs."""
        return (self.total**2 - np.bincount(self.cell, self.share**2, self.size)).clip(min=0)

    def products(self, pull: np.ndarray, leverage: np.ndarray) -> np.ndarray:
        """Each cell's sum over its pairs of the product of their pulls, with what its `leverage` took put back."""
        own = self.groups.sums(pull) if self.groups else pull
        own_leverage = (leverage / self.total.clip(min=TINY))[self.cell] * self.share
        squares = np.bincount(self.cell, own**2 / (1 - own_leverage), self.size)
        return np.bincount(self.cell, own, self.size) ** 2 / (1 - leverage) - squares


@dataclass(frozen=True)
class Moment:
    """For one way of dividing the year, the sum of products within its cells."""

    level: np.ndarray
    observed: float
    expected: float  # at a variance of 1
    pairs: np.ndarray  # for each time, the weight of the pairs that share a cell
    squared_shares: float  # summed over a time's cells, as a mean over the times


class Pairs:
    """The pairs of records that have the same time and different vessels, each weighted by its two shares."""

    def __init__(self, parts: Sequence[Part], by_vessel: bool, shared: Collection[Term]) -> None:
        """Unless `by_vessel`, any two records are a pair. The random terms in `shared` are never taken for trips."""
        first = parts[0]
        records = first.design.records
        self._time, self._counts, self._years = first.time_of_records.codes, first.time_counts, first.times.years
        self._vessel = _vessels(records) if by_vessel else None
        self._pull, self._share = _pulls_and_shares(first, shared)
        for part in parts[1:]:  # where fish are plentiful both parts gain, so their residuals are added before squaring
            places = np.searchsorted(records.numbers(ROW), part.design.records.numbers(ROW))
            self._pull[places] += _pulls_and_shares(part, shared)[0]
        self._times = self._vessels_in(self._time, len(self._counts))
        pairs = self._times.pairs
        self._per_pair = np.where(pairs > TINY, 1 / pairs.clip(min=TINY), 0)

    def _vessels_in(self, cell: np.ndarray, size: int) -> _Vessels:
        if self._vessel is None:
            return _Vessels(None, cell, self._share, size)
        groups = Groups.of(cell, self._vessel)
        return _Vessels(groups, groups.outer, groups.sums(self._share), size)

    def _by_time(self, cells: Groups, values: np.ndarray) -> np.ndarray:
        return np.bincount(cells.outer, values, len(self._counts))

    def _lasting(self, cells: Groups, share: np.ndarray, with_trend: bool) -> tuple[np.ndarray, np.ndarray]:
        """What each cell owes to its level's mean over the years and to any trend in that, and the cell's leverage."""
        share, level = share.clip(min=TINY), cells.inner
        weight, mean = share * self._counts[cells.outer], cells.sums(self._pull) / share

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(level, weight * values)[level]

        years, whole = self._years[cells.outer], total(np.ones(len(level)))
        fished = np.bincount(Groups.of(level, years - years.min()).outer)[level]
        since = (years - total(years) / whole) * (with_trend & (fished >= YEARS_FOR_TREND))
        spread, fit = total(since**2).clip(min=TINY), np.zeros(len(level))
        for _ in range(20):  # the levels and the times are fitted in turn
            fit += total(mean - fit) / whole + since * total(since * (mean - fit)) / spread
            fit += self._by_time(cells, share * (mean - fit))[cells.outer]
        return fit, weight * (1 / whole + since**2 / spread)

    def moment(self, level: np.ndarray, with_trend: bool) -> Moment:
        """Of the residuals that are left once what lasts from year to year is taken out."""
        cells = Groups.of(self._time, level)
        time, vessels = cells.outer, self._vessels_in(cells.codes, len(cells.outer))
        share, pairs = vessels.total, vessels.pairs
        lasting, leverage = self._lasting(cells, share, with_trend)
        pull = self._pull - self._share * lasting[cells.codes]
        counted = self._counts[time] * ((cells.inner > 0) & (leverage < MOST_LEVERAGE))
        products = vessels.products(pull, leverage.clip(max=MOST_LEVERAGE))
        # Fitting each time's mean lowers every product, and hides more of a cell's effect the larger the cell is.
        usual = self._times.products(pull, np.zeros(len(self._counts))) * self._per_pair
        within, squares = self._by_time(cells, pairs), self._by_time(cells, share**2)
        left = 1 - 2 * share + squares[time]
        expected = counted @ (pairs * (left + (squares - within * self._per_pair)[time]))
        expected = max(expected, FEWEST_PAIRS * counted @ (share**2 * left))
        return Moment(level, counted @ (products - pairs * usual[time]), expected, within, squares.mean())

    def variances(self, moments: Sequence[Moment]) -> list[float]:
        """The one or two components that would give these moments. None is below zero."""
        expected, observed = np.array([(own.expected, own.observed) for own in moments]).T
        matrix = np.diag(expected)
        if len(moments) == 2:  # if the fleet moves together, a good fortnight looks like a good area too
            first, second = moments
            both = Groups.of(self._time, first.level * (second.level.max() + 1) + second.level)
            pairs = self._by_time(both, self._vessels_in(both.codes, len(both.outer)).pairs)
            overlap = self._counts @ (pairs - first.pairs * second.pairs * self._per_pair)
            matrix[0, 1] = matrix[1, 0] = np.clip(overlap, 0, expected.min())
        scale = np.array([own**-0.5 if own > 1e-6 else 0 for own in expected])
        found = nnls(matrix * np.outer(scale, scale), np.nan_to_num(observed * scale, posinf=0, neginf=0))[0]
        return list(found * scale)
