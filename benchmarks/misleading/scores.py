"""How near a model's indices come to the truth, over many fleets."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

import cpue
from benchmarks.misleading.kinds import Keywords, Simulator
from benchmarks.misleading.sea import FIRST_MONTH, FIRST_YEAR, PROGRESS, YEARS


@dataclass(frozen=True)
class Scores:
    """Each has one entry for each fleet."""

    log_trend_errors: np.ndarray  # the rise, from first year to last, of a line through log(index / truth)
    coverages: np.ndarray  # the share of years whose 95% interval holds the truth
    widths: np.ndarray  # the mean of log(upper / lower)
    warnings: list[set[str]]  # their kinds
    advised_coverages: np.ndarray  # the same for the interval of the advised c.v.
    is_ill_advised: np.ndarray  # whether any warning's remedy would put the trend further out, by over 5%

    @property
    def trend_error(self) -> float:
        """As a share: 0.2 means that the index's last year over its first is 20% too high."""
        return float(np.expm1(self.log_trend_errors.mean()))

    @property
    def coverage(self) -> float:
        return float(self.coverages.mean())

    @property
    def share_warned(self) -> float:
        return float(np.mean([bool(kinds) for kinds in self.warnings]))

    @property
    def fleets_by_warning(self) -> Counter[str]:
        return Counter(kind for kinds in self.warnings for kind in sorted(kinds))

    def share_named(self, named_by: set[str]) -> float:
        return float(np.mean([bool(kinds & named_by) for kinds in self.warnings]))


def score(simulate: Simulator, keywords: Keywords, fleets: int, diagnostics: bool = False) -> Scores:
    """Fits the fleets of seeds 0, 1 and so on. A year with no index makes the error in trend NaN."""
    errors, coverages, widths, warnings, advised, is_ill_advised = [], [], [], [], [], []
    for seed in range(fleets):
        fleet = simulate(seed)
        fit = cpue.standardise(fleet.records, fishing_year_start_month=FIRST_MONTH, diagnostics=diagnostics, **keywords)
        index = fit.index.set_index("fishing_year").reindex(range(FIRST_YEAR, FIRST_YEAR + YEARS))
        value, lower, upper = index[["value", "lower_95", "upper_95"]].to_numpy(float).T
        errors.append(np.cov(PROGRESS, np.log(value / fleet.truth))[0, 1] / PROGRESS.var(ddof=1))
        coverages.append(np.mean((lower <= fleet.truth) & (fleet.truth <= upper)))
        widths.append(np.log(upper / lower).mean())
        warned = fit.findings[fit.findings.severity != "note"]
        warnings.append(set(warned.kind))
        log_se = np.sqrt(np.log1p(index.advised_cv.to_numpy(float) ** 2))
        advised.append(np.mean(np.abs(np.log(value / fleet.truth)) < 1.96 * log_se))
        after = errors[-1] + np.log1p(warned.trend_change.to_numpy(float))
        is_ill_advised.append(np.any(np.abs(after) > abs(errors[-1]) + 0.05))
    return Scores(
        np.array(errors), np.array(coverages), np.array(widths), warnings, np.array(advised), np.array(is_ill_advised)
    )
