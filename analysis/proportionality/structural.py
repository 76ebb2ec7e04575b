"""The structural model (Harley et al. 2001, equation 4): log series that share one latent abundance.

The parameters are the CPUE series' shapes, then phi, then every series' error variance. None is constrained, so that
a negative variance shows and the fit can be rejected. Arrays have a first axis of data sets, so that simulated ones
can be fitted together.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

REPLICATES, FEWEST_ADMISSIBLE = 1000, 50
MOST_NUMBERS = 4_000_000  # in one array of derivatives, which grows as the cube of the number of series


@dataclass(frozen=True)
class Structural:
    shapes: np.ndarray
    shape_se: np.ndarray
    phi: float
    variances: np.ndarray  # the surveys', then the CPUE series'
    variance_se: np.ndarray


def _outer(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left[..., :, None] * right[..., None, :]


def _traces(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The trace of the product of each matrix on the left with each on the right."""
    flat = (*left.shape[:2], left.shape[2] ** 2)
    return left.reshape(flat) @ right.swapaxes(2, 3).reshape(flat).swapaxes(1, 2)


@dataclass(frozen=True)
class _Model:
    samples: np.ndarray  # covariance matrices
    surveys: int

    @property
    def shapes(self) -> int:
        return self.samples.shape[1] - self.surveys

    def only(self, rows: np.ndarray) -> "_Model":
        return _Model(self.samples[rows], self.surveys)

    def loadings(self, shapes: np.ndarray) -> np.ndarray:
        return np.hstack([np.ones((len(shapes), self.surveys)), shapes])

    def implied(self, points: np.ndarray) -> np.ndarray:
        k, unit = self.shapes, np.eye(self.samples.shape[1])
        loadings = self.loadings(points[:, :k])
        return points[:, k, None, None] * _outer(loadings, loadings) + points[:, k + 1 :, None] * unit

    def discrepancy(self, points: np.ndarray) -> np.ndarray:
        """Less its constant terms. Infinite where the implied matrix is not a covariance."""
        values, vectors = np.linalg.eigh(self.implied(points))
        is_valid = values[:, 0] > 1e-12 * np.abs(values[:, -1])
        values[~is_valid] = 1
        along = (vectors * (self.samples @ vectors)).sum(axis=1)
        return np.where(is_valid, (np.log(values) + along / values).sum(axis=1), np.inf)

    def derivatives(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The gradient, the Hessian and the Hessian's expectation."""
        k, g, unit = self.shapes, self.surveys, np.eye(self.samples.shape[1])
        loadings, phi = self.loadings(points[:, :k]), points[:, k, None, None]
        inverse = np.linalg.inv(self.implied(points))
        slopes = np.empty((*points.shape, *unit.shape))  # of the implied matrix, for each parameter
        slopes[:, :k] = _outer(unit[g:], phi * loadings[:, None]) + _outer(phi * loadings[:, None], unit[g:])
        slopes[:, k] = _outer(loadings, loadings)
        slopes[:, k + 1 :] = _outer(unit, unit)
        misfit, scaled = inverse - inverse @ self.samples @ inverse, inverse[:, None] @ slopes
        expected = _traces(scaled, scaled)
        hessian = expected - 2 * _traces(misfit[:, None] @ slopes, scaled)
        hessian[:, :k, :k] += 2 * phi * misfit[:, g:, g:]
        hessian[:, :k, k] += 2 * np.einsum("rab,rb->ra", misfit[:, g:], loadings)
        hessian[:, k, :k] = hessian[:, :k, k]
        return np.einsum("rab,riab->ri", misfit, slopes), hessian, expected

    def starts(self) -> Iterator[np.ndarray]:
        """Moment estimates, then guesses that abundance explains a little or a lot of the surveys' variance."""
        s, g = self.samples, self.surveys
        totals, with_surveys = s.diagonal(axis1=1, axis2=2), s[:, g:, :g].mean(axis=2)
        i, j = np.triu_indices(g if g > 1 else self.shapes, 1)
        if g > 1:
            moment = s[:, i, j].mean(axis=1)
        else:
            with np.errstate(all="ignore"):
                moment = np.median(with_surveys[:, i] * with_surveys[:, j] / s[:, g + i, g + j], axis=1)
        least = totals[:, :g].min(axis=1)
        for phi in (np.where(np.isfinite(moment) & (moment != 0), moment, 0.6 * least), 0.3 * least, 0.9 * least):
            shapes = with_surveys / phi[:, None]
            variances = totals - phi[:, None] * self.loadings(shapes) ** 2
            points = np.column_stack([shapes, phi, variances])
            invalid = np.isinf(self.discrepancy(points))
            points[invalid, self.shapes + 1 :] = np.maximum(variances, 0.1 * totals)[invalid]
            yield points

    def _steps(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Newton's step, or scoring's where the Hessian is not positive; the gain it promises; and which it is."""
        gradient, hessian, expected = self.derivatives(points)
        scale = np.sqrt(expected.diagonal(axis1=1, axis2=2).clip(min=1e-300))
        hessian, expected = hessian / _outer(scale, scale), expected / _outer(scale, scale)
        is_convex = np.linalg.eigvalsh(hessian)[:, 0] > 1e-10
        steps = -(gradient / scale)[:, :, None]
        steps[is_convex] = np.linalg.solve(hessian[is_convex], steps[is_convex])
        if not is_convex.all():
            steps[~is_convex] = np.linalg.pinv(expected[~is_convex], hermitian=True) @ steps[~is_convex]
        steps = steps[:, :, 0] / scale
        return steps, -(gradient * steps).sum(axis=1), is_convex

    def descend(self, start: np.ndarray, iterations: int = 150) -> tuple[np.ndarray, np.ndarray]:
        """The minima and their discrepancies, which are infinite where none was found."""
        points, values = start.copy(), self.discrepancy(start)
        is_minimum, rows = np.zeros(len(points), bool), np.flatnonzero(np.isfinite(values))
        for _ in range(iterations):
            if not len(rows):
                break
            steps, gain, is_convex = self.only(rows)._steps(points[rows])
            has_arrived = gain < 1e-13
            points[rows[has_arrived]] += steps[has_arrived]
            is_stuck = ~has_arrived
            for size in 0.5 ** np.arange(30):
                if not len(trying := np.flatnonzero(is_stuck)):
                    break
                trials = points[rows[trying]] + size * steps[trying]
                found = self.only(rows[trying]).discrepancy(trials)
                is_lower = found < values[rows[trying]]
                moved = trying[is_lower]
                points[rows[moved]], values[rows[moved]], is_stuck[moved] = trials[is_lower], found[is_lower], False
            has_stopped = has_arrived | is_stuck
            is_minimum[rows] = has_stopped & is_convex & (gain < 1e-9)
            rows = rows[~has_stopped]
        return points, np.where(is_minimum, values, np.inf)

    def standard_errors(self, points: np.ndarray, years: int) -> np.ndarray:
        return np.sqrt(np.linalg.inv(self.derivatives(points)[1] * (years - 1) / 2).diagonal(axis1=1, axis2=2))


def fit_structural(log_series: np.ndarray, surveys: int) -> Structural | None:
    """`log_series` is years × series, with the surveys first. None if no start converges."""
    model = _Model(np.cov(log_series.T)[None], surveys)
    starts = np.vstack(list(model.starts()))
    points, values = model.only(np.zeros(len(starts), int)).descend(starts)
    if np.isinf(values).all():
        return None
    point, k = points[values.argmin()], model.shapes
    (se,) = model.standard_errors(point[None], len(log_series))
    return Structural(point[:k], se[:k], float(point[k]), point[k + 1 :], se[k + 1 :])


def admissible_shapes(log_series: np.ndarray, surveys: int, min_phi: float) -> tuple[np.ndarray, np.ndarray]:
    """Shapes and their s.e.s from the admissible fits to data sets × years × series.

    For speed, a later start is tried only where the earlier ones failed, and the search is short: one that runs on is
    nearly always heading for a negative variance.
    """
    centred, years = log_series - log_series.mean(axis=1, keepdims=True), log_series.shape[1]
    model = _Model(centred.swapaxes(1, 2) @ centred / (years - 1), surveys)
    first, *others = model.starts()
    (points, values), k = model.descend(first, iterations=20), model.shapes
    for start in others:
        failed = np.isinf(values)
        points[failed], values[failed] = model.only(failed).descend(start[failed], iterations=20)
    kept = np.isfinite(values) & (points[:, k:] > 0).all(axis=1) & (points[:, k] >= min_phi)
    return points[kept, :k], model.only(kept).standard_errors(points[kept], years)[:, :k]


def simulate_bias(fit: Structural, years: int, min_phi: float, seed: int) -> list[dict[str, float]]:
    """Each CPUE series' small-sample bias, by simulation from an admissible fit's own years, shapes and variances.

    Simulated fits are rejected by the same rules as real ones.
    """
    series, rng = len(fit.variances), np.random.default_rng(seed)
    surveys = series - len(fit.shapes)
    abundance = rng.normal(0, np.sqrt(fit.phi), (REPLICATES, years, 1))
    errors = rng.normal(0, np.sqrt(fit.variances), (REPLICATES, years, series))
    logs = abundance * np.concatenate([np.ones(surveys), fit.shapes]) + errors
    batches = np.array_split(logs, min(REPLICATES, 1 + 2 * REPLICATES * series**3 // MOST_NUMBERS))
    shapes, se = np.concatenate([admissible_shapes(batch, surveys, min_phi) for batch in batches], axis=1)
    if len(shapes) < FEWEST_ADMISSIBLE:
        return [{} for _ in fit.shapes]
    return [
        {
            "bias": misses.mean(),
            "bias_se": misses.std(ddof=1) / np.sqrt(len(misses)),
            "weighted_bias": np.average(misses, weights=weights),
        }
        for misses, weights in zip((shapes - fit.shapes).T, se.T**-2, strict=True)
    ]
