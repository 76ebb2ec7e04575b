"""The map of a fishery's catch."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from analysis.document import Block, Tabulation, Text
from analysis.drawing import Chart, plain_log_ticks
from analysis.maps.areas import Areas
from analysis.maps.base import MOST_VECTOR_POINTS, draw_base
from analysis.maps.view import View, together
from analysis.report.confidentiality.catches import Catches
from analysis.stored import Reader

WIDEST, TALLEST = 5.8, 5.5  # inches, of the map without its labels
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def _corners(cells: pd.DataFrame) -> np.ndarray:
    south_west = np.column_stack([together(cells.longitude.to_numpy(float)), cells.latitude])
    return south_west[:, None] + cells.cell_deg.iloc[0] * CORNERS


def _view(cells: pd.DataFrame) -> View:
    """The view of these cells, with two to spare on each side so that even one is seen in its surroundings."""
    return View.around(_corners(cells) + 2 * cells.cell_deg.iloc[0] * (2 * CORNERS - 1))


def _inches(view: View) -> float:
    return min(WIDEST, TALLEST / view.shape)


def _draw(cells: pd.DataFrame, unit: str, figure: Figure, areas: Areas) -> None:
    axes, corners, view = figure.subplots(), _corners(cells), _view(cells)
    top = max(cells.catch.max(), 1e-3)
    norm = LogNorm(min(max(cells.catch.min(), top / 1e4), top / 10), top, clip=True)
    shading = PolyCollection(
        list(corners), array=cells.catch.clip(lower=top / 1e4), norm=norm, cmap="cividis_r", linewidths=0
    )
    shading.set_rasterized(4 * len(cells) > MOST_VECTOR_POINTS)
    axes.add_collection(shading)
    inches = _inches(view)
    beside = axes.inset_axes((1 + 0.15 / inches, 0.1, 0.15 / inches, 0.8))  # so that a narrow map stays in the middle
    plain_log_ticks(figure.colorbar(shading, cax=beside, label=f"Catch ({unit})").ax.yaxis)
    draw_base([axes], view, inches, areas, corners)


def map_chart(cells: pd.DataFrame, unit: str, areas: Areas, caption: str) -> Chart:
    """A map of catches. Only `cells` decide what is in view, so its extent says nothing of those withheld."""
    view = _view(cells)
    size = (7.5, max(0.45 + _inches(view) * view.shape, 2.0))
    return Chart("map", caption, partial(_draw, cells, unit, areas=areas), size)


def map_blocks(reader: Reader, catches: Catches, catch: str, unit: str) -> Iterator[Block]:
    """A fishery's map and its table, or a note of why there is none."""
    shown, withheld = catches.map()
    if len(shown):
        caption = f"Catch over all years, in cells of {shown.cell_deg.iloc[0]:g}°."
        if withheld:
            caption += f" {withheld:,} cells with too few vessels are withheld."
        yield Tabulation("map", shown)
        yield map_chart(shown.rename(columns={catch: "catch"}), unit, Areas.read(reader), caption)
    elif withheld:
        yield Text("There is no map: no cell has enough vessels with positions.", "note")
    else:
        yield Text("There is no map: no record has a position.", "note")
