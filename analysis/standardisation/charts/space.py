"""Figures of an index that is summed over space, and maps of a spatial model's density and residuals."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from analysis.drawing import BLUE, GREY, ORANGE, Chart, calendar_of, every_year, panels, plain_log_ticks, year_axis
from analysis.frames import each_group
from analysis.kind import Frames
from analysis.maps.areas import Areas
from analysis.maps.base import draw_base
from analysis.maps.view import View, latitude_label, longitude_label
from analysis.standardisation import tables

WIDTH = 7.5
MOST_MAPS = 12
TALLEST = 4.0  # inches, of one map
WITHHELD = "#c4c4c4"
CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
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


def _corners(squares: pd.DataFrame) -> np.ndarray:
    sides = squares[["width_deg", "height_deg"]].to_numpy(float)
    return squares[["longitude", "latitude"]].to_numpy(float)[:, None] + CORNERS * sides[:, None]


def _layout(count: int, view: View) -> tuple[int, float]:
    """How many maps go across, and the width of each in inches."""
    across = min(count, 2 if view.shape < 0.45 else 3 if view.shape < 1.2 else 4)
    return across, min((WIDTH - 1.6) / across, TALLEST / view.shape)


def _size(count: int, squares: pd.DataFrame) -> tuple[float, float]:
    view = View.around(_corners(squares))
    across, inches = _layout(count, view)
    return WIDTH, max(2.2, 0.3 + ceil(count / across) * (inches * view.shape + 0.3))


def _maps(
    groups: dict[str, pd.DataFrame], column: str, scale: Normalize, colours: str, areas: Areas, figure: Figure
) -> PolyCollection:
    """Draw a map of `column` for each group of squares. A square whose value is withheld is grey."""
    corners = _corners(pd.concat(groups.values()))
    view = View.around(corners)
    across, inches = _layout(len(groups), view)
    grid = panels(figure, len(groups), sharex=True, sharey=True, across=across)
    for axes, (title, rows) in zip(grid, groups.items(), strict=True):
        squares = PolyCollection(list(_corners(rows)), cmap=colours, norm=scale, antialiased=False, rasterized=True)
        squares.set_array(rows[column].to_numpy(float))
        squares.set_cmap(squares.get_cmap().with_extremes(bad=WITHHELD))
        axes.add_collection(squares, autolim=False)
        axes.set_title(title, fontsize=8.5)
        axes.tick_params(labelsize=7)
    draw_base(grid, view, inches, areas, corners)
    return squares


def _density(squares: pd.DataFrame, figure: Figure, areas: Areas) -> None:
    low, high = np.nanquantile(squares.relative_density, [0.02, 0.995])
    scale = LogNorm(min(max(low, high / 300), high / 2), high)
    by_year = {calendar_of(figure).year(year): rows for year, rows in each_group(squares, "fishing_year")}
    drawn = _maps(by_year, "relative_density", scale, "viridis", areas, figure)
    bar = figure.colorbar(
        drawn, ax=figure.axes, label="Relative density (mean 1)", extend="both", shrink=0.8, aspect=30
    )
    plain_log_ticks(bar.ax.yaxis)


def _residuals(squares: pd.DataFrame, figure: Figure, areas: Areas) -> None:
    squares = squares.assign(errors=squares.residual * np.sqrt(squares.records))
    titles = {"binomial": "Chance of a catch", "positive": "Positive catches", "all": ""}
    by_part = {titles[str(part)]: rows for part, rows in squares.groupby("part", observed=True)}
    drawn = _maps(by_part, "errors", Normalize(-4, 4), "coolwarm", areas, figure)
    figure.colorbar(drawn, ax=figure.axes, label="Mean residual (standard errors)", extend="both", shrink=0.8)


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
    squares = frames(tables.DENSITY_MAP)
    if squares.relative_density.notna().any():
        years = np.unique(squares.fishing_year)
        shown = years[np.unique(np.linspace(0, len(years) - 1, MOST_MAPS).round().astype(int))]
        squares = squares[squares.fishing_year.isin(shown)]
        caption = f"Expected catch rate in {'each year' if len(shown) == len(years) else f'{len(shown)} of the years'}."
        caption += " Grey squares had too few vessels that year." if squares.relative_density.isna().any() else ""
        yield Chart("density", caption, partial(_density, squares, areas=Areas()), _size(len(shown), squares))
    if (squares := frames(tables.RESIDUAL_MAP)).residual.notna().any():
        caption = "Residuals in space, over all years. Patches beyond ±2 are a pattern that the fields missed."
        size = _size(squares.part.nunique(), squares)
        yield Chart("residual_map", caption, partial(_residuals, squares, areas=Areas()), size)
