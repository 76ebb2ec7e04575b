"""When a binomial part has too few zero catches to estimate its terms, and the weak penalty that it then takes."""

from collections.abc import Iterable

import numpy as np

from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.families import Binomial
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.terms import Term

RARE = 0.1  # the share of zeros, in the years that have any, below which a part may take the penalty
ZEROS_A_COEFFICIENT = 10  # fewer are too few, by the usual rule for logistic regression
MOST_DISCOUNT = 0.005
# Where this many zeros are due, finding none is no accident, even if their true rate there is a quarter of the usual.
SURELY_SOME = 20


def rare_zeros(design: Design, terms: Iterable[Term]) -> int | None:
    """The number of zero catches if they are rare, and otherwise None.

    Those of a level that never has a catch are not counted, since they say nothing of any other coefficient.
    """
    records = design.records
    is_caught, counted = records.catch > 0, np.ones(len(records), bool)
    for factor in dict.fromkeys(factor for term in terms if not term.is_time for factor in term.factors):
        if isinstance(levels := design.encode(factor), Levels):
            codes = levels.codes(records)
            counted &= (np.bincount(codes, is_caught) > 0)[codes]
    zeros, totals = records.year.sums(counted & ~is_caught), records.year.sums(counted)
    return int(zeros.sum()) if zeros.sum() <= RARE * totals[zeros > 0].sum() else None


def penalised_binomial(records: Records) -> Binomial:
    """The family whose penalty is worth one more zero in an average year, shared among all the records."""
    return Binomial(min(len(records.year.labels) / len(records), MOST_DISCOUNT))


def lacks_zeros(zeros: np.ndarray, records: np.ndarray) -> np.ndarray:
    """Which levels have no zeros although the other levels' rate would surely give them some. Both are counts."""
    rate = zeros.sum() / np.maximum(records.sum() - records, 1)
    return np.asarray((zeros == 0) & (rate * records > SURELY_SOME))
