"""An index as a total: each cell's expected catch rate times its size, summed for each year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from analysis.standardisation.design.rows import entries
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import NewRows, linear_predictor
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.spatial.part import SpatialPart
from analysis.standardisation.terms import YEAR
from warehouse.errors import EstimationError

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
NOBODY = Category(np.array([-1]), np.array([], object))
Columns = Mapping[str, Category | np.ndarray]


@dataclass(frozen=True)
class Cells:
    """What is summed over: the areas of a fishery, or the cells of a grid."""

    records: Records
    km2: np.ndarray

    def __getitem__(self, keep: np.ndarray) -> "Cells":
        return Cells(self.records[keep], self.km2[keep])


@dataclass(frozen=True)
class Totals:
    years: np.ndarray
    rates: np.ndarray  # years × cells
    km2: np.ndarray
    covariance: np.ndarray  # of the log totals

    @property
    def total(self) -> np.ndarray:
        return self.rates @ self.km2

    @property
    def shares(self) -> np.ndarray:
        return self.rates * self.km2 / self.total[:, None]

    @property
    def index(self) -> Index:
        return Index(self.years, np.log(self.total), self.covariance).within(self.years)


def _reference(parts: Sequence[Part], cells: Cells) -> Columns:
    """One value of each column that the cells lack, the same in every part.

    It is the median among catches, or their commonest level beside those chosen before it. A level that never or always
    catches has an infinite coefficient, which would hide every change in the chance of a catch.
    """
    records, columns = parts[0].design.records, dict[str, Category | np.ndarray]()
    together = caught = records.catch > 0
    for factor in (factor for part in parts for term in part.terms if term != YEAR for factor in term.factors):
        if factor.column in cells.records.columns or factor.column in columns:
            continue
        column = records.columns[factor.column]
        if not isinstance(column, Category):
            columns[factor.column] = np.quantile(column[caught], [0.5], method="lower")
        elif factor.needs_number:
            columns[factor.column] = Category(np.quantile(column.codes[caught], [0.5], method="lower"), column.labels)
        else:
            counts = column[together].counts()
            of_mixed = counts * (column[~caught].counts() > 0)
            code = (of_mixed if parts[0].family.is_chance and of_mixed.any() else counts).argmax()
            columns[factor.column] = Category(np.array([code]), column.labels)
            together = together & (column.codes == code)
    return columns


def _held(part: Part, reference: Columns) -> Records:
    """One row for a part. A column that only its random terms use has no level."""
    fixed = {factor.column for term in part.terms for factor in term.factors}
    random = {factor.column: NOBODY for effect in part.estimate.random for factor in effect.block.term.factors}
    own = {name: column for name, column in reference.items() if name in fixed}
    return Records({**random, **own, YEAR.text: part.design.records.year[:1]})


def _mean_chance(predictor: np.ndarray, variance: np.ndarray) -> np.ndarray:
    chances = (
        weight * expit(predictor + node * np.sqrt(variance)) for node, weight in zip(NODES, NODE_WEIGHTS, strict=True)
    )
    return np.asarray(sum(chances)) / NODE_WEIGHTS.sum()


class _Expected:
    """One part's expected value in each year and cell. A random term that the cells lack is held at zero."""

    def __init__(self, part: Part, cells: Cells, reference: Columns) -> None:
        self._part, self._cells = part, cells
        self._held = _held(part, reference)[np.zeros(len(cells.km2), np.intp)]
        known = {*cells.records.columns, YEAR.text}
        self._random = [r for r in part.estimate.random if {f.column for f in r.block.term.factors} <= known]
        by_year = [linear_predictor(part, self._rows(t), True, self._random) for t in range(len(part.years))]
        predictor, variance = (np.array(side) for side in zip(*by_year, strict=True))
        self.at_estimates = part.family.mean(predictor) * part.family.mean_factor(part.estimate.dispersion)
        self._slopes = 1 - self.at_estimates if part.family.is_chance else np.ones_like(predictor)
        self.values = self.at_estimates
        if isinstance(part, SpatialPart):
            # Nothing is less sure than it was before any record was seen, but for a coefficient that is infinite.
            variance = variance.clip(0, 2 * part.fields.prior.variance + 1)
            self.values = (
                _mean_chance(predictor, variance) if part.family.is_chance else self.values * np.exp(variance / 2)
            )

    def _rows(self, year: int) -> Records:
        years = Category(np.full(len(self._cells.km2), year), self._part.design.records.year.labels)
        return Records({**self._held.columns, **self._cells.records.columns, YEAR.text: years})

    def covariance(self, shares: np.ndarray, keep: np.ndarray) -> np.ndarray:
        """Of the log totals, by the delta method. `shares` are those of the cells that are kept."""
        part, layout, gradients, unfished = self._part, self._part.estimate.joint.layout, [], []
        for year, weights in enumerate(shares * self._slopes[:, keep]):
            rows = NewRows.of(part, self._rows(year)[keep], is_lenient=True)
            gradient = np.sum([np.bincount(at, x * weights, layout.rank) for at, x in entries(layout, rows)], axis=0)
            if isinstance(part, SpatialPart):
                gradient = np.append(gradient, part.fields.transposed(part.fields.rows(rows), weights))
            gradients.append(gradient)
            for random in self._random:  # a level that nobody fished has all its variance still
                is_new = np.asarray(rows.codes(random.block)) < 0
                codes = [rows.records.category(factor.column).codes[is_new] for factor in random.block.term.factors]
                levels = [str((random.block.term.text, *level)) for level in zip(*codes, strict=True)]
                unfished.append(pd.DataFrame({"year": year, "level": levels, "pull": weights[is_new] * random.sd}))
        joint = part.fields if isinstance(part, SpatialPart) else part.estimate.joint
        covariance = np.array(gradients) @ joint.times(np.transpose(gradients))
        if sum(map(len, unfished)):
            pulls = pd.concat(unfished).groupby(["year", "level"]).pull.sum().unstack().reindex(range(len(shares)))
            covariance += pulls.fillna(0).to_numpy() @ pulls.fillna(0).to_numpy().T
        return covariance


@dataclass(frozen=True)
class Summation:
    whole: Totals
    by_part: list[Totals]
    cells: Cells  # those that could be predicted
    unpredicted_km2: float


def summed(parts: Sequence[Part], cells: Cells) -> Summation:
    """Ground of a kind where nothing was ever caught has no positive part, and adds nothing."""
    reference = _reference(parts, cells)
    expected = [_Expected(part, cells, reference) for part in parts]
    is_known = [np.isfinite(own.values).all(axis=0) for own in expected]
    keep = np.all(is_known, axis=0) & (cells.km2 > 0)
    if not keep.any():
        raise EstimationError(
            "The model can predict for no cell of the grid. Check that the grid's columns have the same units and "
            "levels as the records'."
        )

    def totals(some: Sequence[_Expected]) -> Totals:
        rates = np.prod([own.values[:, keep] for own in some], axis=0)
        amounts = np.prod([own.at_estimates[:, keep] for own in some], axis=0) * cells.km2[keep]
        covariances = [own.covariance(amounts / amounts.sum(axis=1, keepdims=True), keep) for own in some]
        return Totals(parts[0].years, rates, cells.km2[keep], np.sum(covariances, axis=0))

    whole = totals(expected)
    by_part = [totals([own]) for own in expected] if len(parts) > 1 else [whole]
    return Summation(whole, by_part, cells[keep], float(cells.km2[~is_known[0]].sum()))
