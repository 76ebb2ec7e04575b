"""Drawing what lies under and over a map's data."""

import pathlib
from dataclasses import replace
from functools import cache, partial
from math import ceil, floor

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator, FuncFormatter

from analysis.drawing import Chart
from analysis.maps.areas import NAME_POINTS, Areas, boundary, placed_names, short_name
from analysis.maps.view import View, as_path, latitude_label, longitude_label

LAND, COAST, BOUNDARY, SUBAREA = "#e6dfcc", "#6b6350", "#a8324a", "#000000"
MOST_VECTOR_POINTS = 5000  # beyond this, a layer goes into an SVG file as an image, which is smaller
TICK_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 90, 180)
# Data are drawn at matplotlib's usual height of 1, so land never hides them, and the coast shows through them.
UNDER_DATA, OVER_DATA = 0.5, 1.2

# The world's land, less its lakes, from Natural Earth (public domain). tools/make_land.py makes the file.
FILE = pathlib.Path(__file__).with_name("land.npz")
STEPS_A_DEGREE = (8, 30, 120, 500)  # the file's levels of detail: each is true to about one step
STEPS_AN_INCH = 140  # finer than this cannot be seen


@cache
def _world(steps: int) -> tuple[np.ndarray, np.ndarray]:
    """The corners of every ring, and how many each has. Lakes run the other way from land, so are left unfilled."""
    with np.load(FILE) as stored:
        return stored[f"moves_{steps}"].cumsum(axis=0) / steps, stored[f"sizes_{steps}"]


def land_in(view: View, inches: float) -> list[np.ndarray]:
    """Rings of longitude and latitude, as fine as a map of this width can show.

    A view with no shore in it has no land: fishing far inland is on a lake or river that is too small for the file.
    """
    steps = next(
        (steps for steps in STEPS_A_DEGREE if steps * view.width >= STEPS_AN_INCH * inches), STEPS_A_DEGREE[-1]
    )
    padded = view.padded()
    rings = [ring for _, ring in padded.cut(*_world(steps))]
    return [] if all(padded.is_on_edge(ring).all() for ring in rings) else rings


def with_areas(chart: Chart, areas: Areas) -> Chart:
    """The chart with the project's areas, if it is a map: one whose drawing takes `areas`."""
    if isinstance(chart.draw, partial) and "areas" in chart.draw.keywords:
        return replace(chart, draw=partial(chart.draw, areas=areas))
    return chart


def _ticks(low: float, high: float, most: float) -> FixedLocator:
    step = next((step for step in TICK_STEPS if (high - low) / step <= max(most, 2.5)), TICK_STEPS[-1])
    return FixedLocator([step * number for number in range(ceil(low / step), floor(high / step) + 1)])


def _lines(edges: np.ndarray) -> Path:
    """A path along edges, which lifts the pen only where one does not start at the end of the last."""
    is_start = np.append(True, (edges[1:, 0] != edges[:-1, 1]).any(axis=1))
    is_used = np.column_stack([is_start, np.ones(len(edges), bool)])
    return Path(edges[is_used], np.tile([Path.MOVETO, Path.LINETO], (len(edges), 1))[is_used])


def draw_base(panels: list[Axes], view: View, inches: float, areas: Areas, cells: np.ndarray) -> None:
    """Draw land, areas and axes on panels about `inches` wide, naming the areas in the first clear of `cells`."""
    land, in_view = land_in(view, inches), areas.within(view.padded())
    layers: list[tuple[Path, dict[str, object]]] = []
    if land:
        shore = as_path(land)
        layers.append((shore, {"facecolor": LAND, "linewidth": 0, "zorder": UNDER_DATA}))
        layers.append((shore, {"fill": False, "edgecolor": COAST, "linewidth": 0.35, "zorder": OVER_DATA}))
    if in_view and len(edges := np.concatenate([boundary(rings) for rings in in_view.values()])):
        width = 0.6 if len(in_view) < 10 * inches else 0.25
        layers.append((_lines(edges), {"fill": False, "edgecolor": BOUNDARY, "linewidth": width, "zorder": OVER_DATA}))
    subareas = areas.subareas.within(view.padded()) if areas.subareas else {}
    if subareas and len(edges := np.concatenate([boundary(rings) for rings in subareas.values()])):
        layers.append((_lines(edges), {"fill": False, "edgecolor": SUBAREA, "linewidth": 1, "zorder": OVER_DATA}))
    for axes in panels:
        for path, style in layers:
            patch = PathPatch(path, joinstyle="round", rasterized=len(path) * len(panels) > MOST_VECTOR_POINTS)
            patch.set(**style, in_layout=False)
            axes.add_artist(patch)
        axes.set(xlim=(view.west, view.east), ylim=(view.south, view.north), aspect=view.stretch)
        axes.spines[:].set(visible=True, linewidth=0.6, in_layout=False)
        axes.xaxis.set_major_locator(_ticks(view.west, view.east, 1.4 * inches))
        axes.xaxis.set_major_formatter(FuncFormatter(longitude_label))
        axes.yaxis.set_major_locator(_ticks(view.south, view.north, 2.5 * inches * view.shape))
        axes.yaxis.set_major_formatter(FuncFormatter(latitude_label))
    backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.8}
    named = subareas | {name: rings for name, rings in in_view.items() if name not in subareas}
    for name, (x, y) in placed_names(named, view, inches, cells):
        colour = SUBAREA if name in map(short_name, subareas) else BOUNDARY
        panels[0].text(x, y, name, size=NAME_POINTS, color=colour, ha="center", va="center", bbox=backing)
