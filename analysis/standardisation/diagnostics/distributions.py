"""Which distribution suits the positive catches, by likelihood on the scale of the catch rate itself.

Each is a location family in log catch rate with one shape parameter, so one routine fits them all. The expected
information of each is a multiple of XᵀX, so the search runs in coordinates that make XᵀX the identity.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.families.base import Response
from analysis.standardisation.fitters.families.gamma import expected_spread, normaliser
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.protocol import Terms
from analysis.standardisation.records.arrays import Records

MOST_RECORDS = 30_000

# From the records' weights, their residuals and the log of the shape: the log-likelihood, and its derivatives with
# respect to the last two. A precision divides a record's variance.
Density = Callable[[Response, np.ndarray, float], tuple[float, np.ndarray, float]]


def _gamma(response: Response, residual: np.ndarray, log_shape: float) -> tuple[float, np.ndarray, float]:
    shape, ratio = np.exp(log_shape), np.exp(residual.clip(max=200))
    kernel = response.weights.total(residual - ratio)
    in_shape = shape * (kernel + response.size * (1 + expected_spread(response, shape)))
    return shape * kernel + normaliser(response, shape), response.weights.times(shape * (1 - ratio)), in_shape


def _scaled(standard: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]) -> Density:
    def density(response: Response, residual: np.ndarray, log_shape: float) -> tuple[float, np.ndarray, float]:
        weights, shapes = response.weights, np.exp(log_shape) * np.sqrt(response.weights.precisions)
        logs, derivatives = standard(residual * shapes)
        total = weights.counted(logs) + response.size * log_shape + weights.sum_of_log_precisions / 2
        in_residual = weights.times(derivatives * (shapes / weights.precisions))
        return total, in_residual, in_residual @ residual + response.size

    return density


DENSITIES: dict[str, Density] = {
    "lognormal": _scaled(lambda z: (-(z**2 + np.log(2 * np.pi)) / 2, -z)),
    "gamma": _gamma,
    "weibull": _scaled(lambda z: (z - np.exp(z.clip(max=200)), 1 - np.exp(z.clip(max=200)))),
    "log-logistic": _scaled(lambda z: (z - 2 * np.logaddexp(0, z), 1 - 2 * expit(z))),
}


def _thinned(records: Records) -> Records:
    """A sample of the records, evenly spaced in order of catch so that it keeps the distribution's shape."""
    if len(records) <= MOST_RECORDS:
        return records
    keep = np.zeros(len(records), dtype=bool)
    keep[np.argsort(records.catch)[((np.arange(MOST_RECORDS) + 0.5) * len(records) / MOST_RECORDS).astype(int)]] = True
    return records.where(keep)


def of_positive_catches(records: Records, per: str | None) -> LeastSquares:
    """A lognormal fitter for the positive catches, or for a sample of them if there are many."""
    return LeastSquares(Design(_thinned(records.where(records.catch > 0))), per)


def compare_distributions(normal: LeastSquares, terms: Terms, family: Family) -> pd.DataFrame:
    """The log-likelihood and AIC of each distribution, fitted to the records of `normal` with these terms.

    Any weights mean what they do in the model's own `family`.
    """
    records, estimate = normal.columns.design.records, normal.estimate(terms)
    columns, fitted = estimate.columns, normal.fitted(estimate)
    root, rows = columns.root, Rows.of(columns, Chunk(records))
    response, residuals = Response(fitted.observed, family.weighting(normal.weights)), fitted.observed - fitted.expected
    n, scattered = response.size, rows.scattered()
    sd = np.sqrt(response.weights.total(residuals**2) / n)
    unit = sd * np.sqrt(normal.size / n)  # of the search

    def maximum(density: Density) -> float:
        def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
            shift = unit * root.unwhiten(point[:-1])
            residual = residuals - scattered @ shift - shift[rows.common] @ rows.basis
            total, derivatives, in_shape = density(response, residual, point[-1] / np.sqrt(n) - np.log(sd))
            pull = derivatives @ scattered
            pull[rows.common] += rows.basis @ derivatives
            return -total, np.append(unit * root.whiten(pull), -in_shape / np.sqrt(n))

        with np.errstate(all="ignore"):
            best = minimize(objective, np.zeros(columns.rank + 1), jac=True, method="L-BFGS-B", tol=1e-11)
        return -best.fun - response.weights.counted(response.y) if np.linalg.norm(best.jac) < 0.3 else np.nan

    likelihoods = np.array([maximum(density) for density in DENSITIES.values()])
    aic = 2 * (columns.rank + 1 - likelihoods)
    table = {"log_likelihood": likelihoods, "aic": aic, "delta_aic": aic - np.nanmin(aic), "records": len(records)}
    return pd.DataFrame({"distribution": list(DENSITIES), **table})
