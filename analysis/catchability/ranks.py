"""Mean ranks and their null distribution (Francis et al. 2001, sections 4.4 and 4.4.1).

Ranks are species × years, centred on zero, with NaN where a species has no value. Leading axes are replicates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

SIGNIFICANCE = 0.05
SLACK = 1e-9  # mean ranks are discrete, so ties with the threshold must not turn on rounding


def _centred_ranks(biomass: np.ndarray) -> np.ndarray:
    """Ties share their mean rank. A species seen in k of n years has its ranks stretched by (n + 1) / (k + 1)."""
    years, seen = biomass.shape[1], np.isfinite(biomass).sum(axis=1, keepdims=True)
    return rankdata(biomass, axis=1, nan_policy="omit") * (years + 1) / (seen + 1) - (years + 1) / 2


def mean_rank(ranks: np.ndarray, counts: np.ndarray) -> np.ndarray:
    return ranks.sum(axis=-2) / counts


def mean_deviation(ranks: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For a year that is extreme upwards for some species and downwards for others."""
    return np.abs(ranks).sum(axis=-2) / counts


def two_groups(ranks: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A species whose inverted ranks lie nearer the mean ranks is inverted."""
    agreement = ranks @ mean_rank(ranks, counts)[..., None]
    return (np.where(agreement < -SLACK, -1.0, 1.0).swapaxes(-1, -2) @ ranks)[..., 0, :] / counts


Statistic = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class RankTest:
    statistic: np.ndarray  # by year
    p_value: np.ndarray
    threshold: float  # a year is extreme if its statistic is further than this from zero

    @property
    def is_extreme(self) -> np.ndarray:
        return self.p_value <= SIGNIFICANCE


def rank_tests(biomass: np.ndarray, statistics: list[Statistic], replicates: int, seed: int) -> list[RankTest]:
    """Each species' own ranks are shuffled among its own years, so that ties and gaps carry into the null."""
    ranks = _centred_ranks(biomass)
    rng, present, filled = np.random.default_rng(seed), np.isfinite(ranks), np.nan_to_num(ranks)
    counts, largest = present.sum(axis=0), []
    for size in np.diff([*range(0, replicates, max(1, 1_000_000 // ranks.size)), replicates]):
        shuffled = np.zeros((size, *ranks.shape))
        for species, years in enumerate(present):
            shuffled[:, species, years] = rng.permuted(np.tile(ranks[species, years], (size, 1)), axis=1)
        largest.append([np.abs(statistic(shuffled, counts)).max(axis=-1) for statistic in statistics])
    tests = []
    for statistic, null in zip(statistics, np.sort(np.concatenate(largest, axis=1)), strict=True):
        observed = statistic(filled, counts)
        p_value = (replicates - np.searchsorted(null, np.abs(observed) - SLACK)) / replicates
        tests.append(RankTest(observed, p_value, float(null[replicates - 1 - int(SIGNIFICANCE * replicates)])))
    return tests
