"""The periods and levels that an index is divided into, and how a time that nobody fished is filled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.design.factors import category
from analysis.standardisation.design.times import indicators
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.terms import YEAR
from warehouse.errors import EstimationError


@dataclass(frozen=True)
class Strata:
    """Every period in every level. Stratum `level * periods + period` has those places among the labels.

    A model with no periods has one, whose label is None, and so has one with no levels.
    """

    fitted: Records  # of the model's first part
    usable: Records  # with those too of the times at which nothing was caught
    by: str | None = None
    period: str | None = None  # the column
    levels_have_effects: bool = True  # or else they share one time effect, and differ only by their fields

    def _labels(self, name: str | None) -> np.ndarray:
        return self.fitted.category(name).labels if name else np.array([None])

    def _codes(self, name: str | None, records: Records) -> np.ndarray:
        if name is None:
            return np.zeros(len(records), np.intp)
        return category(name, self._labels(name)).codes(records).astype(np.intp)

    @property
    def levels(self) -> np.ndarray:
        return self._labels(self.by)

    @property
    def periods(self) -> np.ndarray:
        return self._labels(self.period)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of years, and of strata."""
        return len(self.fitted.year.labels), len(self.levels) * len(self.periods)

    def level_of(self, records: Records) -> np.ndarray:
        """Each record's place among the levels, or -1 for a level that was not fitted."""
        return self._codes(self.by, records)

    def of(self, records: Records) -> Category:
        """Each record's stratum."""
        codes = self.level_of(records) * len(self.periods) + self._codes(self.period, records)
        return Category(codes, np.arange(self.shape[1]))

    def times_of(self, records: Records) -> np.ndarray:
        """Each record's place in a flattened array of years × strata."""
        return self._codes(YEAR.text, records) * self.shape[1] + self.of(records).codes

    def _counted(self, records: Records, which: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.bincount(self.times_of(records)[which], minlength=np.prod(self.shape)).reshape(self.shape)

    @cached_property
    def counts(self) -> np.ndarray:
        """The number of fitted records, as years × strata."""
        return self._counted(self.fitted)

    @cached_property
    def is_open(self) -> np.ndarray:
        """For each stratum, whether the model has a rate for it. A level has none in a period that it never fishes."""
        return np.asarray(self.counts.any(axis=0) | (not self.levels_have_effects))

    @cached_property
    def catches(self) -> np.ndarray:
        """The number of records with a catch, as years × strata."""
        return self._counted(self.fitted, self.fitted.catch > 0)

    @cached_property
    def was_fished(self) -> np.ndarray:
        """For each year and stratum, whether it has any record, even one with no catch."""
        return self._counted(self.usable, self._codes(self.period, self.usable) >= 0) > 0


@dataclass(frozen=True)
class Filling:
    """The model of main effects, year + period + level, for the log rates of empty times (Campbell 2015).

    It is fitted to the log rates of the other times, weighted by their records. All arrays are years × strata,
    flattened.
    """

    strata: Strata
    is_known: np.ndarray
    is_filled: np.ndarray

    @cached_property
    def _columns(self) -> np.ndarray:
        sizes = self.strata.shape[0], len(self.strata.levels), len(self.strata.periods)
        year, level, period = (
            indicators(Category(codes, np.arange(size)))
            for codes, size in zip(np.indices(sizes).reshape(3, -1), sizes, strict=True)
        )
        return np.hstack([year, level[:, 1:], period[:, 1:]])

    @cached_property
    def _weights(self) -> np.ndarray:
        return self.strata.counts.ravel().clip(min=1) * self.is_known

    @cached_property
    def _to_effects(self) -> np.ndarray:
        """The matrix that takes the log rates to the main effects."""
        weighted = self._columns.T * self._weights
        return np.linalg.pinv(weighted @ self._columns, 1e-11, hermitian=True) @ weighted

    @cached_property
    def is_possible(self) -> bool:
        """Whether the known times settle the main effects of all the empty ones."""
        wanted = self._columns[self.is_filled]
        return not len(wanted) or np.allclose(wanted @ (self._to_effects @ self._columns), wanted, atol=1e-4)

    def filled(self, rates: np.ndarray) -> np.ndarray:
        """The rates, with the empty times filled."""
        if not self.is_filled.any():
            return rates
        if not self.is_possible:
            raise EstimationError(
                "The years cannot be put on one scale, since some periods or levels were never fished in the same year "
                "as the rest. Fit those as a fishery of their own."
            )
        effects = self._to_effects @ np.log(np.where(self.is_known, rates, 1))
        return np.where(self.is_filled, np.exp(self._columns @ effects), rates)

    def of_known(self, combinations: np.ndarray) -> np.ndarray:
        """Combinations of all the log rates, one to a row, written in terms of the known ones alone."""
        if not self.is_filled.any():
            return combinations * self.is_known
        return combinations * self.is_known + (combinations * self.is_filled) @ self._columns @ self._to_effects

    def covariance(self, combinations: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """What filling adds to their errors. An empty time may be as far from the main effects as the others are."""
        if not self.is_filled.any():
            return np.zeros((len(combinations),) * 2)
        log_rates, count = np.log(np.where(self.is_known, rates, 1)), self.is_known.sum()
        squares = np.average((log_rates - self._columns @ (self._to_effects @ log_rates)) ** 2, weights=self._weights)
        of_filled = combinations[:, self.is_filled]
        rank = round(np.sum(self._to_effects * self._columns.T))
        return squares * count / max(count - rank, 1) * of_filled @ of_filled.T
