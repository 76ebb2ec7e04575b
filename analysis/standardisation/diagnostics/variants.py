"""How far a variant of an index is from it, and whether that matters."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.wording import stress_words
from warehouse.findings import Finding, Private, Technical, Text, Years, quoted, serious, written

LARGE_IN_A_YEAR, LARGE_IN_TREND = np.log(1.25), np.log(1.1)
BEYOND_SAMPLING = 2.5  # standard errors; more than 1.96, since several tests each look at every year


@dataclass(frozen=True)
class Change:
    """The log of a variant over the index, on the years that they share, with the sampling error to judge it by."""

    ratio: Index
    lost_years: tuple[int, ...] = ()  # in the index, but not in the variant
    of_levels: Mapping[str, "Change"] = field(default_factory=dict)  # the same for each level's own index

    @classmethod
    def between(cls, base: Index, variant: Index, is_nested: bool = False) -> "Change":
        """Judged by the variant's own error, unless it `is_nested`."""
        of_levels = {
            level: cls.between(base.of_levels[level], own, is_nested)
            for level, own in variant.of_levels.items()
            if level in base.of_levels and len(np.intersect1d(base.of_levels[level].years, own.years)) > 1
        }
        years, lost = np.intersect1d(base.years, variant.years), np.setdiff1d(base.years, variant.years)
        base, variant = base.within(years), variant.within(years)
        covariance = variant.covariance - base.covariance if is_nested else variant.covariance
        return cls(Index(years, variant.log_value - base.log_value, covariance), tuple(lost.tolist()), of_levels)

    @classmethod
    def nested(cls, base: Index, variant: Index) -> "Change":
        """For a variant that assumes less. If the base is right, the gap's variance is the gap in their variances."""
        return cls.between(base, variant, is_nested=True)

    @classmethod
    def by(cls, ratio: Index) -> "Change":
        """From the log of the ratio itself, with the covariance to judge it by."""
        return cls(ratio.within(ratio.years), (), {level: cls.by(own) for level, own in ratio.of_levels.items()})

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
    def text(self) -> Text:
        """The change, as the end of a sentence."""
        in_year, in_trend = np.expm1([self.in_year, self.in_trend])
        words = f"the index changes by {in_year:+z.0%} in ", Years([self.year]), f", and its trend by {in_trend:+z.0%}"
        if (level := self.worst_level) is None:
            return words
        return *words, "; for ", Private(quoted(level), "one level"), " alone ", *self.of_levels[level].text

    @property
    def worst_level(self) -> str | None:
        """The level that changes most, among any whose change matters."""
        sizes = {level: own.size for level, own in self.of_levels.items() if own.matters}
        return max(sizes, key=sizes.__getitem__, default=None)

    @property
    def largest_place(self) -> int:
        """The place of the year that changes most, whether or not that is beyond sampling error."""
        return int(np.abs(self.ratio.log_value).round(9).argmax())

    @property
    def shares(self) -> dict[str, float]:
        """`largest_change` and `trend_change`, as findings and results.stress_test give them."""
        largest = self.ratio.log_value[self.largest_place]
        return {"largest_change": float(np.expm1(largest)), "trend_change": float(np.expm1(self.in_trend))}

    @property
    def size(self) -> float:
        """Above 1 is large."""
        sizes = np.abs(self.ratio.log_value).max() / LARGE_IN_A_YEAR, abs(self.in_trend) / LARGE_IN_TREND
        return float(max(*sizes, *(own.size for own in self.of_levels.values())))

    @property
    def loses_most_years(self) -> bool:
        """Whether the variant is of another series. The few years that are left may then change by any amount."""
        return len(self.lost_years) >= len(self.ratio.years)

    @property
    def matters(self) -> bool:
        trend_se = np.sqrt(abs(self._trend_weights @ self.ratio.covariance @ self._trend_weights))
        trend_matters = abs(self.in_trend) > max(LARGE_IN_TREND, BEYOND_SAMPLING * trend_se)
        return bool(self._matters_by_year.any() or trend_matters or self.worst_level is not None)


@dataclass(frozen=True)
class Variant:
    """One stress test: a change to the data or the model, and what it does to the index."""

    test: str  # a short name, which holds no vessel's or record's id
    what: Text  # the change, as the start of a sentence
    change: Change | None  # None if the model cannot be fitted so
    kind: str = ""  # of its finding. One without a kind is shown, and is never a warning
    remedy: str = ""
    cause: Text = ()  # what a large change means
    repeats_a_check: bool = False  # whose warning is given in its place
    has_evidence: bool = False  # the records show its cause, apart from any change in the index
    same_cause_as: str = ""  # the test whose warning is given in its place

    @property
    def is_warning(self) -> bool:
        return bool(self.kind and self.change and self.change.matters and not self.change.loses_most_years)

    @property
    def text(self) -> Text:
        """What the test found, after the cause if it is a warning."""
        if self.change is None:
            return *self.what, ", the model cannot be fitted."
        if self.change.loses_most_years:
            return *self.what, ", most years have no value: ", Years(self.change.lost_years, most=8), "."
        text = (*self.what, ", ", *self.change.text, ".")
        if self.change.lost_years:
            text += (" It then has no value for ", Years(self.change.lost_years, most=8), ".")
        if self.same_cause_as:
            text += (f" That is taken to have the same cause as the test {stress_words(self.same_cause_as)}.",)
        return (*self.cause, " ", *text) if self.is_warning and self.cause else text

    @property
    def explanation(self) -> Text:
        """The text, with the remedy if it is a warning."""
        return (*self.text, Technical(f" {self.remedy}")) if self.is_warning and self.remedy else self.text


def variant_findings(variants: Iterable[Variant]) -> Iterator[Finding]:
    """A finding for each test that is a warning, unless a check of the fit says the same."""
    for variant in variants:
        if variant.change and variant.is_warning and not variant.repeats_a_check:
            yield serious(variant.kind, *variant.text, remedy=variant.remedy, **variant.change.shares)


def variant_table(variants: Iterable[Variant]) -> pd.DataFrame:
    rows = []
    for variant in variants:
        row: dict[str, object] = {
            "test": variant.test,
            "is_warning": variant.is_warning,
            "explanation": written(variant.explanation),
        }
        if (change := variant.change) and not change.loses_most_years:
            row |= {**change.shares, "fishing_year": change.ratio.years[change.largest_place]}
        rows.append(row)
    return pd.DataFrame(rows).astype({"fishing_year": "Int64"})


def variant_indices(variants: Iterable[Variant], index: Index) -> pd.DataFrame:
    frames = []
    for variant in variants:
        if variant.change and not variant.change.loses_most_years:
            ratio = variant.change.ratio
            value = np.exp(index.log_value[np.isin(index.years, ratio.years)] + ratio.log_value)
            frames.append(pd.DataFrame({"test": variant.test, "fishing_year": ratio.years, "value": value}))
    return pd.concat(frames)
