"""Maps of a spatial model's density and residuals."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from analysis.drawing import Chart, calendar_of, panels, plain_log_ticks
from analysis.frames import each_group
from analysis.kind import Frames
from analysis.maps.areas import Areas
from analysis.maps.base import draw_base
from analysis.maps.view import View
from analysis.standardisation import tables

WIDTH = 7.5
MOST_MAPS = 12
TALLEST = 4.0  # inches, of one map
WITHHELD = "#c4c4c4"
CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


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
    """A spatial model's maps of density and of residuals, if it has them."""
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
