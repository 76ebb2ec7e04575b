"""Figures of an index that is summed over space."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from analysis.drawing import BLUE, GREY, ORANGE, Chart, every_year, panels, year_axis
from analysis.kind import Frames
from analysis.maps.view import latitude_label, longitude_label
from analysis.standardisation import tables
from analysis.standardisation.charts import maps

WIDTH = 7.5
LEAST_SPAN = 0.1  # degrees on an axis, so that a stock which stays put looks so


def _widen(axes: Axes, least: float) -> None:
    low, high = axes.get_ylim()
    margin = max(least - (high - low), 0) / 2
    axes.set_ylim(low - margin, high + margin)


def _against_plain(index: pd.DataFrame, totals: pd.DataFrame, figure: Figure) -> None:
    (both, ratio), index, totals = panels(figure, 2), every_year(index), every_year(totals)
    both.vlines(index.index, index.lower_95, index.upper_95, color=BLUE, linewidth=1)
    both.plot(index.value, "o-", color=BLUE, label="Summed over space, with 95% interval")
    both.plot(totals.non_spatial_value, "s--", color=ORANGE, markersize=3, label="One year effect for all the ground")
    both.set(ylabel="Relative CPUE (geometric mean 1)", ylim=(0, None))
    ratio.axhline(1, color=GREY, linestyle=":", linewidth=0.8)
    ratio.plot(index.value / totals.non_spatial_value, "o-", color=BLUE)
    ratio.set_ylabel("The first over the second")
    for axes in (both, ratio):
        year_axis(axes)


def _distribution(totals: pd.DataFrame, figure: Figure) -> None:
    (north, east, occupied, unfished), totals = panels(figure, 4, sharex=True), every_year(totals)
    for axes, values, title in (
        (north, totals.latitude, "Centre of gravity: latitude"),
        (east, totals.longitude, "Centre of gravity: longitude"),
        (occupied, totals.occupied_km2, "Area occupied (km²)"),
        (unfished, 100 * totals.unfished_share, "Total from ground not fished that year (%)"),
    ):
        axes.plot(values, "o-", color=BLUE)
        axes.set_title(title, fontsize=8.5)
        year_axis(axes, "")
    for axes in (north, east):
        _widen(axes, LEAST_SPAN)
    north.yaxis.set_major_formatter(FuncFormatter(latitude_label))
    east.yaxis.set_major_formatter(FuncFormatter(longitude_label))
    occupied.yaxis.set_major_formatter("{x:,.0f}")
    occupied.set_ylim(0, 1.1 * totals.occupied_km2.max())
    unfished.set_ylim(0, max(10, 110 * totals.unfished_share.max()))
    figure.supxlabel("Fishing year")


def charts(frames: Frames) -> Iterator[Chart]:
    """The figures of a total over space, and none for any other index."""
    if (totals := frames(tables.AREA_INDEX)).empty:
        return
    caption = "The index beside that of the same terms with no allowance for space, and their ratio."
    yield Chart(
        "against_non_spatial", caption, partial(_against_plain, frames(tables.CPUE_INDEX), totals), (WIDTH, 3.2)
    )
    if totals.latitude.notna().any():
        caption = "Where the stock is. The area occupied is the total over the density that the average fish is at."
        yield Chart("distribution", caption, partial(_distribution, totals), (WIDTH, 4.2))
    yield from maps.charts(frames)
