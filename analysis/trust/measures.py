"""A limit that a measure should meet, and the measures that need nothing but an index."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.stored import Reader


@dataclass(frozen=True)
class Limit:
    """What a measure should meet, and the words for what it was found to be."""

    limit_is: str  # minimum or maximum
    limit: float
    style: str  # how the value and the limit are written
    sentence: str
    needs: str = ""

    def outcome(self, value: float, fleet: str = "", allowance: str = "") -> dict[str, object]:
        """The columns that say what a check found. An `allowance` says why no limit applies."""
        limits: dict[str, object] = {"limit_value": float(self.limit), "limit_is": self.limit_is}
        if np.isnan(value):
            return limits | {"explanation": f"Not measured: it needs {self.needs}."}
        sentence = self.sentence.format(format(value, self.style), fleet=fleet)
        is_ok = bool(value >= self.limit if self.limit_is == "minimum" else value <= self.limit)
        if allowance and not is_ok:
            explanation = f"{sentence}. No limit applies, since {allowance}."
            return limits | {"value": float(value), "is_ok": True, "limit_value": None, "explanation": explanation}
        explanation = f"{sentence}, against a {self.limit_is} of {self.limit:{self.style}}."
        return limits | {"value": float(value), "is_ok": is_ok, "explanation": explanation}


OF_ANY_INDEX = {
    "years": Limit("minimum", 5, ".0f", "The index has {} years"),
    "largest_jump": Limit("maximum", 2, ".2f", "The largest change in a year is by a factor of {}", "two years"),
    "survey_agreement": Limit(
        "minimum",
        0.5,
        ".2f",
        "The lowest correlation with a reference series, on the log scale, is {}",
        "a comparison with at least four years",
    ),
}


def largest_jump(years: np.ndarray, logs: np.ndarray) -> float:
    """The largest factor by which an index rose or fell in a year. A change across a gap is shared among its years."""
    return float(np.exp(np.max(np.abs(np.diff(logs)) / np.diff(years)))) if len(years) > 1 else np.nan


def usable_comparisons(reader: Reader) -> pd.DataFrame:
    """The rows of results.shape_estimate that are current, and have years enough for a correlation."""
    fits, current = reader.read("results.shape_estimate"), reader.read("results.analysis_status", status="current")
    return fits[fits.analysis.isin(current.analysis) & (fits.pairs > 3)]


def lowest_correlation(fits: pd.DataFrame, own: Collection[str]) -> float:
    """Among some comparisons. A reference that is among the index's `own` series is no test of it."""
    return float(fits.correlation[~fits.reference_series.isin(own)].min())
