"""The arithmetic of a bridge: from a series of log indices to the change at each step."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd


def centred(log_index: pd.Series, years: pd.Index) -> pd.Series:
    """A log index in these years, with a mean of zero over them."""
    return log_index[years] - log_index[years].mean()


def log_changes(accepted: pd.Series, steps: Iterable[pd.Series | None], years: pd.Index) -> Iterator[pd.Series]:
    """The change at each step, in these years. A step that has no index changes nothing.

    If a step's index lacks a year, that year stays as it was until a later step gives it a value again.
    """
    before = centred(accepted, years)
    for log_index in steps:
        change = pd.Series(0.0, years)
        if log_index is not None and len(shared := years.intersection(log_index.index)):
            change[shared] = centred(log_index, shared) - centred(before, shared)
        before = before + change
        yield change


def sizes(change: pd.Series) -> dict[str, float | int | None]:
    """The largest change in any year, with its sign and year, and the change in a straight line's rise. As shares."""
    years = change.index.to_numpy(float)
    largest = int(change.abs().round(9).argmax())
    slope = (years - years.mean()) @ change.to_numpy() / ((years - years.mean()) ** 2).sum()
    return {
        "largest_change": float(np.expm1(change.iloc[largest])),
        "fishing_year": int(years[largest]) if change.any() else None,
        "trend_change": float(np.expm1(slope * np.ptp(years))),
    }
