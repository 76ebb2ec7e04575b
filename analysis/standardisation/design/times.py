"""The times of a model: its years, each perhaps divided into periods and levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.sums import Design
from analysis.standardisation.records.arrays import ABOVE, BELOW, SIDE, Category, Records
from analysis.standardisation.terms import PERIODS_A_YEAR, YEAR, Term, strata_of
from warehouse.errors import EstimationError

PERIOD_COLUMNS = [f"fishing_{period}" for period in PERIODS_A_YEAR]


def combined(records: Records, columns: Sequence[str]) -> Category:
    """Each record's combination of these categories, among all that are possible. The last column varies fastest."""
    codes, size = np.zeros(len(records), np.intp), 1
    for column in map(records.category, columns):
        codes, size = codes * len(column.labels) + column.codes, size * len(column.labels)
    return Category(codes, np.arange(size))


def is_estimable(records: Records, times: Category) -> np.ndarray:
    """Whether each time has a finite effect. One record must show that it is above zero, and one that it is finite."""
    if SIDE not in records.columns:
        return times.sums(records.catch) > 0
    side = records.numbers(SIDE)
    return (times.sums((side != BELOW) & records.has_size) > 0) & (times.sums((side != ABOVE) & records.has_size) > 0)


def in_times_with_catch(records: Records, time: Term) -> Records:
    """The records without those of any time whose index has no logarithm, as when nothing was caught."""
    times = combined(records, [factor.column for factor in time.factors])
    return records.where(is_estimable(records, times)[times.codes])


def indicators(column: Category) -> np.ndarray:
    """A matrix of rows × levels, which is 1 where the row has the level."""
    return np.eye(len(column.labels))[column.codes]


@dataclass(frozen=True)
class Times:
    """The cells of a time effect, in the order of its coefficients. A stratum is one period in one level.

    The effects of a stratum's years can always be compared. Those of two strata differ also by whatever a nested term
    leaves to them, as month does in quarter. So diagnostics use only differences within strata.
    """

    year: Category
    stratum: Category
    level: Category | None

    @classmethod
    def of(cls, design: Design, time: Term) -> "Times":
        block = design.block(time)
        if time == YEAR:  # the records may have stayed in an engine
            years = Category(np.arange(block.size), np.array(block.labels).astype(int))
            return cls(years, Category(np.zeros(block.size, np.intp), np.arange(1)), None)
        names = [factor.column for factor in strata_of(time).factors]
        example = np.zeros(block.size, np.intp)
        example[Chunk(design.records).codes(block)] = np.arange(len(design))
        one_each = design.records[example]
        level = None if names[-1] in PERIOD_COLUMNS else one_each.category(names[-1])
        years = Category(one_each.year.codes, one_each.year.labels.astype(int))
        return cls(years, combined(one_each, names).trimmed(), level)

    def __len__(self) -> int:
        return len(self.year)

    @cached_property
    def years(self) -> np.ndarray:
        """The year of each time."""
        return self.year.labels[self.year.codes]

    def centred(self, values: np.ndarray, counted: np.ndarray | bool = True) -> np.ndarray:
        """Values with a row for each time, less their stratum's mean over the `counted` times. Others become zero."""
        members = indicators(self.stratum) * np.reshape(counted, (-1, 1))
        means = (members / members.sum(axis=0).clip(min=1)).T @ values
        return (values.T * counted).T - members @ means

    def to_years(self, weights: np.ndarray, among: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """The years of some of the times, and the matrix that takes all the time effects to centred effects of those.

        A year's effect is the mean over its strata with these `weights`, which has one for each time. An empty cell
        is taken as the sum of its year's effect and its stratum's.
        """
        year, stratum = self.year[among].trimmed(), self.stratum[among].trimmed()
        columns = np.hstack([indicators(year), indicators(stratum)[:, 1:]])
        if np.linalg.matrix_rank(columns.T @ columns) < columns.shape[1]:
            raise EstimationError(
                "The years cannot be put on one scale, since no period or level was fished on both sides of a break "
                "in the series. Fit the years on each side alone."
            )
        weighted = columns.T * (weights[among] / weights[among].max()).clip(min=1e-6)
        matrix = np.zeros((len(year.labels), len(self)))
        matrix[:, among] = np.linalg.solve(weighted @ columns, weighted)[: len(year.labels)]
        return year.labels, matrix - matrix.mean(axis=0)
