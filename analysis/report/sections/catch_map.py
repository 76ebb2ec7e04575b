"""The maps of a fishery's catch: over all years, and by period."""

from collections.abc import Iterator
from functools import partial
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from analysis.document import Block, Tabulation, Text
from analysis.drawing import Chart, calendar_of, panels, plain_log_ticks
from analysis.frames import each_group
from analysis.maps.areas import Areas
from analysis.maps.base import MOST_VECTOR_POINTS, draw_base
from analysis.maps.view import View, together
from analysis.report.confidentiality.catches import Catches, cell_size
from analysis.stored import Reader
from warehouse.console import counted

WIDEST, TALLEST = 5.8, 5.5  # inches, of the map without its labels
PERIODS_WIDE, PERIODS_TALL = 6.1, 5.0  # the same, of the maps by period together
MOST_SPARE = 4  # degrees
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def _corners(cells: pd.DataFrame) -> np.ndarray:
    south_west = np.column_stack([together(cells.longitude.to_numpy(float)), cells.latitude])
    return south_west[:, None] + cell_size(cells) * CORNERS


def _view(cells: pd.DataFrame) -> View:
    """The view of these cells, with a margin so that even one is seen in its surroundings."""
    spare = np.minimum(2 * np.array(cell_size(cells)), MOST_SPARE)
    return View.around(_corners(cells) + spare * (2 * CORNERS - 1))


def _inches(view: View) -> float:
    return min(WIDEST, TALLEST / view.shape)


def _scale(catch: pd.Series) -> LogNorm:
    top = max(catch.max(), 1e-3)
    return LogNorm(min(max(catch[catch > 0].min() if catch.any() else 0, top / 1e4), top / 10), top, clip=True)


def _shade(axes: Axes, corners: np.ndarray, catch: pd.Series, scale: LogNorm) -> PolyCollection:
    shading = PolyCollection(list(corners), array=catch.clip(lower=1e-9), norm=scale, cmap="cividis_r", linewidths=0)
    shading.set_rasterized(4 * len(corners) > MOST_VECTOR_POINTS)
    axes.add_collection(shading)
    return shading


def _draw(cells: pd.DataFrame, unit: str, figure: Figure, areas: Areas) -> None:
    axes, corners, view = figure.subplots(), _corners(cells), _view(cells)
    shading = _shade(axes, corners, cells.catch, _scale(cells.catch))
    inches = _inches(view)
    beside = axes.inset_axes((1 + 0.15 / inches, 0.1, 0.15 / inches, 0.8))  # so that a narrow map stays in the middle
    plain_log_ticks(figure.colorbar(shading, cax=beside, label=f"Catch ({unit})").ax.yaxis)
    draw_base([axes], view, inches, areas, corners)


def map_chart(cells: pd.DataFrame, unit: str, areas: Areas, caption: str) -> Chart:
    """A map of catches. Only `cells` decide what is in view, so its extent says nothing of those withheld."""
    view = _view(cells)
    size = (7.5, max(0.45 + _inches(view) * view.shape, 2.0))
    return Chart("map", caption, partial(_draw, cells, unit, areas=areas), size)


def _layout(view: View, count: int) -> tuple[int, float]:
    """How many maps to put side by side, and each one's width in inches. Fewer rows are worth slightly smaller maps."""
    widths = {
        across: min(PERIODS_WIDE / across, PERIODS_TALL / ceil(count / across) / view.shape)
        for across in range(1, count + 1)
        if count % across == 0
    }
    return max(widths.items(), key=lambda choice: choice[1] * choice[0] ** 0.4)


def _draw_periods(cells: pd.DataFrame, label: str, figure: Figure, areas: Areas) -> None:
    cells, calendar = cells.reset_index(drop=True), calendar_of(figure)
    periods, corners, view = each_group(cells, ["first_year", "last_year"]), _corners(cells), _view(cells)
    across, inches = _layout(view, len(periods))
    grid, scale = panels(figure, len(periods), sharex=True, sharey=True, across=across), _scale(cells.catch)
    for axes, ((first, last), rows) in zip(grid, periods, strict=True):
        shading = _shade(axes, corners[rows.index], rows.catch, scale)
        axes.set_title(calendar.span(first, last) if first < last else calendar.year(first), fontsize=8.5)
        axes.tick_params(labelsize=7.5)
    plain_log_ticks(figure.colorbar(shading, ax=grid, label=label, shrink=0.8, fraction=0.03, pad=0.02).ax.yaxis)
    draw_base(grid, view, inches, areas, corners)


def periods_chart(cells: pd.DataFrame, label: str, areas: Areas, caption: str) -> Chart:
    """A map of each period's `catch`, all with one view and one scale."""
    view, count = _view(cells), cells.first_year.nunique()
    across, inches = _layout(view, count)
    size = (7.5, max(0.3 + count // across * (0.3 + inches * view.shape), 2.0))
    return Chart("map_by_period", caption, partial(_draw_periods, cells, label, areas=areas), size)


def cell_words(cells: pd.DataFrame) -> str:
    width, height = cell_size(cells)
    return f"cells of {height:g}°" + f" of latitude by {width:g}° of longitude" * (width != height)


def subarea_key(cells: pd.DataFrame, areas: Areas) -> str:
    """A sentence for the caption of a map of these cells, if any subarea is in view."""
    return " Subareas are outlined in black." if areas.subareas and areas.subareas.within(_view(cells)) else ""


def withheld_cells(count: int) -> str:
    """A sentence for a map's caption, if any cell is withheld."""
    if not count:
        return ""
    return f" {counted(count, 'cell')} with too few vessels {'are' if count > 1 else 'is'} withheld."


def map_blocks(reader: Reader, catches: Catches, catch: str, unit: str) -> Iterator[Block]:
    """A fishery's map and its table, or a note of why there is none."""
    shown, withheld = catches.map()
    if len(shown):
        areas = Areas.read(reader)
        caption = f"Catch over all years, in {cell_words(shown)}.{subarea_key(shown, areas)}{withheld_cells(withheld)}"
        yield Tabulation("map", shown)
        yield map_chart(shown.rename(columns={catch: "catch"}), unit, areas, caption)
    elif withheld:
        yield Text("There is no map: no cell has enough vessels with positions.", "note")
    else:
        yield Text("There is no map: no record has a position.", "note")
