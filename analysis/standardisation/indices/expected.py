"""One part's expected value in each year and cell of the reference set, as the mean over the fleet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.design.rows import entries
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import (
    NewRows,
    effects_of,
    linear_predictor,
    unseen_direction,
    where_estimable,
)
from analysis.standardisation.indices.reference import ReferenceSet, columns_of
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.spatial.part import SpatialPart
from analysis.standardisation.terms import YEAR

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
MOST_SWEEPS = 500
BIN_WIDTH = 0.1  # in log odds. Putting each record at its bin's mean moves a chance by about 0.04% at most


def _sums(layout: Layout, chunk: Chunk, blocks: Sequence[Block], into: np.ndarray, size: int) -> csr_array:
    """The blocks' columns of the design matrix, with each record's row added into row `into` of `size`."""
    pieces = (csr_array((values, (into, at)), (size, layout.rank)) for at, values in entries(layout, chunk, blocks))
    return sum(pieces, csr_array((size, layout.rank)))


def _at_zero(part: Part, reference: ReferenceSet) -> list[Block]:
    return [random.block for random in part.estimate.random if not reference.varies(random.block.term)]


def _filled(predictor: np.ndarray, is_known: np.ndarray, km2: np.ndarray) -> np.ndarray:
    """Years × cells × groups, where a group that never fished a cell takes the sum of their effects (Campbell 2015)."""
    if is_known[is_known.any(axis=1)].all():
        return np.nan_to_num(predictor)
    known, weights = np.where(is_known, predictor, 0), is_known * (km2[:, None] + 1e-9 * km2.max())
    per_cell, per_group = is_known.sum(axis=1).clip(min=1), weights.sum(axis=0).clip(min=1e-300)
    over_years, of_groups = known.mean(axis=0), np.zeros(is_known.shape[1])
    for _ in range(MOST_SWEEPS):
        of_cells = np.sum(is_known * (over_years - of_groups), axis=1) / per_cell
        before, of_groups = of_groups, np.sum(weights * (over_years - of_cells[:, None]), axis=0) / per_group
        if np.abs(of_groups - before).max() < 1e-6:
            break
    by_year = np.sum(is_known * (known - of_groups), axis=2) / per_cell
    return np.where(is_known, predictor, by_year[:, :, None] + of_groups)


@dataclass(frozen=True)
class _Catchability:
    """How the linear predictors of the fleet's records differ from those at the held values, as groups × bins."""

    offsets: np.ndarray
    shares: np.ndarray  # of each group's records
    gradient: csr_array  # of the offsets: a row for each group and bin, and a column for each coefficient

    @classmethod
    def of(cls, part: Part, reference: ReferenceSet, rows: Records) -> "_Catchability":
        """One part's bins. Under a log link the held values only scale the result, so one with no offset serves."""
        layout, group, groups = part.estimate.joint.layout, reference.fleet.group, len(reference.fleet.shares)
        blocks = [block for block in layout.blocks if not reference.varies(block.term)]
        if not part.family.is_chance or not blocks:
            return cls(np.zeros((groups, 1)), np.ones((groups, 1)), csr_array((groups, layout.rank)))
        known = part.estimate.by_block()
        is_used = group >= 0 if part.unknown is None else (group >= 0) & ~part.unknown
        effects = part.design.predictor({block: known[block] for block in blocks})[is_used]
        found, bin_of = np.unique(np.round(effects / BIN_WIDTH), return_inverse=True)
        into, size = group[is_used] * len(found) + bin_of, groups * len(found)
        counts, totals = np.bincount(into, minlength=size), csr_array((size, layout.rank))
        for piece, records in part.design.records[is_used].chunks():
            totals = totals + _sums(layout, Chunk(records), blocks, into[piece], size)
        one_cell = rows[:groups]  # the held terms are the same in all
        held_rows = NewRows(part, one_cell, True, _at_zero(part, reference))
        held = _sums(layout, held_rows, blocks, np.arange(groups), groups)[np.repeat(np.arange(groups), len(found))]
        gradient = csr_array(totals / counts.clip(min=1)[:, None] - held)
        counts = counts.reshape(groups, -1)
        shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
        return cls((gradient @ layout.gather(known)).reshape(groups, -1), shares, gradient)


