"""Figures of the indices by level and by period."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, Chart, every_year, grid_size, panels, year_axis
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.records.arrays import label_order

MOST_LEVELS = 12
RELATIVE = "Relative CPUE (geometric mean 1)"


def _levels(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The levels that have most records, in the order of their names, each with its rows."""
    names = rows.level.fillna("")
    kept = list(rows.records.groupby(names).sum().nlargest(MOST_LEVELS).index)
    return [(kept[place], rows[names == kept[place]]) for place in label_order(kept)]


def _by_year(levels: list[tuple[str, pd.DataFrame]], figure: Figure) -> None:
    """Draw each level's yearly index with its intervals, one panel for each."""
    for axes, (level, rows) in zip(panels(figure, len(levels), sharex=True, sharey=True), levels, strict=True):
        index = every_year(rows)
        axes.vlines(index.index, index.lower_95, index.upper_95, color=BLUE, linewidth=0.8)
        axes.plot(index.value, "o-", color=BLUE, markersize=2.5)
        axes.set_title(level, fontsize=8.5)
        year_axis(axes, "")
    figure.axes[0].set_ylim(0, None)
    figure.supxlabel("Fishing year")
    figure.supylabel(RELATIVE)


def _by_period(levels: list[tuple[str, pd.DataFrame]], figure: Figure) -> None:
    """Draw each level's index period by period. A year's label is at its middle, and a line breaks at a gap."""
    grid = panels(figure, len(levels), sharex=True, across=_across(len(levels)))
    for axes, (level, rows) in zip(grid, levels, strict=True):
        count = round(1 / (rows.season_end - rows.season_start).iloc[0])
        steps = (rows.fishing_year * count + rows.period - 1).astype(int)
        index = rows.set_index(steps).reindex(range(steps.min(), steps.max() + 1))
        times = (index.index.to_numpy() + 0.5) / count - 0.5
        axes.vlines(times, index.lower_95, index.upper_95, color=BLUE, alpha=0.4, linewidth=0.8)
        axes.plot(times, index.value, "o-", color=BLUE, markersize=2, linewidth=1)
        axes.set_title(level, fontsize=8.5)
        axes.set_ylim(0, min(1.05 * np.nanmax(index.upper_95), 2 * np.nanmax(index.value)))
        year_axis(axes, "")
    figure.supxlabel("Fishing year")
    figure.supylabel(RELATIVE)


def _across(levels: int) -> int:
    return 1 if levels <= 4 else 2


def charts(frames: Frames) -> Iterator[Chart]:
    """The figures of a model that has `by` or `period`."""

    def shown(rows: pd.DataFrame) -> str:
        count = rows.level.nunique()
        return f" These are the {MOST_LEVELS} of {count} levels that have most records." * (count > MOST_LEVELS)

    if len(rows := frames(tables.LEVEL_INDEX)):
        levels, caption = _levels(rows), f"Each level's own index by year, with 95% intervals.{shown(rows)}"
        yield Chart("by_level", caption, partial(_by_year, levels), grid_size(len(levels), 2.2))
    if len(rows := frames(tables.SPLIT_INDEX).dropna(subset="period")):
        levels, caption = _levels(rows), f"The index period by period, with 95% intervals.{shown(rows)}"
        height = 1.8 + 1.4 * np.ceil(len(levels) / _across(len(levels)))
        yield Chart("by_period", caption, partial(_by_period, levels), (7.5, height))
