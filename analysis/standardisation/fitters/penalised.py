"""Random intercepts and smooths, in every family."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.fitters.families.base import Family, Response
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.information import Coefficients, Covariance, DenseCovariance, Information, Penalty
from analysis.standardisation.fitters.laplace import Laplace, Mode, Quadratic
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.protocol import (
    ByBlock,
    ConvergenceError,
    Estimate,
    Fitted,
    Fitter,
    RandomEffect,
    Score,
    Terms,
    Tuning,
    random_blocks,
)
from analysis.standardisation.pickling import Constant
from analysis.standardisation.terms import Term

Start = tuple[ByBlock, dict[Penalty, float], np.ndarray]  # coefficients, log penalties, the family's parameters

FIRST_LOG_PENALTY = 2.0  # an s.d. of 0.37 on the scale of the link
MOST_TO_EXTEND, MOST_TO_REFINE = 8.0, 13.0  # log penalties to start from: with a new term, and with the same terms
NO_FREEDOM = 1e-3  # a random term with fewer effective degrees of freedom has a variance of zero


@dataclass(frozen=True)
class Solution:
    """One penalised model's fit, in the same form for every family, and with or without spatial fields."""

    layout: Coefficients
    coefficients: np.ndarray
    precisions: dict[Penalty, float]  # the multiplier of each penalty
    covariance: Covariance | DenseCovariance
    dispersion: float
    log_likelihood: float  # given the random effects
    family: Family
    parameters: np.ndarray | None  # the family's own, where a search found them
    unexplained: float = np.nan  # this and the next serve selection
    residual_variance: float = np.nan  # on the scale of the link

    def _shrinkage(self, penalty: Penalty) -> float:
        """How many degrees of freedom a penalty takes from its term."""
        return self.precisions[penalty] * float(self.layout.penalties[penalty] @ self.covariance.variances)

    @property
    def freedom(self) -> float:
        """The effective degrees of freedom of the terms."""
        return self.layout.rank - sum(map(self._shrinkage, self.precisions))

    def estimate(self, columns: Factorisation, random: Sequence[Block], no_freedom: float = NO_FREEDOM) -> Estimate:
        """The fit as it is reported. `columns` are its fixed ones, and `random` its random terms in their order."""
        effects, fixed = [], self.covariance.columns[: columns.rank, : columns.rank]
        for block in random:
            place, penalty = self.layout.places[block], (block.term, 0)
            sd = self.precisions[penalty] ** -0.5 if block.size - self._shrinkage(penalty) > no_freedom else 0.0
            effects.append(RandomEffect(block, sd, self.coefficients[place], np.sqrt(self.covariance.variances[place])))
        log_penalties = {penalty: np.log(precision) for penalty, precision in self.precisions.items()}
        return Estimate(
            columns,
            self.coefficients[: columns.rank],
            Constant((fixed / self.dispersion, self.dispersion)),
            tuple(effects),
            Constant(self.covariance),
            None if self.parameters is None else Tuning(log_penalties, self.parameters),
        )


class Penalised(Fitter):
    """The `Fitter` for smooths in any family, and for random intercepts in any but the lognormal.

    `plain` is the fitter of the same family without penalties, which knows its response and its residuals.
    """

    def __init__(self, plain: Fitter, random: Sequence[Term]) -> None:
        self.plain, self.columns, self.family, self.per = plain, plain.columns, plain.family, plain.per
        self.columns.is_penalised = True
        self._random = random_blocks(self.columns.design, random)
        self._latest: dict[Terms, Solution] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Leave the solutions of the models on the way to the final one out of a pickle."""
        return vars(self) | {"_latest": {}}

    def prepare(self, models: Sequence[Terms]) -> None:
        self.plain.prepare(models)

    @abstractmethod
    def _solve(self, layout: Coefficients, is_final: bool) -> Solution: ...

    def _solution(self, terms: Terms, is_final: bool = False) -> Solution:
        if is_final or terms not in self._latest:
            earlier = self._latest.get(terms)
            layout = earlier.layout if earlier else Coefficients.of(self.columns(terms), self._random)
            solution = self._solve(layout, is_final)
            # Rival candidates are dropped, since each covariance can be large.
            self._latest = {known: s for known, s in self._latest.items() if known == terms[: len(known)]}
            self._latest[terms] = solution
        return self._latest[terms]

    def score(self, terms: Terms) -> Score:
        solution = self._solution(terms)
        freedom, deviance = solution.freedom, -2 * solution.log_likelihood
        aic = deviance + 2 * (freedom + len(self.family.bounds))
        variances = [1 / solution.precisions[block.term, 0] for block in self._random]
        total = solution.residual_variance + sum(variances) if variances else None
        return Score(deviance, self.columns(terms).rank, aic, 1.0, solution.unexplained, freedom, total)

    def coefficients(self, terms: Terms) -> ByBlock:
        solution = self._latest.get(terms) or self._solve(Coefficients.of(self.columns(terms), self._random), False)
        return solution.layout.spread(solution.coefficients)

    def estimate(self, terms: Terms) -> Estimate:
        solution = self._solution(terms, is_final=True)
        self.family = self.plain.family = solution.family
        return solution.estimate(self.columns(terms), self._random)

    def fitted(self, estimate: Estimate) -> Fitted:
        return self.plain.fitted(estimate)

    def residuals(self, estimate: Estimate, fitted: Fitted, rng: np.random.Generator) -> np.ndarray:
        return self.plain.residuals(estimate, fitted, rng)

    def separated(self, estimate: Estimate, fitted: Callable[[], Fitted]) -> np.ndarray | None:
        return self.plain.separated(estimate, fitted)


class PenalisedLeastSquares(Penalised):
    """The lognormal's. It needs only cross-products, so it works where the records stay in an engine."""

    plain: LeastSquares

    def _solve(self, layout: Coefficients, is_final: bool) -> Solution:
        plain, products = self.plain, self.columns.products
        products.fetch([[*layout.blocks, plain.response]])
        information = Information.of(layout, products.sums)
        pulls = layout.gather({block: products(block, plain.response)[:, 0] for block in layout.blocks})
        free = int(np.sum(~layout.is_penalised))  # the coefficients that have no penalty
        quadratic = Quadratic(information, np.zeros(layout.rank), pulls, (plain.total, free + plain.freedom(free)))
        try:
            ratios, _ = quadratic.best_penalties(np.full(len(layout.penalties), FIRST_LOG_PENALTY))
            coefficients, _, loss = quadratic.solve(ratios)
        except LinAlgError:
            raise ConvergenceError(
                "The smooth and random terms leave almost no residual variance. Use fewer."
            ) from None
        penalty, (variance, _) = quadratic.penalty(ratios), quadratic.residual_variance(loss)
        squares = max(plain.total + loss - penalty @ coefficients**2, 1e-15 * plain.total)
        coefficients[0] += plain.centre
        return Solution(
            layout,
            coefficients,
            dict(zip(layout.penalties, np.exp(ratios) / variance, strict=True)),
            Covariance(information.over(variance), penalty / variance),
            variance,
            plain.log_likelihood(squares),
            self.family,
            None,
            squares,
            squares / plain.size,
        )


