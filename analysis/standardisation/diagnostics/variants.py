"""How far a variant of an index stands from it, and whether that matters."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.standardisation.indices.canonical import Index
from warehouse.console import printable
from warehouse.errors import listing

LARGE_IN_A_YEAR, LARGE_IN_TREND = np.log(1.25), np.log(1.1)
BEYOND_SAMPLING = 2.5  # standard errors; more than 1.96, since several tests each look at every year


def quoted(name: object) -> str:
    """An id within a sentence, which is stored as one line."""
    return f"“{' '.join(printable(str(name)).split())}”"


@dataclass(frozen=True)
class Change:
    """The log of a variant over the index, on the years that they share, with the sampling error to judge it by."""

    ratio: Index
    lost_years: tuple[int, ...] = ()  # in the index, but not in the variant

    @classmethod
    def between(cls, base: Index, variant: Index) -> "Change":
        """Judged by the variant's own error."""
        years, lost = np.intersect1d(base.years, variant.years), np.setdiff1d(base.years, variant.years)
        base, variant = base.within(years), variant.within(years)
        return cls(replace(variant, log_value=variant.log_value - base.log_value), tuple(lost.tolist()))

    @classmethod
    def nested(cls, base: Index, variant: Index) -> "Change":
        """For a variant that assumes less. If the base is right, the gap's variance is the gap in their variances."""
        change = cls.between(base, variant)
        return change.judged_by(change.ratio.covariance - base.within(change.ratio.years).covariance)

    @classmethod
    def by(cls, index: Index, log_change: np.ndarray) -> "Change":
        return cls(replace(index, log_value=log_change).within(index.years))

    def judged_by(self, covariance: np.ndarray) -> "Change":
        return replace(self, ratio=replace(self.ratio, covariance=covariance))

    @cached_property
    def _trend_weights(self) -> np.ndarray:
        """They give the rise of a straight line through the logs, from the first year to the last."""
        centred = self.ratio.years - self.ratio.years.mean()
        return centred / (centred @ centred) * np.ptp(self.ratio.years)

    @property
    def in_trend(self) -> float:
        return float(self._trend_weights @ self.ratio.log_value)

    @cached_property
    def _matters_by_year(self) -> np.ndarray:
        year_se = np.sqrt(np.abs(self.ratio.covariance.diagonal()))
        return np.asarray(np.abs(self.ratio.log_value) > np.maximum(LARGE_IN_A_YEAR, BEYOND_SAMPLING * year_se))

    @property
    def place(self) -> int:
        """Of the year to name: that which changes most, but one that matters before a thin one moved by chance."""
        return int(np.lexsort((-np.abs(self.ratio.log_value).round(9), ~self._matters_by_year))[0])

    @property
    def year(self) -> int:
        return int(self.ratio.years[self.place])

    @property
    def in_year(self) -> float:
        return float(self.ratio.log_value[self.place])

    @property
    def words(self) -> str:
        """The change, as the end of a sentence."""
        in_year, in_trend = np.expm1([self.in_year, self.in_trend])
        return f"the index changes by {in_year:+z.0%} in {self.year}, and its trend by {in_trend:+z.0%}"

    @property
    def size(self) -> float:
        """Above 1 is large."""
        return float(max(np.abs(self.ratio.log_value).max() / LARGE_IN_A_YEAR, abs(self.in_trend) / LARGE_IN_TREND))

    @property
    def matters(self) -> bool:
        trend_se = np.sqrt(abs(self._trend_weights @ self.ratio.covariance @ self._trend_weights))
        return bool(self._matters_by_year.any() or abs(self.in_trend) > max(LARGE_IN_TREND, BEYOND_SAMPLING * trend_se))


@dataclass(frozen=True)
class Variant:
    test: str  # a short name, which holds no vessel's or record's id
    what: str  # the change, as the start of a sentence
    change: Change | None  # None if the model cannot be fitted so
    advice: str = ""  # one without advice is shown, and is never a warning
    repeats_a_check: bool = False  # whose warning is given in its place

    @property
    def is_warning(self) -> bool:
        return bool(self.advice and self.change and self.change.matters)

    @property
    def explanation(self) -> str:
        if self.change is None:
            return f"{self.what}, the model cannot be fitted."
        text = f"{self.what}, {self.change.words}."
        if self.change.lost_years:
            text += f" It then has no value for {listing(self.change.lost_years, 8)}."
        return f"{text} {self.advice}" if self.is_warning else text


def variant_table(variants: Iterable[Variant]) -> pd.DataFrame:
    rows = []
    for variant in variants:
        row: dict[str, object] = {
            "test": variant.test,
            "is_warning": variant.is_warning,
            "explanation": variant.explanation,
        }
        if change := variant.change:
            ratio = change.ratio
            place = np.abs(ratio.log_value).round(9).argmax()
            row |= {"largest_change": np.expm1(ratio.log_value[place]), "fishing_year": ratio.years[place]}
            row["trend_change"] = np.expm1(change.in_trend)
        rows.append(row)
    return pd.DataFrame(rows).astype({"fishing_year": "Int64"})


def variant_indices(variants: Iterable[Variant], index: Index) -> pd.DataFrame:
    frames = []
    for variant in variants:
        if variant.change:
            ratio = variant.change.ratio
            value = np.exp(index.log_value[np.isin(index.years, ratio.years)] + ratio.log_value)
            frames.append(pd.DataFrame({"test": variant.test, "fishing_year": ratio.years, "value": value}))
    return pd.concat(frames)
