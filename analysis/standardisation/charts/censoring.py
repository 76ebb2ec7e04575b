"""The figure of how much is known of each year's catches, in a model that has `censor`."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from analysis.drawing import BLUE, GREY, ORANGE, SKY, Chart, year_axis
from analysis.standardisation.charts.targeting import has_withheld

KINDS = {  # the columns of results.censoring, from the foot of a bar to its top
    "exact_records": ("Known exactly", BLUE),
    "below_records": ("Below a bound", SKY),
    "above_records": ("At or above a bound", ORANGE),
    "unbounded_zeros": ("Left out: a zero with no bound", GREY),
    "after_limit_records": ("Left out: after the trip's limit", "#cccccc"),
}


def _shares(years: pd.DataFrame, figure: Figure) -> None:
    """Draw a bar for each year, divided among the kinds of record."""
    axes, counts = figure.subplots(), years.set_index("fishing_year")[list(KINDS)].astype(float)
    shares = counts.div(counts.sum(axis="columns"), axis="index").fillna(0)
    feet = shares.cumsum(axis="columns") - shares
    for kind, (label, colour) in KINDS.items():
        if shares[kind].any():
            axes.bar(shares.index, shares[kind], bottom=feet[kind], color=colour, label=label)
    axes.set(ylabel="Share of records", ylim=(0, 1), xlim=(shares.index.min() - 0.6, shares.index.max() + 0.6))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    year_axis(axes)


def charts(years: pd.DataFrame) -> Iterator[Chart]:
    """`years` are a model's rows of results.censoring."""
    if years.exact_records.notna().any():
        caption = (
            "What is known of each year's catches. The larger the share that is known only by a bound, the more that "
            "year's index rests on the assumed distribution."
        )
        caption += " Years that rest on too few vessels are withheld." * has_withheld(years)
        yield Chart("censoring", caption, partial(_shares, years), (7.5, 3.2))
