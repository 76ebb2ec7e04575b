"""Loaded series, such as last year's published index, drawn on the figure of a model's index."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import GREEN, PURPLE, SKY, VERMILION, Chart, every_year

STYLES = (("s", "#000000"), ("^", GREEN), ("D", VERMILION), ("v", PURPLE), ("P", SKY))
WIDEST_SHIFT = 0.3  # of a year, so that intervals do not hide each other


def _draw(index: Callable[[Figure], None], series: pd.DataFrame, figure: Figure) -> None:
    index(figure)
    axes, each = figure.axes[0], series.groupby("series", sort=False)
    shifts = np.arange(1, len(each) + 1) * WIDEST_SHIFT / max(len(each), 3)
    for (name, rows), (marker, colour), shift in zip(each, cycle(STYLES), shifts, strict=False):
        line, bounded = every_year(rows).value, rows.dropna(subset="upper_95")
        label = f"Series {name}" + (", with 95% interval" if len(bounded) else "")
        axes.vlines(bounded.fishing_year + shift, bounded.lower_95, bounded.upper_95, color=colour, linewidth=0.7)
        axes.plot(line.index + shift, line, f"{marker}-", color=colour, fillstyle="none", linewidth=0.9, label=label)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * series[["value", "upper_95"]].max().max()))


def with_series_beside(index: Chart, series: pd.DataFrame) -> Chart:
    """The chart of an index, with the model's rows of results.beside_index if it has any."""
    if series.empty:
        return index
    caption = (
        f"{index.caption} Each loaded series (open points, set a little to the right) has the index's geometric mean "
        "over the years that they share. It is there to be seen, and is no test of the index."
    )
    return replace(index, caption=caption, draw=partial(_draw, index.draw, series))
