"""Figures of a standardisation, drawn from its result tables."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREY, ORANGE, Chart, year_axis
from analysis.options import Frames
from analysis.standardisation import tables

RELATIVE = "Relative CPUE (geometric mean 1)"


def every_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Indexed by year with the gaps left in, so that no line is drawn across them."""
    return rows.set_index("fishing_year").reindex(range(rows.fishing_year.min(), rows.fishing_year.max() + 1))


def _index(frames: Frames, figure: Figure) -> None:
    axes, index, plain = figure.subplots(), every_year(frames(tables.CPUE_INDEX)), frames(tables.UNSTANDARDISED)
    for series, colour, style in (("arithmetic_mean", GREY, ":"), ("geometric_mean", ORANGE, "--")):
        label = f"Unstandardised, {series.replace('_', ' ')}"
        axes.plot(every_year(plain[plain.series == series]).value, color=colour, linestyle=style, label=label)
    axes.vlines(index.index, index.lower_95, index.upper_95, color=BLUE, linewidth=1)
    axes.plot(index.value, "o-", color=BLUE, label="Standardised, with 95% interval")
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)
    figure.legend(loc="outside upper center", ncols=2, reverse=True)


def charts(frames: Frames) -> Iterator[Chart]:
    yield Chart("index", "The standardised index, with the catch rates that no model adjusts.", partial(_index, frames))
