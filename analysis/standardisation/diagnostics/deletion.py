"""What the index would be without some records, from one Newton step. For a lognormal model that is exact.

Taking records out lowers the information only among the coefficients that they touch, so the step needs a system no
larger than that (Woodbury's identity), and no other record is read. Where cells have equal weights, the other records
of a cell make up what it loses, and they are read too.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.fitters.information import Covariance, DenseCovariance
from analysis.standardisation.fitters.likelihood import matrix_for
from analysis.standardisation.fitters.protocol import LEAST_INFORMATION
from analysis.standardisation.indices.canonical import Z_95
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import CHUNK, Category, Records
from analysis.standardisation.records.weights import UNWEIGHTED

FEWEST_VESSELS = 3
MOST_TOUCHED = 3000  # beyond this many coefficients, the information that is lost is ignored
MOST_REWEIGHTED = 100_000  # with more records than this, the others keep their weights when some are taken out
UNKNOWN_VESSEL = ""


def _bounded_covariance(part: Part) -> Covariance | DenseCovariance:
    """Separation gives some coefficients variances so vast that all else is lost in their rounding."""
    estimate = part.estimate
    if estimate.find_joint or not (part.is_certain.any() or part.separated is not None):
        return estimate.inverse_information
    products = matrix_for(part.design, estimate.columns).weighted(part.fitted.curvature)
    levels, diagonal, with_levels, others = estimate.columns.for_root(products)
    root = Root.of(levels, diagonal + LEAST_INFORMATION, with_levels, others + LEAST_INFORMATION * np.eye(len(others)))
    return DenseCovariance(estimate.columns, root.inverse() * estimate.dispersion)


class Deletions:
    def __init__(self, part: Part) -> None:
        self._part, self._joint = part, _bounded_covariance(part)
        gradient = np.zeros((self._joint.layout.rank, len(part.times)))
        gradient[: part.gradient.shape[1]] = part.gradient.T
        self._through, self.layout = self._joint.times(gradient), self._joint.layout

    @cached_property
    def _records(self) -> Records:
        used = {factor.column for block in self.layout.blocks for factor in block.term.factors}
        return Records({name: self._part.design.records.columns[name] for name in used})

    def one_step(self, touched: np.ndarray, score: np.ndarray, lost: np.ndarray | None, gone: np.ndarray) -> np.ndarray:
        """The change in the time effects, from the score and the information that some records take with them.

        Both are of the `touched` coefficients, at a dispersion of 1. `gone` counts those records at each time.
        """
        if not (dispersion := self._part.estimate.dispersion):  # every record is fitted exactly, so none pulls
            return np.zeros(len(self._part.times))
        step = score / dispersion
        if lost is not None:
            # A level whose records all go leaves the system singular. The imaginary part makes the step zero in that
            # direction, where a real ridge would magnify rounding error, which a chance's index would feel.
            system = (1 + 1e-5j) * np.eye(len(touched)) - lost / dispersion @ self._joint.among(touched)
            step = np.linalg.solve(system, step).real
        return self._part.times.centred(-step @ self._through[touched], gone < self._part.time_counts)

    def _rows(self, places: np.ndarray) -> Rows:
        return Rows.of(self.layout, Chunk(self._records[places]))

    def change(self, places: np.ndarray) -> np.ndarray:
        """In the time effects, without the part's records at these places. It is 0 for a time that has no others."""
        fitted = self._part.fitted
        weights = self._part.design.weights if len(self._part.design) <= MOST_REWEIGHTED else UNWEIGHTED
        # In pieces, so that the rows of millions are never held.
        pieces, shares = (np.array_split(own, 1 + len(own) // CHUNK) for own in weights.lost_without(places))
        rows_of = lru_cache(maxsize=1)(lambda place: self._rows(pieces[place]))  # a lone piece is built only once
        is_touched = np.any([rows_of(place).touched() for place in range(len(pieces))], axis=0)
        touched = np.flatnonzero(is_touched)
        step, lost = np.zeros(len(touched)), np.zeros((len(touched),) * 2) if len(touched) <= MOST_TOUCHED else None
        for place, piece in enumerate(pieces):
            rows = rows_of(place).among(is_touched)
            step += rows.transposed(shares[place] * fitted.score[piece])
            if lost is not None:
                lost += rows.weighted(shares[place] * fitted.curvature[piece])
        return self.one_step(touched, step, lost, self._part.time_of_records[places].counts())


def _without_each_vessel(part: Part) -> pd.DataFrame:
    vessels = part.design.records.category("vessel_id")
    order = np.argsort(vessels.codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(vessels.codes[order])) + 1)
    labels = np.append(vessels.labels.astype(str), UNKNOWN_VESSEL)[[vessels.codes[rows[0]] for rows in groups]]
    return pd.DataFrame(list(map(Deletions(part).change, groups)), labels, part.times.years)


def without_each_vessel(parts: Sequence[Part]) -> pd.DataFrame:
    """The change in the time effects, as vessels × times. Unknown vessels are one row."""
    for part in parts:
        vessels = part.design.records.columns.get("vessel_id")
        if not isinstance(vessels, Category) or len(vessels.labels) < 2:
            return pd.DataFrame(columns=part.times.years)
    return pd.concat(map(_without_each_vessel, parts)).groupby(level=0).sum()


def _has_enough_vessels(part: Part, value_of: np.ndarray, count: int) -> np.ndarray:
    """For each value, whether it rests on several vessels, which are known in at least half of its records."""
    if part.design.is_in_engine:  # the values are then years
        links = part.design.years_by_vessel()
        assert links is not None
        return np.asarray(((links > 0).sum(axis=1) >= FEWEST_VESSELS) & (links.sum(axis=1) >= part.counts / 2))
    records, values = part.design.records, Category(value_of + 1, np.arange(count + 1))
    vessels = records.vessels_in(values.codes, len(values.labels))
    assert vessels is not None
    return ((vessels >= FEWEST_VESSELS) & (values.sums(~records.is_missing("vessel_id")) >= values.counts() / 2))[1:]


def vessel_cv(
    changes: pd.DataFrame, parts: Sequence[Part], matrix: np.ndarray, log_se: np.ndarray, value_of: np.ndarray
) -> np.ndarray:
    """The delete-one-vessel jackknife, widened by Student's t so that 1.96 of it gives the interval.

    It is of `matrix` times the time effects. What it adds to their variance is added to that of the values with this
    `log_se`, which may be totals. `value_of` says which value each of the last part's records bears on, or else is -1.
    """
    if (count := len(changes)) < 2:
        return np.full(len(log_se), np.nan)
    squares = ((changes.to_numpy() @ matrix.T) ** 2).sum(axis=0)
    by_jackknife = (count - 1) / count * squares * (stdtrit(count - 1, 0.975) / Z_95) ** 2
    by_regression = sum(np.sum(matrix @ part.time_covariance * matrix, axis=1) for part in parts)
    variance = log_se**2 + (by_jackknife - by_regression).clip(min=0)
    variance[np.isnan(variance)] = np.inf  # overflow must not pass for a year with too few vessels
    is_known = _has_enough_vessels(parts[-1], value_of, len(log_se))
    return np.where(is_known, np.sqrt(np.expm1(variance.clip(max=400))), np.nan)
