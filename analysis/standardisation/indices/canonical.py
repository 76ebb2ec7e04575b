"""Year effects as indices: canonical, relative to a base year, and unstandardised."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from warehouse.errors import EstimationError, listing

Z_95 = 1.96
LARGEST_MEANINGFUL_CV = 5.0  # the 95% interval is then a factor of 34 either way


def are_void(cvs: pd.Series) -> np.ndarray:
    """Which c.v.s are too large to mean anything, or are not numbers."""
    return ~(cvs.to_numpy(float) <= LARGEST_MEANINGFUL_CV)


@dataclass(frozen=True)
class Index:
    """Log effects that sum to zero, and their covariance."""

    years: np.ndarray
    log_value: np.ndarray
    covariance: np.ndarray
    of_levels: Mapping[str, "Index"] = field(default_factory=dict)  # for stress tests to judge each level's own

    @property
    def log_se(self) -> np.ndarray:
        return np.sqrt(self.covariance.diagonal().clip(min=0))

    def times(self, other: "Index") -> "Index":
        """The product of two independent indices."""
        of_levels = {level: own.times(other.of_levels[level]) for level, own in self.of_levels.items()}
        return Index(self.years, self.log_value + other.log_value, self.covariance + other.covariance, of_levels)

    def within(self, years: np.ndarray) -> "Index":
        """The index for some of its years, centred on those."""
        kept = (self.years[:, None] == years).any(axis=1)
        centring = np.eye(kept.sum()) - 1 / kept.sum()
        return Index(
            self.years[kept], centring @ self.log_value[kept], centring @ self.covariance[np.ix_(kept, kept)] @ centring
        )

    def with_creep(self, percent: float) -> "Index":
        """The index less a steady gain in fishing power of this many per cent a year."""
        gain = np.log1p(percent / 100) * (self.years - self.years.mean())
        return Index(self.years, self.log_value - gain, self.covariance)

    @np.errstate(over="ignore")  # a check tells of errors so large
    def table(self) -> pd.DataFrame:
        """A row for each year, with its value, standard error, c.v. and 95% interval."""
        return pd.DataFrame(
            {
                "fishing_year": self.years,
                "value": np.exp(self.log_value),
                "log_se": self.log_se,
                "cv": np.sqrt(np.expm1(self.log_se**2)),
                "lower_95": np.exp(self.log_value - Z_95 * self.log_se),
                "upper_95": np.exp(self.log_value + Z_95 * self.log_se),
            }
        )

    @np.errstate(over="ignore")
    def relative_to(self, base_year: int | None) -> dict[str, np.ndarray | int]:
        """The index as a ratio to a base year, by default the first (Vignaux & Gilbert 1993, equations 7 to 9)."""
        if base_year is not None and base_year not in self.years:
            raise EstimationError(f"base_year = {base_year} is not a year of the index: {listing(self.years, 60)}.")
        base = 0 if base_year is None else list(self.years).index(base_year)
        value = np.exp(self.log_value - self.log_value[base])
        variance = (self.covariance.diagonal() + self.covariance[base, base] - 2 * self.covariance[base]).clip(min=0)
        variance[base] = 0
        se = value * np.sqrt(np.exp(variance) * np.expm1(variance))
        return {"base_year": self.years[base], "relative_value": value, "relative_se": se}

    def covariance_table(self) -> pd.DataFrame:
        """The covariance of the log index, with a row for each pair of years."""
        first, second = np.meshgrid(self.years, self.years, indexing="ij")
        return pd.DataFrame(
            {"fishing_year": first.ravel(), "other_year": second.ravel(), "covariance": self.covariance.ravel()}
        )


def unstandardised(totals: pd.DataFrame, zeros_replaced: bool) -> pd.DataFrame:
    """Three series of raw catch rates from each year's totals, each also scaled to a geometric mean of 1."""
    series: dict[str, pd.Series] = {
        "ratio_of_sums": totals.catch_kg / totals.effort,
        "arithmetic_mean": totals.rate / totals.records,
        "geometric_mean": (totals.log_rate / (totals.records if zeros_replaced else totals.positives)).apply(np.exp),
    }
    frames = []
    for name, rates in series.items():
        value = rates / np.exp(np.log(rates[rates > 0]).mean())
        frames.append(pd.DataFrame({"series": name, "fishing_year": totals.index, "catch_rate": rates, "value": value}))
    return pd.concat(frames, ignore_index=True)
