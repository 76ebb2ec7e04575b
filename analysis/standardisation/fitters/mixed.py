"""The lognormal model with random intercepts, from cross-products: an iteration's cost does not depend on the records.

With g the ratios of the random variances to the residual one, V = I + Σ g ZZᵀ. The random term with most levels has a
diagonal ZᵀZ, so is absorbed level by level. The other random columns, the fixed columns and the response then go
through one Cholesky factorisation, whose diagonal gives the profiled likelihood (Bates et al. 2015).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.cholesky import Factorisation, Layout
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.information import MOST_CELLS, Coefficients, Covariance, Information, check_size
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.protocol import (
    ConvergenceError,
    Estimate,
    RandomEffect,
    Score,
    Terms,
    random_blocks,
)
from analysis.standardisation.records.weights import Weights
from analysis.standardisation.terms import Term

LARGEST_STRETCH = 30.0


@dataclass(frozen=True)
class Solution:
    """A mixed model's fit at one set of variance ratios."""

    deviance: float
    gradient: np.ndarray
    variance: float  # residual
    coefficients: np.ndarray
    fixed_factor: np.ndarray  # lower Cholesky factor of XᵀV⁻¹X
    pulls: list[np.ndarray]  # ZᵀV⁻¹(y − Xb) for each random term
    precisions: list[np.ndarray]  # and the diagonal of ZᵀV⁻¹Z, or for REML of ZᵀPZ

    def fixed_covariance(self) -> tuple[np.ndarray, float]:
        """The unscaled covariance of the fixed coefficients, and the residual variance that scales it."""
        return cho_solve((self.fixed_factor, True), np.eye(len(self.fixed_factor))), self.variance