class Expected:
    """One part's expected value in each year and cell. At a time that was not fitted it is that of an average year."""

    def __init__(self, part: Part, reference: ReferenceSet) -> None:
        self.part, self._in_no_year, self._at_zero = part, reference.rows(part), _at_zero(part, reference)
        self._catchability = _Catchability.of(part, reference, self._rows(0).records)
        blocks = part.estimate.joint.layout.blocks
        self._timed, self._steady = ([own for own in blocks if own.term.is_time is timed] for timed in (True, False))
        shape = len(part.years), len(reference.cells.km2), len(reference.fleet.shares)
        predictor, variance, has_time = (np.reshape(side, shape) for side in zip(*self._by_year(), strict=True))
        self.has_time = has_time[:, :, 0]  # for each year and cell, whether its time effect was fitted
        in_average_year = np.where(has_time, predictor, 0).sum(axis=0) / has_time.sum(axis=0).clip(min=1)
        self._is_fished = np.isfinite(in_average_year)  # for each cell and group
        self.is_known = self._is_fished.any(axis=1)
        is_of_fleet = self._is_fished.any(axis=0) & self._catchability.shares.any(axis=1)
        shares = reference.fleet.shares * is_of_fleet
        self._weights = np.outer(self.is_known, shares / (shares.sum() or 1))
        self._predictor = _filled(np.where(has_time, predictor, in_average_year), self._is_fished, reference.cells.km2)
        self.values = self.at_estimates = self._mean(self._predictor)
        if isinstance(part, SpatialPart):
            # Nothing is less sure than it was before any record was seen, but for a coefficient that is infinite.
            self.values = self._uncertain_mean(np.nan_to_num(variance).clip(0, 2 * part.fields.prior.variance + 1))

    def _rows(self, year: int) -> NewRows:
        years = Category(np.full(len(self._in_no_year), year), self.part.design.records.year.labels)
        return NewRows(self.part, Records({**self._in_no_year.columns, YEAR.text: years}), True, self._at_zero)

    def _by_year(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each year: the rows' linear predictors, any fields' variances, and which rows' times were fitted."""
        part, unseen, found = self.part, unseen_direction(self.part), []
        steady, steadily_moved = effects_of(part, self._rows(0), self._steady, unseen)
        for rows in map(self._rows, range(len(part.years))):
            if isinstance(part, SpatialPart):
                predictor, variance = linear_predictor(part, rows.records, True, self._at_zero)
            else:
                timed, moved = effects_of(part, rows, self._timed, unseen)
                predictor, variance = where_estimable(steady + timed, steadily_moved + moved), np.zeros(len(timed))
            found.append((predictor, variance, rows.codes(part.design.block(part.time)) >= 0))
        return found

    def _mean(self, predictor: np.ndarray) -> np.ndarray:
        """The fleet's mean expected value as years × cells, from linear predictors as years × cells × groups."""
        family, bins = self.part.family, zip(self._catchability.offsets.T, self._catchability.shares.T, strict=True)
        by_group = sum(shares * family.mean(predictor + offsets) for offsets, shares in bins)
        return np.sum(by_group * self._weights, axis=2) * family.mean_factor(self.part.estimate.dispersion)

    def _uncertain_mean(self, variance: np.ndarray) -> np.ndarray:
        """The mean over a normal error in each linear predictor too."""
        if not self.part.family.is_chance:
            return self._mean(self._predictor + variance / 2)
        means = [self._mean(self._predictor + node * np.sqrt(variance)) for node in NODES]
        return np.average(means, axis=0, weights=NODE_WEIGHTS)

    def _pulls(self, year: int, shares: np.ndarray, strata: Category) -> tuple[csr_array, np.ndarray]:
        """The gradients of a year's log totals by stratum, for the rows' linear predictors and the bins' offsets."""
        family, rates = self.part.family, self.at_estimates[year]
        per_rate = np.divide(shares, rates, out=np.zeros(len(rates)), where=shares > 0)
        weights = self._weights * per_rate[:, None] * family.mean_factor(self.part.estimate.dispersion)
        members = csr_array(
            (np.ones(len(rates)), (strata.codes, np.arange(len(rates)))), (len(strata.labels), len(rates))
        )
        of_rows, of_bins = np.zeros(weights.shape), []
        for offsets, in_bin in zip(self._catchability.offsets.T, self._catchability.shares.T, strict=True):
            mean = family.mean(self._predictor[year] + offsets)
            gradient = weights * in_bin * (mean * (1 - mean) if family.is_chance else mean)
            of_rows += gradient
            of_bins.append(members @ gradient)
        # A filled row moves with the mean of its cell's other rows.
        of_filled = np.sum(of_rows * ~self._is_fished, axis=1) / self._is_fished.sum(axis=1).clip(min=1)
        of_rows = (of_rows + of_filled[:, None]) * self._is_fished
        places = np.repeat(strata.codes, of_rows.shape[1]), np.arange(of_rows.size)
        by_stratum = csr_array((of_rows.ravel(), places), (len(strata.labels), of_rows.size))
        return by_stratum, np.stack(of_bins, axis=2).reshape(len(strata.labels), -1)

    def _unfished(self, rows: NewRows) -> csr_array:
        """A column for each level of a random term, with its s.d. in the rows of a level that nobody fished."""
        pieces = [csr_array((len(rows.records), 0))]
        for random in (random for random in self.part.estimate.random if random.block not in self._at_zero):
            new = np.flatnonzero(rows.codes(random.block) < 0)
            columns = [rows.records.category(name)[new] for name in columns_of([random.block.term])]
            sizes = [len(own.labels) for own in columns]
            level = np.ravel_multi_index([own.codes for own in columns], sizes)
            pieces.append(csr_array((np.full(len(new), random.sd), (new, level)), (len(rows.records), np.prod(sizes))))
        return hstack(pieces, format="csr")

    def errors(self, shares: np.ndarray, strata: Category) -> Callable[[np.ndarray], np.ndarray]:
        """The function that gives the covariance of combinations of the log totals, by the delta method.

        There is a total for each year and stratum, in that order. `shares` are the cells' shares of those, by year.
        """
        part, layout, gradients, unfished = self.part, self.part.estimate.joint.layout, [], []
        every = np.arange(len(self._rows(0).records))
        steady = _sums(layout, self._rows(0), self._steady, every, len(every))
        for year, rows in enumerate(map(self._rows, range(len(part.years)))):
            of_rows, of_bins = self._pulls(year, shares[year], strata)
            gradient = of_rows @ steady + of_rows @ _sums(layout, rows, self._timed, every, len(every))
            gradient = gradient + csr_array(of_bins @ self._catchability.gradient)
            if isinstance(part, SpatialPart):
                gradient = hstack([gradient, of_rows @ part.fields.matrix(part.fields.rows(rows))])
            gradients.append(gradient)
            unfished.append(of_rows @ self._unfished(rows))
        by_coefficient, by_level = vstack(gradients, format="csr"), vstack(unfished, format="csr")
        by_level = by_level[:, np.unique(by_level.indices)]
        joint = part.fields if isinstance(part, SpatialPart) else part.estimate.joint

        def covariance(combinations: np.ndarray) -> np.ndarray:
            gradient, of_levels = combinations @ by_coefficient, combinations @ by_level
            return gradient @ joint.times(gradient.T) + of_levels @ of_levels.T

        return covariance
