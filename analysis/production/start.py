"""An index that rises well above its start, which the starting depletion may not allow."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.production.likelihood import Series, likelihood_drop
from analysis.production.search import Search
from warehouse.findings import Finding, Technical, Text, Years, serious

LEAST_RISE = 1.25
WINDOW = 3  # values that are averaged, so that one odd year is not a rise
CONFIDENCE = 0.99
SHARES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8)  # of initial_depletion: the lower starts to try


def _rise(series: Series) -> tuple[float, np.ndarray, np.ndarray]:
    """The highest later run of values over the first run, by geometric means, and the places of the two runs."""
    width = min(WINDOW, len(series.values) // 2)
    means = sliding_window_view(np.log(series.values), width).mean(axis=-1)
    top = width + int(means[width:].argmax())
    return np.exp(means[top] - means[0]), series.places[:width], series.places[top : top + width]


def _span(years: np.ndarray) -> Text:
    return (Years([years[0]]), " to ", Years([years[-1]])) if len(years) > 1 else (Years([years[0]]),)


def start_findings(search: Search, first_year: int) -> Iterator[Finding]:
    """A rise alone is no fault, since a stock recovers when catches fall. A lower start must also fit far better."""
    series = max(search.indices, key=lambda each: _rise(each)[0])
    ratio, early, late = _rise(series)
    if ratio < LEAST_RISE:
        return
    lower = min((replace(search, start=share * search.start) for share in SHARES), key=lambda each: each.grid[1].min())
    if not search.best[2] - lower.best[2] > likelihood_drop(search.indices, search.parameters + 1, CONFIDENCE):
        return
    size, productivity, _ = lower.best
    b0 = lower.b0(size)
    effect = (
        f"gives B0 {b0:,.0f} t and MSY {b0 * productivity * lower.curve.peak:,.0f} t"
        if lower.is_bounded
        else "leaves B0 with no upper bound"
    )
    assumed = "unfished" if search.start == 1 else f"at {100 * search.start:.3g}% of B0"
    yield serious(
        "depleted_at_start",
        f"{series.name} rises to {ratio:.1f} times its start, from ",
        *(*_span(first_year + early), " until ", *_span(first_year + late)),
        f". That contradicts a stock that was {assumed} in ",
        Years([first_year]),
        ", so B0, MSY and depletion can be far out. Of the lower starts tried, ",
        Technical(f"initial_depletion = {lower.start:.2g}", f"{lower.start:.0%} of B0"),
        f" fits best (by {search.best[2] - lower.best[2]:.1f} in log-likelihood) and {effect}.",
        remedy=f"Give any catches before {first_year}, or set initial_depletion. If the stock was not depleted, look "
        "for a rise in catchability.",
    )
