"""The orthogonal regression estimator of shape (Dunn et al. 2000, equations 4 and 5), and its sampling spread."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

PERCENTILES = {"median": 50, "p05": 5, "p95": 95, "p025": 2.5, "p975": 97.5}


@dataclass(frozen=True)
class Orthogonal:
    shape: float
    se: float
    lower_95: float
    upper_95: float
    is_rising: bool


def log_sd(cv: float) -> float:
    return float(np.sqrt(np.log1p(cv**2)))


def error_ratio(cpue_cv: float, reference_cv: float) -> float:
    """Dunn et al.'s k."""
    return log_sd(cpue_cv) / log_sd(reference_cv)


def positive_angle(sxx: np.ndarray | float, syy: np.ndarray | float, sxy: np.ndarray | float) -> np.ndarray:
    """The angle of the positive root of sxy b² + (sxx − syy) b − sxy. The two roots are a right angle apart."""
    return np.arctan2(2 * sxy, sxx - syy) / 2 % (np.pi / 2)


def fit_orthogonal(cpue: np.ndarray, reference: np.ndarray, cpue_cv: float, reference_cv: float) -> Orthogonal:
    k = error_ratio(cpue_cv, reference_cv)
    (sxx, sxy), (_, syy) = np.cov(np.log(reference), np.log(cpue) / k)
    return _from_covariances(sxx, syy, sxy, len(cpue), k)


def refit_orthogonal(shape: float, se: float, pairs: int, k: float, new_k: float) -> Orthogonal:
    """The fit that the same series would give at another error ratio, found from an admissible estimate alone.

    The shape gives the direction of the covariance matrix's major axis, and the s.e. the ratio of its eigenvalues.
    That fixes the matrix but for its scale, on which no estimate depends. It needs three pairs or more.
    """
    cos, sin = np.cos(angle := np.arctan(shape / k)), np.sin(angle)
    product = (pairs - 2) * (se * cos**2 / k) ** 2  # of the eigenvalues, on the scale at which they differ by 1
    minor, stretch = np.sqrt(product + 0.25) - 0.5, k / new_k
    return _from_covariances(minor + cos**2, (minor + sin**2) * stretch**2, cos * sin * stretch, pairs, new_k)


def _from_covariances(sxx: float, syy: float, sxy: float, n: int, k: float) -> Orthogonal:
    """The fit to n pairs, in which x is the log reference and y is the log CPUE divided by k."""
    angle, spread = float(positive_angle(sxx, syy, sxy)), (sxx - syy) ** 2 + 4 * sxy**2
    lower, upper, se = 0.0, np.inf, np.nan
    if n > 2 and spread > 0:
        angle_se = np.sqrt(max(sxx * syy - sxy**2, 0) / ((n - 2) * spread))
        se = k * angle_se / np.cos(angle) ** 2
        if (z := 2 * stdtrit(n - 2, 0.975) * angle_se) < 1:
            half = np.arcsin(z) / 2
            lower = k * np.tan(max(angle - half, 0))
            upper = k * np.tan(angle + half) if angle + half < np.pi / 2 else np.inf
    return Orthogonal(k * np.tan(angle), se, lower, upper, bool(sxy > 0))


@lru_cache(maxsize=4)
def _errors(pairs: int, replicates: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Centred standard errors of both series and their sums of products. Scenarios of one length share them."""
    errors = np.random.default_rng([seed, pairs]).standard_normal((2, replicates, pairs))
    errors -= errors.mean(axis=2, keepdims=True)
    return errors, np.einsum("irn,jrn->ijr", errors, errors)


def simulate(
    shape: float, pairs: int, reduction_pct: float, cpue_cv: float, reference_cv: float, replicates: int, seed: int
) -> dict[str, float]:
    """Percentiles of the estimate when biomass falls evenly. Each series is in units of its own error."""
    biomass = np.log(np.linspace(1, 1 - reduction_pct / 100, pairs))
    biomass -= biomass.mean()
    errors, products = _errors(pairs, replicates, seed)
    (along_x, along_y), squares = errors @ biomass, biomass @ biomass
    x, y = 1 / log_sd(reference_cv), shape / log_sd(cpue_cv)
    sxx = x * x * squares + 2 * x * along_x + products[0, 0]
    syy = y * y * squares + 2 * y * along_y + products[1, 1]
    sxy = x * y * squares + x * along_y + y * along_x + products[0, 1]
    estimates = np.tan(positive_angle(sxx, syy, sxy)) * log_sd(cpue_cv) / log_sd(reference_cv)
    return dict(zip(PERCENTILES, np.percentile(estimates, list(PERCENTILES.values())), strict=True))
