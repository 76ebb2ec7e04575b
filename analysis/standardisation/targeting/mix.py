"""What each record caught of each species, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from analysis.standardisation.records.arrays import Category

Columns = dict[str, Category | np.ndarray]  # what a method says of each record, by column of results.record_targeting


@dataclass(frozen=True)
class Mix:
    species: tuple[str, ...]  # the fishery's own is first
    catches: csr_array  # records by species. Only positive catches are held
    trips: np.ndarray  # a number for each record's trip. A record with none has a number to itself
    unmeasured: tuple[str, ...] = ()  # species of which many catches are of unknown size, and so are not held

    def __len__(self) -> int:
        return len(self.trips)

    def where(self, keep: np.ndarray) -> "Mix":
        return self if keep.all() else replace(self, catches=self.catches[np.flatnonzero(keep)], trips=self.trips[keep])

    def of_species(self, names: Sequence[str]) -> "Mix":
        """With just these species, in this order."""
        catches = self.catches[:, [self.species.index(name) for name in names]]
        catches.sort_indices()
        return Mix(tuple(names), catches, self.trips, self.unmeasured)

    def without_own(self) -> "Mix":
        return self.of_species(self.species[1:])

    def with_own_over(self, divisors: np.ndarray) -> "Mix":
        """With each record's catch of the fishery's own species divided by a number."""
        by_catch = np.where(self.catches.indices == 0, np.repeat(divisors, species_in_each(self.catches)), 1)
        return Mix(self.species, with_values(self.catches, self.catches.data / by_catch), self.trips)

    def records_with_each(self) -> np.ndarray:
        """The number of records that caught each species."""
        return np.bincount(self.catches.indices, minlength=len(self.species))

    def by_trip(self) -> csr_array:
        """Each trip's total of each species, in the row of its number."""
        return summed_by(self.trips, self.catches)


def summed_by(group: np.ndarray, catches: csr_array) -> csr_array:
    """A row of totals for each group, counted from 0."""
    places = group.astype(np.int32), np.arange(len(group), dtype=np.int32)
    totals = csr_array(csr_array((np.ones(len(group)), places), (group.max(initial=0) + 1, len(group))) @ catches)
    totals.sort_indices()
    return totals


def with_values(catches: csr_array, values: np.ndarray) -> csr_array:
    """A matrix with these values in place of the positive catches."""
    return csr_array((values, catches.indices, catches.indptr), catches.shape)


def species_in_each(catches: csr_array) -> np.ndarray:
    """The number of species that each row caught."""
    return np.diff(catches.indptr)


def shares(catches: csr_array, power: float = 1) -> csr_array:
    """Each species' share of its row's total, to a power. A row that caught nothing stays empty."""
    totals = np.repeat(catches.sum(axis=1), species_in_each(catches))
    return with_values(catches, (catches.data / totals) ** power)
