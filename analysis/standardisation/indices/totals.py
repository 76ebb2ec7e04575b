"""An index as a total: each cell's expected catch rate times its size, summed for each year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.design.rows import entries
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import NewRows, linear_predictor
from analysis.standardisation.indices.reference import Cells, ReferenceSet, columns_of
from analysis.standardisation.spatial.part import SpatialPart
from warehouse.errors import EstimationError

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
MOST_SWEEPS = 500
BIN_WIDTH = 0.1  # in log odds. Putting each record at its bin's mean moves a chance by about 0.04% at most


@dataclass(frozen=True)
class Totals:
    """Each year's expected catch rate in each cell, with the cells' sizes and the errors of the totals."""

    years: np.ndarray
    rates: np.ndarray  # years × cells
    km2: np.ndarray
    covariance: np.ndarray  # of the log totals

    @property
    def total(self) -> np.ndarray:
        return self.rates @ self.km2

    @property
    def shares(self) -> np.ndarray:
        """Each cell's share of each year's total, as years × cells."""
        return self.rates * self.km2 / self.total[:, None]

    @property
    def index(self) -> Index:
        return Index(self.years, np.log(self.total), self.covariance).within(self.years)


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
    def of(cls, part: Part, reference: ReferenceSet) -> "_Catchability":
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
        for rows, records in part.design.records[is_used].chunks():
            totals = totals + _sums(layout, Chunk(records), blocks, into[rows], size)
        one_cell = reference.rows(part, year=0)[:groups]  # the held terms are the same in all
        held_rows = NewRows(part, one_cell, True, _at_zero(part, reference))
        held = _sums(layout, held_rows, blocks, np.arange(groups), groups)[np.repeat(np.arange(groups), len(found))]
        gradient = csr_array(totals / counts.clip(min=1)[:, None] - held)
        counts = counts.reshape(groups, -1)
        shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
        return cls((gradient @ layout.gather(known)).reshape(groups, -1), shares, gradient)


class _Expected:
    """One part's expected value in each year and cell, as the mean over the fleet."""

    def __init__(self, part: Part, reference: ReferenceSet) -> None:
        self._part, self._reference, self._catchability = part, reference, _Catchability.of(part, reference)
        self._at_zero = _at_zero(part, reference)
        by_year = [linear_predictor(part, reference.rows(part, t), True, self._at_zero) for t in range(len(part.years))]
        shape = len(part.years), len(reference.cells.km2), len(reference.fleet.shares)
        predictor, variance = (np.reshape(side, shape) for side in zip(*by_year, strict=True))
        self._is_fished = np.isfinite(predictor).all(axis=0)  # for each cell and group
        self.is_known = self._is_fished.any(axis=1)
        shares = reference.fleet.shares * self._is_fished.any(axis=0) * self._catchability.shares.any(axis=1)
        self._weights = np.outer(self.is_known, shares / (shares.sum() or 1))
        self._predictor = _filled(predictor, self._is_fished, reference.cells.km2)
        self.values = self.at_estimates = self._mean(self._predictor)
        if isinstance(part, SpatialPart):
            # Nothing is less sure than it was before any record was seen, but for a coefficient that is infinite.
            self.values = self._uncertain_mean(np.nan_to_num(variance).clip(0, 2 * part.fields.prior.variance + 1))

    def _mean(self, predictor: np.ndarray) -> np.ndarray:
        """The fleet's mean expected value as years × cells, from linear predictors as years × cells × groups."""
        family, bins = self._part.family, zip(self._catchability.offsets.T, self._catchability.shares.T, strict=True)
        by_group = sum(shares * family.mean(predictor + offsets) for offsets, shares in bins)
        return np.sum(by_group * self._weights, axis=2) * family.mean_factor(self._part.estimate.dispersion)

    def _uncertain_mean(self, variance: np.ndarray) -> np.ndarray:
        """The mean over a normal error in each linear predictor too."""
        if not self._part.family.is_chance:
            return self._mean(self._predictor + variance / 2)
        means = [self._mean(self._predictor + node * np.sqrt(variance)) for node in NODES]
        return np.average(means, axis=0, weights=NODE_WEIGHTS)

    def _gradients(self, year: int, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradients of a year's log total with respect to each row's linear predictor and each bin's offset."""
        family, rates = self._part.family, self.at_estimates[year]
        per_rate = np.divide(shares, rates, out=np.zeros(len(rates)), where=shares > 0)
        weights = self._weights * per_rate[:, None] * family.mean_factor(self._part.estimate.dispersion)
        of_rows, of_bins = np.zeros(weights.shape), []
        for offsets, in_bin in zip(self._catchability.offsets.T, self._catchability.shares.T, strict=True):
            mean = family.mean(self._predictor[year] + offsets)
            gradient = weights * in_bin * (mean * (1 - mean) if family.is_chance else mean)
            of_rows += gradient
            of_bins.append(gradient.sum(axis=0))
        # A filled row moves with the mean of its cell's other rows.
        of_filled = np.sum(of_rows * ~self._is_fished, axis=1) / self._is_fished.sum(axis=1).clip(min=1)
        of_rows = (of_rows + of_filled[:, None]) * self._is_fished
        return of_rows.ravel(), np.column_stack(of_bins).ravel()

    def covariance(self, shares: np.ndarray) -> np.ndarray:
        """The covariance of the log totals, by the delta method. `shares` are the cells' shares of each total."""
        part, layout, gradients, unfished = self._part, self._part.estimate.joint.layout, [], []
        varying = [random for random in part.estimate.random if random.block not in self._at_zero]
        for year in range(len(shares)):
            weights, of_bins = self._gradients(year, shares[year])
            rows = NewRows(part, self._reference.rows(part, year)[weights > 0], True, self._at_zero)
            weights = weights[weights > 0]
            gradient = np.sum([np.bincount(at, x * weights, layout.rank) for at, x in entries(layout, rows)], axis=0)
            gradient = gradient + of_bins @ self._catchability.gradient
            if isinstance(part, SpatialPart):
                gradient = np.append(gradient, part.fields.transposed(part.fields.rows(rows), weights))
            gradients.append(gradient)
            for term, random in enumerate(varying):  # a level that nobody fished has all its variance still
                is_new = rows.codes(random.block) < 0
                columns = [rows.records.category(name)[is_new] for name in columns_of([random.block.term])]
                level = np.ravel_multi_index([own.codes for own in columns], [len(own.labels) for own in columns])
                pulls = pd.DataFrame({"year": year, "term": term, "level": level, "pull": weights[is_new] * random.sd})
                unfished.append(pulls.groupby(["year", "term", "level"]).pull.sum())
        joint = part.fields if isinstance(part, SpatialPart) else part.estimate.joint
        covariance = np.array(gradients) @ joint.times(np.transpose(gradients))
        if sum(map(len, unfished)):
            by_year = pd.concat(unfished).unstack("year").reindex(columns=range(len(shares))).fillna(0).to_numpy()
            covariance += by_year.T @ by_year
        return covariance


@dataclass(frozen=True)
class Summation:
    """A model's totals over space, whole and for each part."""

    whole: Totals
    by_part: list[Totals]
    cells: Cells  # those that could be predicted
    unpredicted_km2: float


def summed(parts: Sequence[Part], cells: Cells) -> Summation:
    """The totals of the parts' expected catch rates over these cells.

    Ground of a kind where nothing was ever caught has no positive part, and adds nothing.
    """
    reference = ReferenceSet(parts, cells)
    expected = [_Expected(part, reference) for part in parts]
    is_known = [own.is_known & np.isfinite(own.values).all(axis=0) for own in expected]
    keep = np.all(is_known, axis=0) & (cells.km2 > 0)
    if not keep.any():
        raise EstimationError(
            "The model can predict for no cell of the grid. Check that the grid's columns have the same units and "
            "levels as the records'."
        )

    def totals(some: Sequence[_Expected]) -> Totals:
        rates = np.prod([own.values[:, keep] for own in some], axis=0)
        amounts = np.zeros((len(rates), len(keep)))
        amounts[:, keep] = np.prod([own.at_estimates[:, keep] for own in some], axis=0) * cells.km2[keep]
        covariances = [own.covariance(amounts / amounts.sum(axis=1, keepdims=True)) for own in some]
        return Totals(parts[0].years, rates, cells.km2[keep], np.sum(covariances, axis=0))

    whole = totals(expected)
    by_part = [totals([own]) for own in expected] if len(parts) > 1 else [whole]
    return Summation(whole, by_part, cells[keep], float(cells.km2[~is_known[0]].sum()))
