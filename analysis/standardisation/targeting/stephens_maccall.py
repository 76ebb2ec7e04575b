"""The records whose other species say that they were fished in the right habitat (Stephens & MacCall 2004)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array, hstack
from scipy.special import expit

from analysis.standardisation.targeting.mix import Columns, Mix, with_values
from warehouse.errors import EstimationError

CHANCE, IS_KEPT = "chance", "is_kept"
# A species that was always caught with the fishery's own, or never, has an infinite coefficient. This penalty keeps it
# finite, with a chance that is all but 1 or 0, and is too slight to move any other.
RIDGE = 1e-4


@dataclass(frozen=True)
class Filter:
    intercept: float
    coefficients: np.ndarray  # of each other species' presence; NaN for one that every record caught
    threshold: float

    def columns(self, mix: Mix) -> Columns:
        chance = _chance(_presence(mix.without_own()), self.intercept, self.coefficients)
        return {CHANCE: chance, IS_KEPT: chance >= self.threshold}


def _presence(mix: Mix) -> csr_array:
    return with_values(mix.catches, np.ones(mix.catches.nnz))


def _chance(presence: csr_array, intercept: float, coefficients: np.ndarray) -> np.ndarray:
    return np.asarray(expit(intercept + presence @ np.nan_to_num(coefficients)).round(12))


def _logistic(design: csr_array, successes: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """The coefficients of a logistic regression. The design stays sparse, as a list of species is."""

    def loss(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        link = design @ coefficients
        value = trials @ np.logaddexp(0, link) - successes @ link + RIDGE * coefficients @ coefficients / 2
        return value, design.T @ (trials * expit(link) - successes) + RIDGE * coefficients

    def information(coefficients: np.ndarray) -> np.ndarray:
        chance = expit(design @ coefficients)
        weighted = design * (trials * chance * (1 - chance))[:, None]
        return np.asarray((design.T @ weighted).toarray() + RIDGE * np.eye(len(coefficients)))

    start = np.zeros(design.shape[1])
    return np.asarray(minimize(loss, start, jac=True, hess=information, method="trust-exact", tol=1e-6).x)


def find_filter(mix: Mix) -> Filter:
    has_own, others = mix.catches[:, [0]].toarray().ravel() > 0, mix.without_own()
    if has_own.all():
        raise EstimationError(
            "Every record caught the fishery's own species, so stephens-maccall has no empty records to learn from. "
            "Widen the fishery to include them, or use clusters or components."
        )
    presence, varies = _presence(others), others.records_with_each() < len(mix)
    if not varies.any():
        raise EstimationError(
            "Every record caught every other species, so their presence tells stephens-maccall nothing. List rarer "
            "species, or use clusters or components."
        )
    # Records with the same list of species are one row of the regression. Random weights give each list a number.
    key = presence.astype(np.int64) @ np.random.default_rng(0).integers(2**62, size=len(varies))
    _, first, group, trials = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    design = csr_array(hstack([csr_array(np.ones((len(first), 1))), presence[first][:, np.flatnonzero(varies)]]))
    estimates, coefficients = _logistic(design, np.bincount(group, has_own), trials), np.full(len(varies), np.nan)
    coefficients[varies] = estimates[1:]
    chances, counts = np.unique(_chance(presence, estimates[0], coefficients), return_counts=True)
    kept = counts[::-1].cumsum()[::-1]
    return Filter(float(estimates[0]), coefficients, float(chances[np.abs(kept - has_own.sum()).argmin()]))
