"""The map of a fishery's catch."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from analysis.drawing import (
    GREY,
    Chart,
    plain_log_ticks,
)
from analysis.maps.degrees import latitude_label, longitude_label
from analysis.report.catches import Catches
from analysis.report.document import Block, Tabulation, Text


def _stretch(cells: pd.DataFrame) -> float:
    return 1 / max(np.cos(np.radians(cells.latitude.mean())), 0.2)


def map_size(cells: pd.DataFrame) -> tuple[float, float]:
    margin = 5 * cells.cell_deg.iloc[0]
    shape = _stretch(cells) * (np.ptp(cells.latitude) + margin) / (np.ptp(cells.longitude) + margin)
    return 7.5, float(np.clip(0.7 + 6 * shape, 2.4, 6.5))


def catch_map(cells: pd.DataFrame, unit: str, outlines: pd.DataFrame, figure: Figure) -> None:
    axes, size = figure.subplots(), cells.cell_deg.iloc[0]
    corners = cells[["longitude", "latitude"]].to_numpy()[:, None] + size * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    top = max(cells.catch.max(), 1e-3)
    norm = LogNorm(min(max(cells.catch.min(), top / 1e4), top / 10), top, clip=True)
    shading = PolyCollection(
        list(corners), array=cells.catch.clip(lower=top / 1e4), norm=norm, cmap="cividis_r", linewidths=0
    )
    axes.add_collection(shading)
    plain_log_ticks(figure.colorbar(shading, label=f"Catch ({unit})", shrink=0.8).ax.yaxis)
    (west, south), (east, north) = corners.min(axis=(0, 1)) - 2 * size, corners.max(axis=(0, 1)) + 2 * size
    edges = outlines.to_numpy(float, copy=True).reshape(-1, 2, 2)
    edges[:, :, 0] += 360 * np.round(((west + east) / 2 - edges[:, :1, 0]) / 360)
    axes.add_collection(LineCollection(list(edges), colors=GREY, linewidths=0.4, rasterized=True))
    axes.set(xlim=(west, east), ylim=(south, north), xlabel="Longitude", ylabel="Latitude", aspect=_stretch(cells))
    axes.xaxis.set_major_formatter(longitude_label)
    axes.yaxis.set_major_formatter(latitude_label)
    axes.grid(linewidth=0.3, alpha=0.5)


def map_blocks(con: DuckDBPyConnection, catches: Catches, catch: str, unit: str) -> Iterator[Block]:
    shown, withheld = catches.map()
    if len(shown):
        outlines = con.execute(
            "select from_longitude, from_latitude, to_longitude, to_latitude from raw.area order by all"
        ).df()
        caption = f"Catch over all years, in cells of {shown.cell_deg.iloc[0]:g}°."
        if withheld:
            caption += f" {withheld:,} cells with too few vessels are withheld."
        yield Tabulation("map", shown)
        draw = partial(catch_map, shown.rename(columns={catch: "catch"}), unit, outlines)
        yield Chart("map", caption, draw, map_size(shown))
    elif withheld:
        yield Text("There is no map: no cell has enough vessels with positions.", "note")
    else:
        yield Text("There is no map: no record has a position.", "note")