def _polish(point: np.ndarray, gradient: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The point after one more Newton step, if that helps.

    Near the optimum the deviance changes by less than its rounding error, but its gradient does not.
    """
    free, here = np.flatnonzero(point > 0), gradient(point)
    if not len(free) or np.abs(here[free]).max() < 1e-8:
        return point
    curvature = np.array([(gradient(point + 1e-4 * step) - here)[free] / 1e-4 for step in np.eye(len(point))[free]])
    moved = point.copy()
    moved[free] = (point[free] - np.linalg.lstsq(curvature, here[free])[0]).clip(0, point[free] + 1)
    return moved if np.abs(gradient(moved)[free]).max() < np.abs(here[free]).max() else point


@dataclass(frozen=True)
class Problem:
    """The cross-products of one mixed model.

    Z is the largest random term, and U is the other random columns, then the fixed ones, then the response.
    """

    records: int
    weights: Weights
    counts: np.ndarray  # the weight of the records in each level of the absorbed term
    absorbed: np.ndarray  # its Zᵀ U
    gram: np.ndarray  # Uᵀ U
    sizes: list[int]  # levels of each other random term

    def solve(self, ratios: np.ndarray, reml: bool) -> Solution:
        """The fit at these ratios of each random variance to the residual one, by REML or else by ML."""
        q, width = sum(self.sizes), len(self.gram)
        shrink = 1 / (1 + ratios[0] * self.counts)
        scaled = self.absorbed * np.sqrt(ratios[0] * shrink)[:, None]
        reduced = self.gram - scaled.T @ scaled
        scale = np.concatenate([np.repeat(np.sqrt(ratios[1:]), self.sizes), np.ones(width - q)])
        system = reduced * scale * scale[:, None]
        system[np.arange(q), np.arange(q)] += 1
        lower = cholesky(system, lower=True, overwrite_a=True, check_finite=False)
        solved = solve_triangular(lower[:-1, :-1], lower[-1, :-1], lower=True, trans="T", check_finite=False)
        integrated = width - 1 if reml else q
        df = self.weights.mean * (self.records - (integrated - q))
        variance = lower[-1, -1] ** 2 / df
        log_determinant = -np.log(shrink).sum() + 2 * np.log(lower.diagonal()[:integrated]).sum()

        crossed = np.vstack([self.absorbed * shrink[:, None], reduced[:q]]) * scale
        pulls = crossed @ np.append(-solved, 1)
        precisions = np.concatenate([self.counts * shrink, reduced.diagonal()[:q]])
        if integrated:
            corner = lower[:integrated, :integrated]
            whitened = solve_triangular(corner, crossed[:, :integrated].T, lower=True, check_finite=False)
            precisions -= np.einsum("ij,ij->j", whitened, whitened)
        ends = np.cumsum([len(self.counts), *self.sizes])[:-1]

        return Solution(
            deviance=log_determinant + df * (1 + np.log(2 * np.pi * variance)) - self.weights.sum_of_log_precisions,
            gradient=np.array([part.sum() for part in np.split(precisions - pulls**2 / variance, ends)]),
            variance=variance,
            coefficients=solved[q:],
            fixed_factor=lower[q:-1, q:-1],
            pulls=np.split(pulls, ends),
            precisions=np.split(precisions, ends),
        )

    def optimise(self, start: np.ndarray, reml: bool) -> tuple[np.ndarray, Solution]:
        """The variance ratios g that minimise the deviance, and the fit at them.

        The search is on log(1 + g × records per level), which reaches zero exactly and has a curvature near the number
        of levels.
        """
        levels = np.array([len(self.counts), *self.sizes])
        per_level, unit = self.weights.mean * self.records / levels, np.sqrt(levels)

        def ratios(point: np.ndarray) -> np.ndarray:
            return np.expm1(point / unit) / per_level

        @lru_cache(maxsize=3)  # the search, its checks and the polish come back to the same points
        def solved(*point: float) -> Solution:
            return self.solve(ratios(np.array(point)), reml)

        def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
            solution = solved(*point)
            return solution.deviance - baseline, solution.gradient * np.exp(point / unit) / per_level / unit

        try:
            point = np.log1p(start * per_level) * unit
            baseline = solved(*point).deviance
            for _ in range(3):  # a restart clears a poor estimate of the curvature
                bounds = [(0, LARGEST_STRETCH * u) for u in unit]
                result = minimize(
                    objective,
                    point,
                    jac=True,
                    method="L-BFGS-B",
                    bounds=bounds,
                    options={"ftol": 0, "gtol": 1e-4, "maxiter": 200, "maxls": 8},
                )
                point, gradient = result.x, objective(result.x)[1]
                # The gradient is in standard errors, roughly. At zero, only a gradient that leads inwards counts.
                if np.abs(np.where(point > 0, gradient, gradient.clip(max=0))).max() < 5e-3:
                    point = _polish(point, lambda point: objective(point)[1])
                    return ratios(point), solved(*point)
        except LinAlgError:
            pass
        raise ConvergenceError(
            "The mixed model did not converge: the random terms may leave almost no residual variance. Simplify them."
        )


class Mixed(LeastSquares):
    """The `Fitter` for the lognormal with random intercepts. Terms are compared by ML, and the final fit is REML."""

    def __init__(self, design: Design, per: str | None, random: Sequence[Term]) -> None:
        super().__init__(design, per)
        self._listed = random_blocks(design, random)
        self._random = sorted(self._listed, key=lambda block: -block.size)
        self._ratios: dict[Terms, np.ndarray] = {}

    def _check_size(self, blocks: Sequence[Block]) -> None:
        check_size(self._random[0], sum(block.size for block in (*self._random[1:], *blocks)))

    def prepare(self, models: Sequence[Terms]) -> None:
        self._check_size([])
        groups = [[*self.columns.design.blocks(terms), self.response] for terms in models]
        room = MOST_CELLS // self._random[0].size
        self.columns.products.fetch([*self._random, *g] for g in groups if sum(block.size for block in g) <= room)

    def _problem(self, columns: Factorisation) -> Problem:
        self._check_size(columns.blocks)
        first, *rest = self._random
        kept = *(np.arange(block.size) for block in self._random), *columns.kept, np.arange(1)
        layout = Layout((*self._random, *columns.blocks, self.response), kept)
        counts, products = layout.cross_products(self.columns.products.sums, first)
        sizes = [block.size for block in rest]
        return Problem(self.n, self.weights, counts, products[: first.size], products[first.size :], sizes)

    def _start(self, terms: Terms) -> np.ndarray:
        return self._ratios.get(terms, self._ratios.get(terms[:-1], np.full(len(self._random), 0.1)))

    def score(self, terms: Terms) -> Score:
        columns = self.columns(terms)
        self._ratios[terms], solution = self._problem(columns).optimise(self._start(terms), reml=False)
        aic = solution.deviance + 2 * (columns.rank + len(self._random) + 1)
        total = solution.variance * (1 + self._ratios[terms].sum())
        return Score(solution.deviance, columns.rank, aic, 1.0, solution.variance, None, total, len(self._random))

    def estimate(self, terms: Terms) -> Estimate:
        columns = self.columns(terms)
        ratios, solution = self._problem(columns).optimise(self._start(terms), reml=True)
        variance, coefficients = solution.variance, solution.coefficients.copy()
        coefficients[0] += self.centre
        by_term = zip(self._random, ratios, solution.pulls, solution.precisions, strict=True)
        random = {
            block: RandomEffect(
                block, np.sqrt(g * variance), g * pull, np.sqrt(variance * (g - g**2 * precision).clip(min=0))
            )
            for block, g, pull, precision in by_term
        }
        return Estimate(
            columns,
            coefficients,
            solution.fixed_covariance,
            tuple(random[block] for block in self._listed),
            find_joint=partial(self._joint, columns, list(random.values()), variance),
        )

    def _joint(self, columns: Factorisation, random: Sequence[RandomEffect], variance: float) -> Covariance:
        layout = Coefficients.of(columns, self._listed)
        penalty = sum(layout.penalties[effect.block.term, 0] / max(effect.sd**2, 1e-14 * variance) for effect in random)
        return Covariance(Information.of(layout, self.columns.products.sums).over(variance), np.asarray(penalty))
