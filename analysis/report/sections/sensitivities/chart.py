"""The figure of a base case and its sensitivities."""

from collections.abc import Mapping
from functools import partial
from math import ceil

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import COLOURS, GREY, Chart, every_year, panels, year_axis

LINES = list(zip(COLOURS[:6], "os^vDP", strict=True))  # a marker too, for a page that is printed in grey
MOST_ACROSS, MOST_PANELS = 4, 24
LONGEST_LABEL = 28
HEADROOM = 2.5  # a wild sensitivity runs off the top, and does not flatten the others


def _short(label: str) -> str:
    """A label that keeps its end, where related names differ."""
    return label if len(label) <= LONGEST_LABEL else f"{label[:10]}…{label[11 - LONGEST_LABEL :]}"


def _base(axes: Axes, index: pd.DataFrame, label: str | None) -> None:
    by_year = every_year(index)
    axes.fill_between(by_year.index, by_year.lower_95, by_year.upper_95, color=GREY, alpha=0.25, linewidth=0)
    axes.plot(by_year.value, "-", color="black", linewidth=1.8, label=label)


def _line(axes: Axes, index: pd.DataFrame, place: int, label: str | None) -> None:
    colour, marker = LINES[place]
    style = {"color": colour, "marker": marker, "markersize": 3, "linewidth": 1, "linestyle": "-"}
    axes.plot(every_year(index).value, label=label, **style)  # type: ignore[arg-type]


def _draw(name: str, base: pd.DataFrame, others: Mapping[str, pd.DataFrame], figure: Figure) -> None:
    if len(others) <= len(LINES):
        axes = figure.subplots()
        _base(axes, base, f"Base case, {_short(name)}")
        for place, (own, index) in enumerate(others.items()):
            _line(axes, index, place, f" {_short(own)}")  # a legend leaves out a label that starts with _
        year_axis(axes)
    else:
        grid = panels(figure, len(others), sharex=True, sharey=True, across=MOST_ACROSS)
        for axes, (own, index) in zip(grid, others.items(), strict=True):
            _base(axes, base, f"Base case, {_short(name)}")
            _line(axes, index, 0, "Sensitivity")
            axes.set_title(_short(own), fontsize=8)
            year_axis(axes, "")
        figure.supxlabel("Fishing year")
    highest = max(base[["value", "upper_95"]].max(axis=None), *(index.value.max() for index in others.values()))
    figure.axes[0].set_ylim(0, 1.05 * min(highest, HEADROOM * base.value.max()))
    figure.supylabel("Relative index")


def sensitivity_chart(name: str, base: pd.DataFrame, others: Mapping[str, pd.DataFrame]) -> Chart:
    """`others` has each sensitivity's index on the scale of the base case, under its label."""
    drawn = dict(list(others.items())[:MOST_PANELS])
    caption = (
        "The base case, with its 95% interval from the regression, and its sensitivities. Each is scaled to the base "
        "case over the years that they share."
    )
    if len(drawn) < len(others):
        caption += f" These are the first {len(drawn)} of {len(others)}."
    height = 3.8 if len(drawn) <= len(LINES) else 0.9 + 1.35 * ceil(len(drawn) / MOST_ACROSS)
    return Chart("sensitivities", caption, partial(_draw, name, base, drawn), (7.5, height))
