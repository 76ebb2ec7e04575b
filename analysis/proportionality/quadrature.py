"""The structural likelihood of a population's series, with their shapes and errors integrated out.

A population is one stock, species and age. Its unknowns are, in order, its CPUE series' shapes, the log s.d. of log
abundance, and every series' log error s.d., the surveys' first. Each is normal, with the mean and s.d. of its kind.
The integral over them is by adaptive quadrature: Sobol points, placed where a normal approximation to the likelihood
says that the integrand is. That approximation only places the points. The likelihood at each is exact.

Populations with the same numbers of series are integrated together, in arrays of populations × unknowns × points.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

SHAPE, ABUNDANCE, SURVEY_ERROR, CPUE_ERROR = KINDS = range(4)
POINTS, POINTS_FOR_MANY, MANY_UNKNOWNS = 256, 1024, 11
LOGISTIC_SCALE = 0.58  # a little wider than a standard normal, and with longer tails
LOG_SD_LIMIT = 9  # keeps a wild trial step from overflowing
LEAST_SD = 0.05  # points that are less spread than this cannot show the likelihood's curvature


@dataclass(frozen=True)
class Population:
    logs: np.ndarray  # years × series, with the surveys first, and NaN where a series has no value
    surveys: int


def contrasts(logs: np.ndarray) -> Iterator[np.ndarray]:
    """Independent differences between years, which are free of each series' catchability (Helmert's contrasts).

    Each year is set against the mean of earlier ones that have all its series, the fullest years coming first. That
    loses nothing if the gaps are nested. Otherwise a year may have to start a new chain, at the cost of one contrast.
    """
    chains: list[list[np.ndarray]] = []
    logs = logs[~np.isnan(logs).all(axis=1)]
    for year in logs[np.argsort(np.isnan(logs).sum(axis=1), kind="stable")]:
        chain = next((chain for chain in chains if not np.isnan(chain[-1][~np.isnan(year)]).any()), None)
        if chain is None:
            chains.append([year])
        else:
            yield (year - np.mean(chain, axis=0)) * np.sqrt(len(chain) / (len(chain) + 1))
            chain.append(year)


def _transposed(matrices: np.ndarray) -> np.ndarray:
    return matrices.swapaxes(1, 2)


@dataclass(frozen=True)
class Integrated:
    log_likelihood: float
    gradient: np.ndarray  # for the means of the four kinds, then their s.d.s
    unknowns: np.ndarray  # at each point
    gradients: np.ndarray  # of the log-likelihood, at each point
    weights: np.ndarray  # populations × 1 × points, summing to 1 for each population


class Batch:
    """Populations that have the same numbers of surveys and of CPUE series."""

    def __init__(self, populations: Sequence[Population], points: int | None = None) -> None:
        self.surveys, series = populations[0].surveys, populations[0].logs.shape[1]
        self.shapes = series - self.surveys
        self.kinds = np.repeat(KINDS, [self.shapes, 1, self.surveys, self.shapes])

        # A block is the contrasts of one population that have the same series.
        blocks = []
        for owner, population in enumerate(populations):
            rows = np.array(list(contrasts(population.logs)))
            for has in np.unique(~np.isnan(rows), axis=0):
                own = np.nan_to_num(rows[(np.isnan(rows) != has).all(axis=1)])
                blocks.append((owner, has[:, None], [[len(own)]], own.T @ own))
        self.owners, self.has, self.counts, self.products = map(np.array, zip(*blocks, strict=True))
        self.first_blocks = np.searchsorted(self.owners, range(len(populations)))

        # Each population's points are shifted by its own amount, so that their errors do not add up.
        size, rng = len(self.kinds), np.random.default_rng(1)
        points = points or (POINTS if size < MANY_UNKNOWNS else POINTS_FOR_MANY)
        uniform = (qmc.Sobol(size, seed=rng).random(points // 2).T + rng.random((len(populations), size, 1))) % 1
        uniform = np.concatenate([uniform, 1 - uniform], axis=2)
        self.points = LOGISTIC_SCALE * np.log(uniform / (1 - uniform))
        densities = uniform * (1 - uniform) / LOGISTIC_SCALE * np.sqrt(2 * np.pi)
        self.log_volumes = -np.log(densities).sum(axis=1, keepdims=True) - np.log(points)

        # The approximation: the log-likelihood's gradient is taken to be intercept − curvature × unknowns.
        self.intercept = np.zeros((len(populations), size, 1))
        self.curvature = np.zeros((len(populations), size, size))

    def likelihood(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each population's log-likelihood at each point, less its constant, and the gradient."""
        has_gaps, k = len(self.owners) > len(unknowns), self.shapes
        own = unknowns[self.owners] if has_gaps else unknowns
        loadings = np.concatenate([np.ones_like(own[:, :1]).repeat(self.surveys, axis=1), own[:, :k]], axis=1)
        log_sds = own[:, k:].clip(-LOG_SD_LIMIT, LOG_SD_LIMIT)
        inverses = np.exp(-2 * log_sds)
        inverse_phi, precisions = inverses[:, :1], inverses[:, 1:] * self.has
        squares = self.products.diagonal(axis1=1, axis2=2)[:, :, None]

        # Given the series, log abundance has this variance, and these expected sums of products with them and itself.
        weighted = loadings * precisions
        variance = 1 / (inverse_phi + (weighted * loadings).sum(axis=1, keepdims=True))
        with_series = self.products @ weighted * variance
        explained = (weighted * with_series).sum(axis=1, keepdims=True)
        with_itself = (self.counts + explained) * variance

        log_determinant = 2 * (log_sds[:, :1] + _transposed(self.has) @ log_sds[:, 1:]) - np.log(variance)
        values = (explained - _transposed(squares) @ precisions - self.counts * log_determinant) / 2
        unexplained = with_series - loadings * with_itself
        for_errors = precisions * (squares - loadings * (with_series + unexplained)) - self.counts * self.has
        for_abundance = with_itself * inverse_phi - self.counts
        gradients = np.concatenate([(precisions * unexplained)[:, self.surveys :], for_abundance, for_errors], axis=1)
        if has_gaps:
            return np.add.reduceat(values, self.first_blocks), np.add.reduceat(gradients, self.first_blocks)
        return values, gradients

    def integrate(self, means: np.ndarray, sds: np.ndarray) -> Integrated:
        """The integral is over standard scores, (unknown − mean) / s.d., so that an s.d. may be zero."""
        mean, sd, unit = means[self.kinds, None], sds[self.kinds, None], np.eye(len(self.kinds))
        root = _transposed(np.linalg.inv(np.linalg.cholesky(unit + sd * self.curvature * sd.T)))
        covariance, pull = root @ _transposed(root), self.intercept - self.curvature @ mean
        centre = covariance @ (sd * pull)
        scores = centre + root @ self.points
        unknowns = mean + sd * scores
        values, gradients = self.likelihood(unknowns)
        terms = values - (scores**2).sum(axis=1, keepdims=True) / 2 + self.log_volumes
        largest = terms.max(axis=2, keepdims=True)
        weights = np.exp(terms - largest)
        totals = weights.sum(axis=2, keepdims=True)
        weights /= totals
        value = (largest + np.log(totals)).sum() + np.log(root.diagonal(axis1=1, axis2=2)).sum()

        # The gradient with the scores held, then the parts that come from the movement of their centre and their root.
        for_mean, for_sd = gradients @ _transposed(weights), (gradients * scores) @ _transposed(weights)
        for_scores = (sd * gradients - scores) * weights
        for_centre = covariance @ for_scores.sum(axis=2, keepdims=True)
        bent = self.curvature @ (sd * for_centre)
        for_mean -= bent
        for_sd += for_centre * (pull - self.curvature @ (sd * centre)) - centre * bent
        for_root = _transposed(root) @ (for_scores @ _transposed(self.points)) + unit
        for_precision = root @ (np.triu(for_root) - unit * for_root / 2) @ _transposed(root)
        for_sd -= ((for_precision + _transposed(for_precision)) * self.curvature) @ sd
        gradient = np.concatenate([np.bincount(self.kinds, part.sum(axis=(0, 2))) for part in (for_mean, for_sd)])
        return Integrated(float(value), gradient, unknowns, gradients, weights)

    def _approximate(self, unknowns: np.ndarray, gradients: np.ndarray, weights: np.ndarray) -> None:
        """Regress the gradient on the unknowns. Where the likelihood curves upwards, it is taken as flat."""
        centre = unknowns @ _transposed(weights)
        offsets = unknowns - centre
        spread = (offsets * weights) @ _transposed(offsets) + 1e-12 * np.eye(len(self.kinds))
        slopes = np.linalg.solve(spread, (offsets * weights) @ _transposed(gradients))
        values, vectors = np.linalg.eigh(-(slopes + _transposed(slopes)) / 2)
        self.curvature = vectors * values.clip(min=0)[:, None] @ _transposed(vectors)
        self.intercept = gradients @ _transposed(weights) + self.curvature @ centre

    def place_at_modes(self, means: np.ndarray, sds: np.ndarray) -> None:
        """Place the points about each integrand's peak, as Laplace's approximation would."""
        mean, sd, size = means[self.kinds, None], sds[self.kinds, None], self.intercept.shape

        def objective(flat: np.ndarray) -> tuple[float, np.ndarray]:
            values, gradients = self.likelihood(mean + sd * flat.reshape(size))
            return flat @ flat / 2 - values.sum(), flat - (sd * gradients).ravel()

        modes = minimize(objective, np.zeros(self.intercept.size), jac=True, method="L-BFGS-B").x.reshape(size)
        near = mean + sd * modes + 1e-3 * self.points
        self._approximate(near, self.likelihood(near)[1], np.full_like(self.log_volumes, 1 / near.shape[2]))

    def adapt(self, means: np.ndarray, sds: np.ndarray) -> None:
        """Move the points towards each integrand's mean and spread, which a skewed one does not have at its peak."""
        found = self.integrate(means, np.abs(sds).clip(min=LEAST_SD))
        weights = found.weights**0.7  # evened out, so that a few points cannot decide
        self._approximate(found.unknowns, found.gradients, weights / weights.sum(axis=2, keepdims=True))
