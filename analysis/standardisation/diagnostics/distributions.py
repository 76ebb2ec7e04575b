"""Which distribution suits the positive catches, by likelihood on the scale of the catch rate itself.

Each is a location family in log catch rate with one shape parameter, so one routine fits them all. The expected
information of each is a multiple of XᵀX, so the search runs in coordinates that make XᵀX the identity.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import digamma, expit, gammaln

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.protocol import Terms
from analysis.standardisation.records.arrays import Records

MOST_RECORDS = 30_000

# From residuals and the log of the shape: the log-likelihood, and its derivatives with respect to each of them.
Density = Callable[[np.ndarray, float], tuple[float, np.ndarray, float]]


def _gamma(residual: np.ndarray, log_shape: float) -> tuple[float, np.ndarray, float]:
    shape, ratio = np.exp(log_shape), np.exp(residual.clip(max=200))
    kernel, n = np.sum(residual - ratio), len(residual)
    total = shape * kernel + n * (shape * log_shape - gammaln(shape))
    return total, shape * (1 - ratio), shape * (kernel + n * (log_shape + 1 - digamma(shape)))


def _scaled(standard: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]) -> Density:
    def density(residual: np.ndarray, log_shape: float) -> tuple[float, np.ndarray, float]:
        z = residual * np.exp(log_shape)
        logs, derivatives = standard(z)
        return logs.sum() + len(z) * log_shape, derivatives * np.exp(log_shape), derivatives @ z + len(z)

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


def compare_distributions(positive: Records, per: str | None, terms: Terms) -> pd.DataFrame:
    """The log-likelihood and AIC of each distribution, fitted to the positive catches with these terms."""
    records = _thinned(positive)
    normal = LeastSquares(Design(records), per)
    estimate = normal.estimate(terms)
    columns, fitted = estimate.columns, normal.fitted(estimate)
    root, rows = columns.root, Rows.of(columns, Chunk(records))
    n, sd, scattered = len(records), float(fitted.score.std()), rows.scattered()

    def maximum(density: Density) -> float:
        def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
            shift = sd * root.unwhiten(point[:-1])
            residual = fitted.score - scattered @ shift - shift[rows.common] @ rows.basis
            total, derivatives, in_shape = density(residual, point[-1] / np.sqrt(n) - np.log(sd))
            pull = derivatives @ scattered
            pull[rows.common] += rows.basis @ derivatives
            return -total, np.append(sd * root.whiten(pull), -in_shape / np.sqrt(n))

        with np.errstate(all="ignore"):
            best = minimize(objective, np.zeros(columns.rank + 1), jac=True, method="L-BFGS-B", tol=1e-11)
        return -best.fun - fitted.observed.sum() if np.linalg.norm(best.jac) < 0.3 else np.nan

    likelihoods = np.array([maximum(density) for density in DENSITIES.values()])
    aic = 2 * (columns.rank + 1 - likelihoods)
    table = {"log_likelihood": likelihoods, "aic": aic, "delta_aic": aic - np.nanmin(aic), "records": n}
    return pd.DataFrame({"distribution": list(DENSITIES), **table})
