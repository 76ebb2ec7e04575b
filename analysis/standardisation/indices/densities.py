"""How likely fitted parts make the catches of records that they were not fitted to."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from analysis.standardisation.fitters.families import Family
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import linear_predictor
from analysis.standardisation.records.arrays import Records, pieces
from analysis.standardisation.records.weights import PRIOR
from analysis.standardisation.tables import INFINITE_SE

NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
MOST_STEPS = 50


def averaged_log_density(
    family: Family, y: np.ndarray, predictor: np.ndarray, variance: np.ndarray, dispersion: np.ndarray
) -> np.ndarray:
    """The log of each record's density, averaged over a normal linear predictor with this mean and variance.

    It is exact for the lognormal. Otherwise it is by Gauss-Hermite quadrature about each integrand's peak, which
    Newton's method finds (Liu & Pierce 1994).
    """
    if family.is_logged:
        return family.log_density(y, predictor, dispersion + variance)
    sd, peak = np.sqrt(variance.clip(min=0)), np.zeros(len(y))  # the peak is in standard deviations from the mean
    for _ in range(MOST_STEPS):
        score, _, information = family.derivatives(y, family.mean(predictor + sd * peak))
        curvature = 1 + sd**2 * information / dispersion
        step = (sd * score / dispersion - peak) / curvature
        peak += step / np.maximum(1, np.abs(sd * step))
        if np.abs(step).max() < 1e-4:
            break
    z = peak + NODES[:, None] / np.sqrt(curvature)
    terms = family.log_density(y, predictor + sd * z, dispersion) + (NODES[:, None] ** 2 - z**2) / 2
    return np.asarray(logsumexp(terms, axis=0, b=NODE_WEIGHTS[:, None]) - np.log(2 * np.pi * curvature) / 2)


def _of_part(part: Part, records: Records, per: str | None) -> np.ndarray:
    family, (y, offset) = part.family, part.family.response(records, per)
    predictor, variance = linear_predictor(part, records, is_lenient=True)
    if part.name != "positive":
        # A level that always had a catch, or never did, has an infinite coefficient, and an error that means nothing.
        is_infinite = variance > INFINITE_SE**2
        variance[is_infinite] = 0
        if family.is_chance:  # no chance is taken to be nearer to 0 or 1 than half a record in all that were fitted
            limit, y = np.log(2 * len(part.design)), np.ceil(y)
            predictor[is_infinite] = predictor[is_infinite].clip(-limit, limit)
        else:  # nothing says how large a catch there would be, just as in a delta model
            predictor[is_infinite & (y > 0)] = np.nan
    is_weighted = family.has_dispersion and PRIOR in records.columns
    dispersion = part.dispersion / (records.numbers(PRIOR) if is_weighted else np.ones(len(y)))
    found, known = np.full(len(y), np.nan), np.flatnonzero(~np.isnan(predictor))
    for rows in (known[piece] for piece in pieces(len(known))):
        mean = predictor[rows] + offset[rows]
        found[rows] = averaged_log_density(family, y[rows], mean, variance[rows], dispersion[rows])
    if not family.is_chance:  # where y is the catch over the effort, its density is that of the catch times the effort
        found[y > 0] += np.log(y[y > 0] / records.catch[y > 0])
    return found


def log_densities(parts: Sequence[Part], records: Records, per: str | None) -> np.ndarray:
    """The log predictive density of each record's catch, in kg or fish. For a zero or a count it is a probability.

    It is NaN where a fixed level or a time was not fitted. A new random level is averaged over its term's variance.
    """
    total = np.zeros(len(records))
    for part in parts:
        is_described = (records.catch > 0) | (part.name != "positive")
        if is_described.any():
            total[is_described] += _of_part(part, records.where(is_described), per)
    return total
