"""An index's trend, measured and worded in one way for the whole report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.words import Calendar

DEFINITION = "The trend is a straight line fitted to the logs."


def signed_percent(change: float, places: int = 0) -> str:
    return f"{change:+z,.{places}%}".replace("-", "−")


def ending(change: float) -> str:
    """A change in trend, in words. "+150% in trend" would suggest a steeper decline where it is a shallower one."""
    size = f"{abs(change):,.0%}"
    way = "no higher or lower" if size == "0%" else f"{size} {'higher' if change > 0 else 'lower'}"
    return f"ends {way}, relative to its start"


def trend(index: pd.DataFrame) -> dict[str, Any]:
    """The line's change in a year, and from the first year to the last. It is unweighted, as in the stress tests."""
    years = index.fishing_year.to_numpy(int)
    slope = np.polyfit(years - years.mean(), np.log(index.value), 1)[0]
    return {
        "first_year": years.min(),
        "last_year": years.max(),
        "annual_trend": np.expm1(slope),
        "overall_trend": np.expm1(slope * np.ptp(years)),
    }


def trend_words(index: pd.DataFrame, separator: str = " ") -> str:
    """As in "−5.5% a year, −66% in all". A narrow cell has a new line as its `separator`."""
    line = trend(index)
    return f"{signed_percent(line['annual_trend'], 1)} a year,{separator}{signed_percent(line['overall_trend'])} in all"


def trend_sentence(index: pd.DataFrame, calendar: Calendar) -> str:
    """What an index's section opens with: the first page's words for its trend, and its years and records."""
    years = calendar.span(index.fishing_year.min(), index.fishing_year.max())
    return (
        f"From {years}, the trend of the index is {trend_words(index)}. That is a straight line fitted to its logs. "
        f"The index rests on {index.records.sum():,} records."
    )


def range_of_trends(annual: Sequence[float]) -> str:
    """As in "−5.7% to −4.3% a year". Changes in a year can be compared among indices of different lengths."""
    ends = dict.fromkeys(signed_percent(end, 1) for end in (min(annual), max(annual)))
    return f"{' to '.join(ends)} a year"
