"""How likely fitted parts make the catches of records that they were not fitted to."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from analysis.standardisation.design.factors import category
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.families.censored import Censored
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.predictions import linear_predictor
from analysis.standardisation.indices.reference import columns_of
from analysis.standardisation.records.arrays import SIDE, Category, Records, pieces
from analysis.standardisation.records.weights import PRIOR
from analysis.standardisation.tables import INFINITE_SE
from analysis.standardisation.terms import crossing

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


def averaged_log_chance(
    family: Censored,
    y: np.ndarray,
    sides: np.ndarray,
    predictor: np.ndarray,
    variance: np.ndarray,
    dispersion: np.ndarray,
) -> np.ndarray:
    """The same for censored records, of the chance of a catch on their side of the bound y. That has no peak."""
    at_nodes = predictor + np.sqrt(variance.clip(min=0)) * NODES[:, None]
    tail = family.tail(np.log(y) if family.is_logged else y, sides, at_nodes, dispersion)
    return np.asarray(logsumexp(tail.log_chance, axis=0, b=NODE_WEIGHTS[:, None] / NODE_WEIGHTS.sum()))


def _lone_categories(part: Part) -> list[str]:
    """The columns of categories that are fixed terms by themselves, and are in no other."""
    columns = [name for term in part.terms for name in columns_of([term])]
    alone = (name for name in columns if columns.count(name) == 1 and crossing(name) in set(part.terms) - {part.time})
    return [name for name in alone if isinstance(part.design.records.columns[name], Category)]


def _with_new_levels(part: Part, records: Records, first: Part) -> tuple[np.ndarray, np.ndarray]:
    """The linear predictors and their variances, with a new fixed level drawn from those that were fitted.

    A vessel that fished in one year is new whenever it is held out. Models with and without it must still be scored on
    the same records. A level is new if the model's `first` part never met it.
    """
    columns, shift, spread = dict(records.columns), np.zeros(len(records)), np.zeros(len(records))
    for name in _lone_categories(part):
        effects = part.estimate.by_block()[part.estimate.block(crossing(name))]
        own, fitted = records.category(name), part.design.records.category(name)
        is_new = category(name, first.design.records.category(name).labels).codes(records) < 0
        # A new level is predicted as the commonest, and then moved to the mean.
        usual = fitted.counts().argmax()
        finite = effects[np.abs(effects - effects[usual]) < INFINITE_SE]
        labels = np.append(own.labels, fitted.labels[[usual]])
        columns[name] = Category(np.where(is_new, len(own.labels), own.codes), labels)
        shift, spread = shift + is_new * (finite.mean() - effects[usual]), spread + is_new * finite.var()
    predictor, variance = linear_predictor(part, Records(columns), is_lenient=True)
    return predictor + shift, variance + spread


def _of_part(part: Part, records: Records, per: str | None, first: Part) -> np.ndarray:
    family, (y, offset) = part.family, part.family.response(records, per)
    predictor, variance = _with_new_levels(part, records, first)
    if part.name != "positive" or family.is_censored:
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
    sides = records.numbers(SIDE) if family.is_censored else np.zeros(len(y))
    found, mean = np.full(len(y), np.nan), predictor + offset
    exact, bounded = (np.flatnonzero(~np.isnan(mean) & own) for own in (sides == 0, sides != 0))
    for rows in (exact[piece] for piece in pieces(len(exact))):
        found[rows] = averaged_log_density(family, y[rows], mean[rows], variance[rows], dispersion[rows])
    for rows in (bounded[piece] for piece in pieces(len(bounded))):
        assert isinstance(family, Censored)
        found[rows] = averaged_log_chance(family, y[rows], sides[rows], mean[rows], variance[rows], dispersion[rows])
    if not family.is_chance:  # where y is the catch over the effort, its density is that of the catch times the effort
        has_density = (y > 0) & (sides == 0)
        found[has_density] += np.log(y[has_density] / records.catch[has_density])
    return found


def log_densities(parts: Sequence[Part], records: Records, per: str | None) -> np.ndarray:
    """The log predictive density of each record's catch, in kg or fish. For a zero or a count it is a probability.

    It is NaN where the fit cannot predict, as at a time that it lacks. A new level adds its term's variance.
    """
    total = np.zeros(len(records))
    for part in parts:
        is_described = records.has_size | (part.name != "positive")
        if is_described.any():
            total[is_described] += _of_part(part, records.where(is_described), per, parts[0])
    return total
