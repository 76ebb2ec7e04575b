"""A generalised linear model's coefficients by Newton's method, with one weighted cross-product an iteration.

Fisher scoring, which R and statsmodels use by default, can diverge on real catches, and a test on the deviance stops
early. So steps use the observed information, are halved until they help, and go on until the fit stops moving.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError

from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.roots import Root
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Family
from analysis.standardisation.fitters.protocol import ConvergenceError
from analysis.standardisation.records.arrays import pieces

MOST_ITERATIONS = 150
LONGEST_STEP = 5.0  # on the linear predictor. A longer one can lower the deviance and still strand some records.
# Information, as a share of the mean, below which a record has been fitted exactly and its coefficient is infinite.
SEPARATED = 1e-7


@dataclass(frozen=True)
class Iterate:
    """One set of coefficients, with each record's linear predictor and mean, and the deviance."""

    coefficients: np.ndarray
    predictor: np.ndarray
    mean: np.ndarray
    deviance: float


def information_root(columns: Factorisation, design: Design, weights: np.ndarray) -> Root:
    """The Cholesky factor of XᵀWX.

    Separation can leave a direction with next to no information. A trace of ridge then keeps it finite.
    """
    levels, diagonal, with_levels, others = columns.weighted_parts(design, weights)
    for ridge in (0, 1e-14, 1e-12, 1e-10):
        with suppress(LinAlgError, ValueError):
            return Root.of(levels, diagonal * (1 + ridge), with_levels, others + ridge * np.diag(others.diagonal()))
    raise ConvergenceError("The fit did not converge: its information matrix is singular. Use simpler terms.")


@dataclass(frozen=True)
class Observations:
    """The records of a GLM, with their family, response and offset."""

    design: Design
    family: Family
    y: np.ndarray
    offset: np.ndarray
    counts: np.ndarray | None = None  # where each is several binomial records, of which y is the share caught

    def _deviance(self, rows: slice, mean: np.ndarray) -> float:
        y = self.y[rows]
        if self.counts is None:
            return self.family.deviance(y, mean)
        return -2 * float(self.counts[rows] @ (y * np.log(mean + 1e-20) + (1 - y) * np.log(1 - mean + 1e-20)))

    def at(self, coefficients: np.ndarray, predictor: np.ndarray) -> Iterate:
        """The means and the deviance at this linear predictor."""
        mean, deviance = np.empty(len(predictor)), 0.0
        with np.errstate(all="ignore"):
            for rows in pieces(len(predictor)):
                mean[rows] = self.family.mean(predictor[rows])
                deviance += self._deviance(rows, mean[rows])
        return Iterate(coefficients, predictor, mean, deviance)

    def derivatives(self, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each record's score, expected information and observed information, at these means."""
        score, expected = np.empty(len(mean)), np.empty(len(mean))
        observed = expected if self.family.is_chance else np.empty(len(mean))  # with a logit link they are the same
        for rows in pieces(len(mean)):
            score[rows], expected[rows], observed[rows] = self.family.derivatives(self.y[rows], mean[rows])
        return score, expected, observed

    def is_exact(self, information: np.ndarray) -> np.ndarray:
        """Records that the fit reproduces all but exactly, as it does by sending a coefficient towards infinity."""
        usual = max(information.mean(), 0 if self.family.bounds else 1e-3)
        return (information < SEPARATED * usual) & self.family.is_limit(self.y)

    def _newton_step(self, columns: Factorisation, mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Newton step in the coefficients, and which records are not yet fitted all but exactly."""
        score, expected, observed = self.derivatives(mean)
        if self.counts is not None:
            score, observed = self.counts * score, self.counts * observed
        step = information_root(columns, self.design, observed).solve(columns.transposed(self.design, score))
        return step, ~self.is_exact(expected)

    def fit(self, columns: Factorisation, start: np.ndarray, tolerance: float) -> Iterate | None:
        """Iterate from `start` until no linear predictor moves by `tolerance`; None if that does not happen."""
        with self.design.keeping_curves(columns.blocks):
            return self._iterate(columns, start, tolerance)

    def _iterate(self, columns: Factorisation, start: np.ndarray, tolerance: float) -> Iterate | None:
        now = self.at(start, self.offset + columns.predictor(self.design, start))
        for _ in range(MOST_ITERATIONS):
            step, live = self._newton_step(columns, now.mean)
            if not live.any():
                raise ConvergenceError("The terms separate zero from positive catches completely. Use simpler terms.")
            shift = columns.predictor(self.design, step)
            largest = max(shift.max(), -shift.min()) if live.all() else np.abs(shift[live]).max()
            for size in LONGEST_STEP / max(largest, LONGEST_STEP) * 0.5 ** np.arange(50):
                trial = self.at(now.coefficients + size * step, now.predictor + size * shift)
                if trial.deviance <= now.deviance + 1e-12 * (abs(now.deviance) + len(self.y)):
                    now = trial
                    break
            else:
                return None
            if largest < tolerance:
                return now
        return None
