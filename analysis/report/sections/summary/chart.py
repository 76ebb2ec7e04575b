"""The figure of each fishery's indices, with its surveys."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, product
from math import ceil
from textwrap import shorten

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import COLOURS, GREY, Chart, every_year, year_ticks
from analysis.report.sections.summary.series import Line, Panel
from analysis.words import sentence_case

PANELS_A_FIGURE = 6
LONGEST_NAME = 40
REFERENCE_STYLES = tuple(zip("os^Dvx", cycle(("#000000", GREY)), strict=False))
LETTERS_ACROSS = 106  # of a legend's, in the figure's width


def _label(line: Line) -> str:
    name = line.name if len(line.name) <= LONGEST_NAME else f"{line.name[: LONGEST_NAME - 1]}…"
    kind = "Survey " if line.is_survey else "Reference " if line.is_reference else ""
    return f"{kind}{name}, out of date" if line.is_stale else f"{kind}{name}"


def _across(panels: Sequence[Panel]) -> int:
    return min(len(panels), 2)


def _legend_columns(panel: Panel, across: int) -> int:
    widest = max(len(_label(line)) for line in panel.lines)
    return max(1, min(len(panel.lines), LETTERS_ACROSS // across // (widest + 5)))


def _draw(axes: Axes, panel: Panel, across: int) -> None:
    styles, markers = cycle(product(("-", "--", ":"), COLOURS[:-1])), cycle(REFERENCE_STYLES)
    for line in panel.lines:
        if line.is_reference:
            marker, colour = next(markers)
            axes.plot(line.values, marker, color=colour, fillstyle="none", markersize=3.5, markeredgewidth=0.7)
        else:
            style, colour = next(styles)
            with_gaps = every_year(line.values.reset_index()).value
            axes.plot(with_gaps, marker="o", linestyle=style, color=colour, markersize=2.5, linewidth=1.3, zorder=3)
    axes.set_ylim(0, 1.08 * max(line.values.max() for line in panel.lines))
    axes.tick_params(labelsize=8)
    year_ticks(axes.xaxis, panel.calendar)
    legend = axes.legend(
        axes.lines,
        ["label"] * len(panel.lines),
        title=sentence_case(shorten(panel.title, 90 // across, placeholder="…")),
        title_fontproperties={"size": 9, "weight": "bold"},
        loc="lower left",
        bbox_to_anchor=(0, 1),
        alignment="left",
        ncols=_legend_columns(panel, across),
        fontsize=7.5,
        borderpad=0,
        borderaxespad=0.2,
        columnspacing=1,
        labelspacing=0.2,
        handlelength=1.5,
        handletextpad=0.4,
    )
    # Given as labels, names that start with an underscore would be dropped by some versions of matplotlib.
    for text, line in zip(legend.texts, panel.lines, strict=True):
        text.set_text(_label(line))


def _indices(panels: Sequence[Panel], figure: Figure) -> None:
    across = _across(panels)
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(ceil(len(panels) / across), across, place)
        _draw(axes, panel, across)
        if all(below.year_name != panel.year_name for below in panels[place - 1 + across :][:1]):
            axes.set_xlabel(panel.year_name, fontsize=8)
    figure.supylabel("Relative index", fontsize=8)


def _height(panels: Sequence[Panel]) -> float:
    across = _across(panels)
    legend_rows = [ceil(len(panel.lines) / _legend_columns(panel, across)) for panel in panels]
    rows = [max(legend_rows[start : start + across]) for start in range(0, len(panels), across)]
    return sum((1.7 if len(rows) > 1 else 2.7) + 0.13 * count for count in rows)


def _caption(panels: Sequence[Panel]) -> str:
    caption = "Each fishery's indices, with a geometric mean of 1 over the years that they share."
    if any(line.is_reference for panel in panels for line in panel.lines):
        caption += (
            " Surveys and other references (open points) are scaled to the indices over the years in common."
            " Beside dated logbooks, a dated survey stands in the fishing year in which it was made."
        )
    return " ".join([caption, *(note for panel in panels for note in panel.notes)])


def index_charts(panels: Sequence[Panel]) -> Iterator[Chart]:
    for number, start in enumerate(range(0, len(panels), PANELS_A_FIGURE), 1):
        own = panels[start : start + PANELS_A_FIGURE]
        name = "indices" if number == 1 else f"indices_{number}"
        yield Chart(name, _caption(own), partial(_indices, own), (7.5, _height(own)))
