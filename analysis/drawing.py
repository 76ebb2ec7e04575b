"""One style for every figure: colour-blind safe, and with users' text drawn as it is."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from io import BytesIO
from math import ceil, floor

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator

from analysis.words import PLAIN, Calendar

# Okabe & Ito's palette.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY = "#666666"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, "#000000")
MOST_YEAR_TICKS = 12

STYLE = {
    "axes.prop_cycle": cycler(color=COLOURS * 3, linestyle=[s for s in ("-", "--", ":") for _ in COLOURS]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "figure.labelsize": 9,
    "font.size": 9,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.markersize": 4,
    "svg.fonttype": "none",
    "figure.dpi": 130,
    "svg.hashsalt": "cpue",
    "text.parse_math": False,  # so that a name such as $a_b$ stays text
}


class ChartFigure(Figure):
    """A figure that carries its chart's calendar to whatever draws a year or a month on it."""

    calendar = PLAIN

    def draw(self, renderer: RendererBase) -> None:
        """Matplotlib makes some ticks only now, so the style is needed again, whoever shows or saves the figure."""
        with styled():
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """What a notebook shows. pyplot does not know of the figure, so never shows it a second time."""
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def calendar_of(figure: FigureBase | None) -> Calendar:
    return figure.calendar if isinstance(figure, ChartFigure) else PLAIN


def _mark_lone_points(figure: Figure) -> None:
    """Mark each value that has a gap on both sides, which a plain line would not show."""
    for line in (line for axes in figure.axes for line in axes.lines if line.get_marker() == "None"):
        is_known = np.pad(pd.notna(np.asarray(line.get_ydata())), 1)
        if (is_lone := is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]).any():
            line.set(marker=".", markevery=is_lone.tolist())


def _legend_above(figure: Figure) -> None:
    entries = {line.get_label(): line for axes in figure.axes for line in axes.get_legend_handles_labels()[0]}
    if entries and not figure.legends:
        across = max(1, min(len(entries), 100 // (10 + max(len(str(label)) for label in entries))))
        figure.legend(entries.values(), map(str, entries), loc="outside upper center", ncols=across)


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn when it is wanted. Whatever is drawn with a `label` goes in one legend above it."""

    name: str
    caption: str
    draw: Callable[[Figure], None]
    size: tuple[float, float] = (7.5, 4.0)
    calendar: Calendar = PLAIN

    def within(self, name: str, caption: str) -> "Chart":
        """This chart as one of a group, whose name and caption go before its own."""
        return replace(self, name=f"{name}_{self.name}", caption=f"{caption} {self.caption}")

    def figure(self) -> Figure:
        with styled():
            figure = ChartFigure(figsize=self.size, layout="constrained")
            figure.calendar = self.calendar
            self.draw(figure)
            _legend_above(figure)
            _mark_lone_points(figure)
        return figure


def styled() -> AbstractContextManager[None]:
    """A context in which figures take cpue's style."""
    return mpl.rc_context(STYLE)  # type: ignore[arg-type]


class _YearLocator(Locator):
    """Whole years, as many as there is room for at `points` each."""

    def __init__(self, points: float, steps: Sequence[int]) -> None:
        self.points, self.steps = points, steps

    def __call__(self) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        axes, (first, last) = self.axis.axes, sorted(self.axis.get_view_interval())
        length = (axes.bbox.width if self.axis is axes.xaxis else axes.bbox.height) * 72 / axes.figure.dpi
        least = (last - first) / min(max(length / self.points, 2), MOST_YEAR_TICKS)
        step = next((step for step in self.steps if step >= least), 10 * ceil(least / 10))
        return list(range(step * ceil(first / step), floor(last) + 1, step))


def year_ticks(axis: Axis, calendar: Calendar | None = None) -> None:
    """Label an axis in whole years, by default as the chart's calendar writes them."""
    calendar = calendar or calendar_of(axis.figure)
    if calendar.is_split and axis is axis.axes.xaxis:
        axis.set_tick_params(labelsize=8)
        axis.set_major_locator(_YearLocator(41, (1, 2, 3, 4, 5, 6, 8, 10)))
    else:
        axis.set_major_locator(_YearLocator(28 if axis is axis.axes.xaxis else 16, (1, 2, 5, 10)))
    axis.set_major_formatter(lambda year, _: calendar.year(year))


def year_axis(axes: Axes, label: str = "Fishing year") -> None:
    year_ticks(axes.xaxis)
    axes.set_xlabel("Fishing year" if label and calendar_of(axes.figure).is_split else label)


def every_year(rows: pd.DataFrame, year: str = "fishing_year") -> pd.DataFrame:
    """The rows indexed by year with the gaps left in, so that no line is drawn across them.

    Where gaps are the rule, as in a series of every second year, that would leave no line, so the years are joined.
    """
    by_year = rows.set_index(year).sort_index()
    if 2 * (np.diff(by_year.index) > 1).sum() > len(by_year) - 1:
        return by_year
    return by_year.reindex(range(int(rows[year].min()), int(rows[year].max()) + 1))


def _across(count: int) -> int:
    return 2 if count == 4 else min(count, 3)


def grid_size(count: int, row_height: float = 1.9) -> tuple[float, float]:
    """The size in inches of a figure with this many `panels`."""
    return 7.5, 0.6 + row_height * ceil(count / _across(count))


def panels(figure: Figure, count: int, sharex: bool = False, sharey: bool = False, across: int = 0) -> list[Axes]:
    """`count` axes in rows of `across`, or by default of up to three."""
    across = across or _across(count)
    grid = list(figure.subplots(ceil(count / across), across, sharex=sharex, sharey=sharey, squeeze=False).flat)
    for place in range(count, len(grid)):
        grid[place].remove()
        grid[place - across].tick_params(labelbottom=True)
    return grid[:count]


def label_levels(axes: Axes, labels: Sequence[str], most: int) -> None:
    """Name the places 0, 1, 2 ... along the x axis, or as many of them as can be read."""
    places = range(0, len(labels), ceil(len(labels) / most))
    names = [labels[i] if len(labels[i]) <= 16 else labels[i][:15] + "…" for i in places]
    axes.set_xticks(
        places, names, rotation=90 if sum(len(name) + 1 for name in names) > min(2.4 * most, 70) else 0, fontsize=8
    )
    axes.set_xlim(-0.5 - len(labels) / 100, len(labels) - 0.5 + len(labels) / 100)


def plain_log_axis(axes: Axes, which: str = "y") -> None:
    """A logarithmic axis, labelled in plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    plain_log_ticks(axes.yaxis if which == "y" else axes.xaxis)


def plain_log_ticks(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(5))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:,.8g}")
    axis.set_minor_locator(NullLocator())
