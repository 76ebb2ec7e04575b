"""Maps of a spatial model's density and residuals."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from analysis.drawing import Chart, calendar_of, plain_log_ticks
from analysis.frames import each_group
from analysis.kind import Frames
from analysis.maps.degrees import latitude_label, longitude_label
from analysis.standardisation import tables

WIDTH = 7.5
MOST_MAPS = 12
FLATTEST = 0.2  # of a map's height to its width, so that its latitudes can be read
CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


def _widen(axes: Axes, least: float) -> None:
    low, high = axes.get_ylim()
    margin = max(least - (high - low), 0) / 2
    axes.set_ylim(low - margin, high + margin)


def _shape(squares: pd.DataFrame) -> float:
    """A map's height over its width."""
    rows, columns = (
        np.ptp(squares.latitude) / squares.height_deg.iloc[0],
        np.ptp(squares.longitude) / squares.width_deg.iloc[0],
    )
    return max(float((rows + 1) / (columns + 1)), FLATTEST)


def _layout(count: int, shape: float) -> tuple[int, tuple[float, float]]:
    """How many maps go across, and the figure's size."""
    across = min(count, 2 if shape < 0.4 else 3 if shape < 1.2 else 4 if shape < 2.5 else 6)
    each = min((WIDTH - 1.6) / across * shape, 4.0)
    return across, (WIDTH, max(2.2, 0.5 + ceil(count / across) * (each + 0.3)))


def _maps(
    groups: dict[str, pd.DataFrame], column: str, scale: Normalize, colours: str, figure: Figure
) -> PolyCollection:
    """A square whose value is withheld is grey."""
    across, _ = _layout(len(groups), _shape(pd.concat(groups.values())))
    grid: list[Axes] = list(
        figure.subplots(ceil(len(groups) / across), across, sharex=True, sharey=True, squeeze=False).flat
    )
    for place in range(len(groups), len(grid)):
        grid[place].remove()
        grid[place - across].tick_params(labelbottom=True)
    for axes, (title, rows) in zip(grid, groups.items(), strict=False):
        sides = rows[["width_deg", "height_deg"]].to_numpy(float)
        outlines = rows[["longitude", "latitude"]].to_numpy(float)[:, None] + CORNERS * sides[:, None]
        squares = PolyCollection(list(outlines), cmap=colours, norm=scale, antialiased=False, rasterized=True)
        squares.set_array(rows[column].to_numpy(float))
        squares.set_cmap(squares.get_cmap().with_extremes(bad="#d9d9d9"))
        axes.add_collection(squares)
        axes.autoscale_view()
        axes.set_aspect(sides[0, 0] / sides[0, 1])
        axes.set_title(title, fontsize=8.5)
        axes.tick_params(labelsize=7)
        for axis, label in ((axes.xaxis, longitude_label), (axes.yaxis, latitude_label)):
            axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 3, 5, 10]))
            axis.set_major_formatter(FuncFormatter(label))
    _widen(grid[0], FLATTEST * float(np.ptp(grid[0].get_xlim())) * sides[0, 1] / sides[0, 0])
    return squares


def _density(squares: pd.DataFrame, figure: Figure) -> None:
    low, high = np.nanquantile(squares.relative_density, [0.02, 0.995])
    scale = LogNorm(min(max(low, high / 300), high / 2), high)
    by_year = {calendar_of(figure).year(year): rows for year, rows in each_group(squares, "fishing_year")}
    drawn = _maps(by_year, "relative_density", scale, "viridis", figure)
    bar = figure.colorbar(
        drawn, ax=figure.axes, label="Relative density (mean 1)", extend="both", shrink=0.8, aspect=30
    )
    plain_log_ticks(bar.ax.yaxis)


def _residuals(squares: pd.DataFrame, figure: Figure) -> None:
    squares = squares.assign(errors=squares.residual * np.sqrt(squares.records))
    titles = {"binomial": "Chance of a catch", "positive": "Positive catches", "all": ""}
    by_part = {titles[str(part)]: rows for part, rows in squares.groupby("part", observed=True)}
    drawn = _maps(by_part, "errors", Normalize(-4, 4), "coolwarm", figure)
    figure.colorbar(drawn, ax=figure.axes, label="Mean residual, in s.e.s", extend="both", shrink=0.8)


def charts(frames: Frames) -> Iterator[Chart]:
    squares = frames(tables.DENSITY_MAP)
    if squares.relative_density.notna().any():
        years = np.unique(squares.fishing_year)
        shown = years[np.unique(np.linspace(0, len(years) - 1, MOST_MAPS).round().astype(int))]
        squares = squares[squares.fishing_year.isin(shown)]
        caption = f"Expected catch rate in {'each year' if len(shown) == len(years) else f'{len(shown)} of the years'}."
        caption += " Grey squares had too few vessels that year." if squares.relative_density.isna().any() else ""
        yield Chart("density", caption, partial(_density, squares), _layout(len(shown), _shape(squares))[1])
    if (squares := frames(tables.RESIDUAL_MAP)).residual.notna().any():
        caption = "Residuals in space, over all years. Patches beyond ±2 are a pattern that the fields missed."
        size = _layout(squares.part.nunique(), _shape(squares))[1]
        yield Chart("residual_map", caption, partial(_residuals, squares), size)
