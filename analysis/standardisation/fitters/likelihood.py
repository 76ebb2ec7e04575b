"""One model's log-likelihood, with its gradient and information, from one pass over the records.

The fitters of every family but the plain lognormal see the records only through this. So they are the same whether the
pass is made by NumPy, by compiled loops or by an engine.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from analysis.standardisation.design.cholesky import Layout, Products
from analysis.standardisation.design.matrix import DesignMatrix, Summands
from analysis.standardisation.design.sums import Design
from analysis.standardisation.engine.design import EngineDesign
from analysis.standardisation.engine.matrix import EngineMatrix
from analysis.standardisation.fitters.families.base import Family, Response

LONGEST_STEP = 5.0  # on the linear predictor. A longer one can raise the likelihood and still strand some records
# Loading the compiled loops takes about a second, and compiling them a few more. Fewer records would not repay that.
FEWEST_TO_COMPILE = 200_000

Distribution = tuple[Family, float]  # a family with its shape, and a dispersion


def matrix_for(design: Design, layout: Layout, pooled_from: int = 0) -> DesignMatrix:
    """The quickest form of the design matrix for these records. Cells may be `pooled_from` many more records."""
    if isinstance(design, EngineDesign):
        return EngineMatrix(design, layout)
    is_large = max(len(design), min(pooled_from, 10 * len(design))) >= FEWEST_TO_COMPILE
    if is_large and find_spec("numba"):  # which has no wheel for a Mac with an Intel processor
        return import_module("analysis.standardisation.design.compiled").CompiledMatrix(design, layout)
    return DesignMatrix(design, layout)


@dataclass(frozen=True)
class Point:
    """The sums of the kernel and its derivatives, at one set of coefficients."""

    coefficients: np.ndarray
    distribution: Distribution
    predictor: np.ndarray  # of each record
    total: float
    gradient: np.ndarray
    products: Products | None  # the observed information, if it was asked for
    mean_information: float  # of a record, at a weight of 1
    least_information: float
    shift: float  # the largest change in any record's predictor since an earlier point
    beside: Sequence[tuple[float, np.ndarray]]  # the total and the gradient under other distributions


@dataclass(frozen=True)
class Step:
    """Where a search along a Newton step ended."""

    point: Point
    size: float  # the share of the step that was taken
    shift: float  # the whole step's largest change in a live record's predictor; below zero if none is live


class Likelihood:
    """One model's columns, with the responses and offsets of its records, or of its cells."""

    def __init__(self, matrix: DesignMatrix, response: Response, offset: np.ndarray) -> None:
        self.matrix, self.response, self.offset = matrix, response, offset
        self._responses: dict[int, Response] = {}

    def _of(self, rows: slice) -> Response:
        """The response of one of the matrix's pieces. It is kept, with whatever the family has worked out from it."""
        if rows.start not in self._responses:
            self._responses[rows.start] = self.response[rows]
        return self._responses[rows.start]

    def at(
        self,
        coefficients: np.ndarray,
        distribution: Distribution,
        since: Point | None = None,
        with_products: bool = True,
        beside: Sequence[Distribution] = (),
    ) -> Point:
        """The point at these coefficients. Its `shift` is measured from the point `since`."""

        def summands(rows: slice, predictor: np.ndarray) -> Summands:
            own = self._of(rows)
            kernels = [family.kernel(own, predictor, dispersion) for family, dispersion in (distribution, *beside)]
            information = kernels[0].information
            return Summands(
                [information, *(kernel.log_likelihood for kernel in kernels)],
                [information / own.weights.times(-1.0), *([abs(predictor - since.predictor[rows])] if since else [])],
                [kernel.score for kernel in kernels],
                information if with_products else None,
            )

        with np.errstate(all="ignore"):  # a step that is too long overflows, and is then shortened
            found = self.matrix.gather(coefficients, self.offset, summands)
        (information, total, *totals), (gradient, *gradients) = found.totals, found.by_column
        return Point(
            coefficients,
            distribution,
            found.predictor,
            total,
            gradient,
            found.products,
            information / self.response.size,
            -found.largest[0],
            found.largest[1] if since else 0.0,
            list(zip(totals, gradients, strict=True)),
        )

    def products(self, point: Point) -> Products:
        """The observed information at a point. It takes another pass if it was not asked for there."""
        products = point.products or self.at(point.coefficients, point.distribution).products
        assert products
        return products

    def expected(self, point: Point, with_products: bool) -> tuple[float, Products | None]:
        """Pearson's statistic at a point, and perhaps the expected information. Both are at a dispersion of 1."""
        family, _ = point.distribution

        def summands(rows: slice, predictor: np.ndarray) -> Summands:
            own, mean = self._of(rows), family.mean(predictor)
            squares = (own.y - mean) ** 2 if own.spread is None else (own.y - mean) ** 2 + own.spread
            weights = own.weights.times(family.derivatives(own.y, mean)[1]) if with_products else None
            return Summands([own.weights.times(squares / family.variance(mean))], weights=weights)

        found = self.matrix.gather(point.coefficients, self.offset, summands)
        return found.totals[0], found.products

    def _live_shift(self, start: Point, end: Point, least: float) -> float:
        """The largest shift among records that are live: not yet fitted all but exactly, with less than `least`."""
        if start.least_information >= least:
            return end.shift
        family, dispersion = start.distribution

        def summands(rows: slice, predictor: np.ndarray) -> Summands:
            own = self._of(rows)
            here = family.kernel(own, predictor, dispersion)
            is_exact = family.is_limit(own) & (np.maximum(abs(here.score), here.information) < own.weights.times(least))
            return Summands(largest=[np.where(is_exact, -1.0, abs(end.predictor[rows] - predictor))])

        with np.errstate(all="ignore"):
            return self.matrix.gather(start.coefficients, self.offset, summands).largest[0]

    def climb(
        self,
        start: Point,
        along: Callable[[float], Point],
        height: Callable[[Point], float],
        least_information: float,
        share_of_exact: float = 0.0,
    ) -> Step | None:
        """Take a step, halved until it does not lower the height; None if it always does.

        `along` gives the point at a share of the step. A record with less than `least_information` is on its way to an
        infinite predictor, so only `share_of_exact` of its shift counts.
        """
        point = along(1.0)
        shift = self._live_shift(start, point, least_information)
        shift = max(shift, share_of_exact * point.shift) if share_of_exact else shift
        lowest = height(start) - 1e-11 * (abs(start.total) + self.response.size)  # which allows for rounding
        for size in LONGEST_STEP / max(shift, LONGEST_STEP) * 0.5 ** np.arange(40 if np.isfinite(shift) else 0):
            point = point if size == 1 else along(size)
            if height(point) >= lowest:
                return Step(point, size, shift)
        return None