class PenalisedGlm(Penalised):
    """That of the other families, and of a censored lognormal.

    Each model starts from the fit of the longest that it extends.
    """

    plain: Glm
    held: Tuning | None = None  # variances and family parameters that are taken as known

    def __init__(self, plain: Glm, random: Sequence[Term]) -> None:
        super().__init__(plain, random)
        self._response = plain.response
        self._starts: dict[tuple[Block, ...], Start] = {}
        self._null: tuple[Mode, Response] | None = None
        self._last: Information | None = None  # of the model that was fitted last

    def __getstate__(self) -> dict[str, Any]:
        """Leave the null model, which has several values for each record, and the information out of a pickle."""
        return super().__getstate__() | {"_null": None, "_last": None}

    def _mode(self, layout: Coefficients, is_final: bool) -> tuple[Mode, Response]:
        """The best mode, and the response of the records or cells to which it was fitted."""
        plain, fixed = self.plain, layout.blocks[: len(layout.blocks) - len(layout.random)]
        level, initial = plain.first_guess
        afresh: Start = {fixed[0]: np.array([level])}, {}, initial
        shorter = (self._starts[fixed[:i]] for i in range(len(fixed), 0, -1) if fixed[:i] in self._starts)
        coefficients, log_penalties, parameters = next(shorter, afresh)
        start = layout.gather(coefficients)
        laplace = Laplace(plain.likelihood(layout, not self.family.has_free_shape), layout, self.family, self._response)
        try:
            if self.held:
                known = [self.held.log_penalties.get(penalty, FIRST_LOG_PENALTY) for penalty in layout.penalties]
                mode = laplace.mode(start, np.array(known), self.held.parameters, tolerance=1e-3)
            else:
                # Another term may raise a variance that was zero, and from zero there is no gradient to follow.
                most = MOST_TO_REFINE if fixed in self._starts else MOST_TO_EXTEND
                first = [min(log_penalties.get(penalty, FIRST_LOG_PENALTY), most) for penalty in layout.penalties]
                nearby = self._last if self._last and self._last.coefficients is layout else None
                mode = laplace.fit(start, np.array(first), parameters, is_final, nearby)
                self._last = None if is_final else mode.quadratic.information
        except LinAlgError:
            names = ", ".join(str(block.term) for block in layout.blocks[1:]) or "the intercept"
            raise ConvergenceError(
                f"The fit of {names} did not converge. Look for extreme catches or values of the terms, or use fewer "
                "smooth and random terms."
            ) from None
        self._starts[fixed] = (
            layout.spread(mode.coefficients),
            dict(zip(layout.penalties, mode.log_penalties, strict=True)),
            mode.parameters,
        )
        return mode, laplace.likelihood.response

    def _solve(self, layout: Coefficients, is_final: bool) -> Solution:
        of_null = Coefficients.of(self.plain.columns(()), layout.random)
        null, of_null_rows = self._null = self._null or self._mode(of_null, is_final=False)
        is_null = layout.blocks == of_null.blocks and not is_final
        mode, of_rows = self._null if is_null else self._mode(layout, is_final)
        family, dispersion = mode.point.distribution
        if is_final:
            self.plain.release()

        # A deviance depends on the family's shape, so the null model's is taken at this model's.
        if family.is_censored:
            deviance = family.deviance(of_rows, family.expected(mode.point.predictor))
            null_deviance = family.deviance(of_null_rows, family.expected(null.point.predictor))
        else:
            deviance = family.deviance_from(self._response, dispersion * mode.point.total)
            null_total = family.kernel(of_null_rows, null.point.predictor, 1.0).total
            null_deviance = family.deviance_from(self._response, null_total)

        return Solution(
            layout,
            mode.coefficients,
            dict(zip(layout.penalties, np.exp(mode.log_penalties), strict=True)),
            mode.covariance,
            dispersion,
            mode.log_likelihood,
            family,
            mode.parameters,
            deviance / null_deviance,
            # The same for all, so that only random terms count.
            self._response.size / (null.point.mean_information * of_null_rows.size),
        )
