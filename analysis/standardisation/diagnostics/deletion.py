"""What the index would be without some records, from one Newton step. For a lognormal model that is exact.

Taking records out lowers the information only among the coefficients that they touch, so the step needs a system no
larger than that (Woodbury's identity), and no other record is read. Where cells have equal weights, the other records
of a cell make up what it loses, and they are read too.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.fitters.information import Covariance, DenseCovariance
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
    levels, diagonal, with_levels, others = estimate.columns.weighted_parts(part.design, part.fitted.curvature)
    root = Root.of(levels, diagonal + LEAST_INFORMATION, with_levels, others + LEAST_INFORMATION * np.eye(len(others)))
    return DenseCovariance(estimate.columns, root.inverse() * estimate.dispersion)


class Deletions:
    def __init__(self, part: Part) -> None:
        self._part, self._joint = part, _bounded_covariance(part)
        gradient = np.zeros((self._joint.layout.rank, len(part.times)))
        gradient[: part.gradient.shape[1]] = part.gradient.T
        self._through = self._joint.times(gradient)
        used = {factor.column for block in self._joint.layout.blocks for factor in block.term.factors}
        self._records = Records({name: part.design.records.columns[name] for name in used})

    def _rows(self, places: np.ndarray) -> Rows:
        return Rows.of(self._joint.layout, Chunk(self._records[places]))

    def change(self, places: np.ndarray) -> np.ndarray:
        """In the time effects, without the part's records at these places. It is 0 for a time that has no others."""
        fitted, dispersion = self._part.fitted, self._part.estimate.dispersion
        if not dispersion:  # every record is fitted exactly, so none pulls on the index
            return np.zeros(len(self._part.times))
        weights = self._part.design.weights if len(self._part.design) <= MOST_REWEIGHTED else UNWEIGHTED
        # In pieces, so that the rows of millions are never held.
        pieces, shares = (np.array_split(own, 1 + len(own) // CHUNK) for own in weights.lost_without(places))
        rows_of = lru_cache(maxsize=1)(lambda place: self._rows(pieces[place]))  # a lone piece is built only once
        is_touched = np.any([rows_of(place).touched() for place in range(len(pieces))], axis=0)
        touched = np.flatnonzero(is_touched)
        step, lost = np.zeros(len(touched)), np.zeros((len(touched),) * 2) if len(touched) <= MOST_TOUCHED else None
        for place, piece in enumerate(pieces):
            rows = rows_of(place).among(is_touched)
            step += rows.transposed(shares[place] * fitted.score[piece]) / dispersion
            if lost is not None:
                lost += rows.weighted(shares[place] * fitted.curvature[piece]) / dispersion
        if lost is not None:
            # A level whose records all go leaves the system singular. The imaginary part makes the step zero in that
            # direction, where a real ridge would magnify rounding error, which a chance's index would feel.
            system = (1 + 1e-5j) * np.eye(len(touched)) - lost @ self._joint.among(touched)
            step = np.linalg.solve(system, step).real
        change = -step @ self._through[touched]
        return self._part.times.centred(change, self._part.time_of_records[places].counts() < self._part.time_counts)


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


def vessel_cv(
    changes: pd.DataFrame, parts: Sequence[Part], matrix: np.ndarray, log_se: np.ndarray, value_of: np.ndarray
) -> np.ndarray:
    """The delete-one-vessel jackknife, widened by Student's t so that 1.96 of it gives the interval.

    It is of `matrix` times the time effects. What it adds to their variance is added to that of the values with this
    `log_se`, which may be totals. `value_of` says which value each of the last part's records bears on, or else is -1.
    """
    count, records = len(changes), parts[-1].design.records
    if count < 2:
        return np.full(len(log_se), np.nan)
    squares = ((changes.to_numpy() @ matrix.T) ** 2).sum(axis=0)
    by_jackknife = (count - 1) / count * squares * (stdtrit(count - 1, 0.975) / Z_95) ** 2
    by_regression = sum(np.sum(matrix @ part.time_covariance * matrix, axis=1) for part in parts)
    variance = log_se**2 + (by_jackknife - by_regression).clip(min=0)
    variance[np.isnan(variance)] = np.inf  # overflow must not pass for a year with too few vessels
    values = Category(value_of + 1, np.arange(len(log_se) + 1))
    vessels = records.vessels_in(values.codes, len(values.labels))
    assert vessels is not None
    is_known = (vessels >= FEWEST_VESSELS) & (values.sums(~records.is_missing("vessel_id")) >= values.counts() / 2)
    return np.where(is_known[1:], np.sqrt(np.expm1(variance.clip(max=400))), np.nan)
