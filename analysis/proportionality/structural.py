"""The structural model (Harley et al. 2001, equation 4): log series that share one latent abundance.

The parameters are the CPUE series' shapes, then phi, then every series' error variance. None is constrained, so that
a negative variance shows and the fit can be rejected.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Structural:
    shapes: np.ndarray
    shape_se: np.ndarray
    phi: float
    variances: np.ndarray  # the surveys', then the CPUE series'
    variance_se: np.ndarray


@dataclass(frozen=True)
class _Model:
    sample: np.ndarray
    surveys: int

    @property
    def shapes(self) -> int:
        return len(self.sample) - self.surveys

    def implied(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        loadings = np.concatenate([np.ones(self.surveys), point[: self.shapes]])
        return loadings, point[self.shapes] * np.outer(loadings, loadings) + np.diag(point[self.shapes + 1 :])

    def discrepancy(self, point: np.ndarray) -> float:
        """Less its constant terms."""
        values, vectors = np.linalg.eigh(self.implied(point)[1])
        if values[0] <= 1e-12 * values[-1]:
            return np.inf
        return float(np.sum(np.log(values) + np.einsum("ji,jk,ki->i", vectors, self.sample, vectors) / values))

    def derivatives(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The gradient, the Hessian and the Hessian's expectation."""
        (loadings, implied), k, unit = self.implied(point), self.shapes, np.eye(len(self.sample))
        phi, inverse = point[k], np.linalg.inv(implied)
        crosses = [np.outer(row, loadings) + np.outer(loadings, row) for row in unit[self.surveys :]]
        slopes = np.array([*(phi * cross for cross in crosses), np.outer(loadings, loadings), *map(np.diag, unit)])
        misfit, scaled = inverse - inverse @ self.sample @ inverse, inverse @ slopes
        expected = np.einsum("iab,jba->ij", scaled, scaled)
        hessian = expected - 2 * np.einsum("iab,jba->ij", misfit @ slopes, scaled)
        hessian[:k, :k] += 2 * phi * misfit[self.surveys :, self.surveys :]
        hessian[:k, k] += 2 * misfit[self.surveys :] @ loadings
        hessian[k, :k] = hessian[:k, k]
        return np.einsum("ab,iab->i", misfit, slopes), hessian, expected

    def starts(self) -> Iterator[np.ndarray]:
        """Moment estimates, then guesses that abundance explains a little or a lot of the surveys' variance."""
        s, g = self.sample, self.surveys
        with_surveys, upper = s[g:, :g].mean(axis=1), np.triu_indices(g if g > 1 else self.shapes, 1)
        with np.errstate(all="ignore"):
            moment = (
                s[upper].mean() if g > 1 else np.median(np.outer(with_surveys, with_surveys)[upper] / s[g:, g:][upper])
            )
        for phi in (moment, 0.3 * s.diagonal()[:g].min(), 0.9 * s.diagonal()[:g].min()):
            if np.isfinite(phi) and phi:
                shapes = with_surveys / phi
                variances = s.diagonal() - phi * np.concatenate([np.ones(g), shapes**2])
                point = np.concatenate([shapes, [phi], variances])
                if np.isinf(self.discrepancy(point)):
                    point[self.shapes + 1 :] = np.maximum(variances, 0.1 * s.diagonal())
                yield point

    def descend(self, point: np.ndarray) -> np.ndarray | None:
        """Newton's method, or scoring where the Hessian is not positive. None if it finds no minimum."""
        value = self.discrepancy(point)
        for _ in range(150 if np.isfinite(value) else 0):
            gradient, hessian, expected = self.derivatives(point)
            scale = np.sqrt(expected.diagonal()).clip(min=1e-150)
            is_convex = np.linalg.eigvalsh(hessian / scale / scale[:, None])[0] > 1e-10
            step = (
                np.linalg.lstsq((hessian if is_convex else expected) / scale / scale[:, None], -gradient / scale)[0]
                / scale
            )
            if -gradient @ step < 1e-13:
                return point + step if is_convex else None
            for size in 0.5 ** np.arange(30):
                if (trial := self.discrepancy(point + size * step)) < value:
                    point, value = point + size * step, trial
                    break
            else:
                return point if is_convex and -gradient @ step < 1e-9 else None
        return None


def fit_structural(log_series: np.ndarray, surveys: int) -> Structural | None:
    """`log_series` is years × series, with the surveys first. None if no start converges."""
    model = _Model(np.cov(log_series.T), surveys)
    minima = [point for point in map(model.descend, model.starts()) if point is not None]
    if not minima:
        return None
    point, k = min(minima, key=model.discrepancy), model.shapes
    se = np.sqrt(np.linalg.inv(model.derivatives(point)[1] * (len(log_series) - 1) / 2).diagonal())
    return Structural(point[:k], se[:k], float(point[k]), point[k + 1 :], se[k + 1 :])
