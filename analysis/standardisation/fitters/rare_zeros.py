"""When a binomial part has too few zero catches to estimate its terms, and the weak penalty that it then takes."""

from collections.abc import Iterable

import numpy as np

from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.design.moments import Moment
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Binomial
from analysis.standardisation.records.arrays import picked
from analysis.standardisation.terms import YEAR, Term

RARE = 0.1  # the share of zeros, in the years that have any, below which a part may take the penalty
ZEROS_A_COEFFICIENT = 10  # fewer are too few, by the usual rule for logistic regression
MOST_DISCOUNT = 0.005
# Where this many zeros are due, finding none is no accident, even if their true rate there is a quarter of the usual.
SURELY_SOME = 20


def rare_zeros(design: Design, terms: Iterable[Term]) -> int | None:
    """The number of zero catches if they are rare, and otherwise None.

    Those of a level that never has a catch are not counted, since they say nothing of any other coefficient.
    """
    factors = dict.fromkeys(factor for term in terms if not term.is_time for factor in term.factors)
    categories = [levels for levels in map(design.encode, factors) if isinstance(levels, Levels)]
    is_caught, year = design.catch > 0, design.block(YEAR)
    counted, tables = ~np.zeros_like(is_caught, bool), [Moment((), (levels,)) for levels in categories]
    for levels, catches in zip(categories, design.moments(tables, 1.0 * is_caught), strict=True):
        if not catches.all():
            counted &= picked(catches, design.codes(levels)) > 0
    (zeros,), (totals,) = (design.cell_sums([year], own) for own in (counted & ~is_caught, counted))
    return int(zeros.sum()) if zeros.sum() <= RARE * totals[zeros > 0].sum() else None


def penalised_binomial(design: Design) -> Binomial:
    """The family whose penalty is worth one more zero in an average year, shared among all the records."""
    return Binomial(min(design.block(YEAR).size / len(design), MOST_DISCOUNT))


def lacks_zeros(zeros: np.ndarray, records: np.ndarray) -> np.ndarray:
    """Which levels have no zeros although the other levels' rate would surely give them some. Both are counts."""
    rate = zeros.sum() / np.maximum(records.sum() - records, 1)
    return np.asarray((zeros == 0) & (rate * records > SURELY_SOME))
