"""The first page's figure: the base cases of each fishery with their intervals, beside its surveys."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import COLOURS, GREY, Chart, every_year, year_ticks
from analysis.report.sections.summary.series import Line, Panel
from analysis.report.sections.summary.short_words import shortened
from analysis.words import sentence_case
from warehouse.console import counted

REFERENCE_STYLES = tuple(zip("os^Dvx", cycle(("#000000", GREY)), strict=False))
LETTERS_ACROSS = 100  # of a legend's, in the figure's width
LONGEST_NAME = 40
APART = 0.12  # years between the series of a panel, so that one's interval does not hide another's


def draw_index(axes: Axes, line: Line, colour: str, shift: float = 0) -> None:
    """Draw an index with its intervals, `shift` years to the right."""
    with_gaps = every_year(line.values.reset_index()).value
    axes.vlines(line.values.index + shift, *line.bounds.T, color=colour, alpha=0.6, linewidth=1, zorder=3)
    axes.plot(with_gaps.index + shift, with_gaps, "o-", color=colour, markersize=2, linewidth=1.2, zorder=3)


def set_scale(axes: Axes, lines: Sequence[Line]) -> None:
    """Start at zero. A very wide interval runs off the top, so that it does not flatten the indices."""
    highest = max(line.values.max() for line in lines)
    upper = np.nanmax([highest, *(bound for line in lines for bound in line.bounds[:, 1])])
    axes.set_ylim(0, 1.05 * min(upper, 1.5 * highest))


def _label(line: Line, across: int) -> str:
    kind = ("Survey " if line.is_survey else "Reference ") if line.is_reference else ""
    state = ", out of date" if line.is_stale else ""
    room = min(LONGEST_NAME, LETTERS_ACROSS // across - len(kind + state))
    return kind + shortened(line.name, room) + state


def _across(panels: Sequence[Panel]) -> int:
    return 2 if len(panels) == 4 else min(len(panels), 3)


def _legend_columns(panel: Panel, across: int) -> int:
    widest = max(len(_label(line, across)) for line in panel.lines)
    return max(1, min(len(panel.lines), LETTERS_ACROSS // across // (widest + 3)))


def _draw(axes: Axes, panel: Panel, across: int) -> None:
    colours, markers = cycle(COLOURS[:-1]), cycle(REFERENCE_STYLES)
    for place, line in enumerate(panel.lines):
        shift = APART * ceil(place / 2) * (-1) ** place
        if line.is_reference:
            (marker, colour), years = next(markers), line.values.index + shift
            axes.vlines(years, *line.bounds.T, color=colour, alpha=0.3, linewidth=0.6)
            axes.plot(years, line.values, marker, color=colour, fillstyle="none", markersize=3, markeredgewidth=0.6)
        else:
            draw_index(axes, line, next(colours), shift)
    set_scale(axes, panel.lines)
    axes.tick_params(labelsize=8)
    year_ticks(axes.xaxis, panel.calendar)
    legend = axes.legend(
        axes.lines,
        ["label"] * len(panel.lines),
        title=sentence_case(shortened(panel.title, 80 // across)),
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
        text.set_text(_label(line, across))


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
    each = 1.7 if len(rows) > 1 else 1.9 if across == 3 else 2.7
    return sum(each + 0.13 * count for count in rows)


def _caption(panels: Sequence[Panel], bases: int) -> str:
    lines = [line for panel in panels for line in panel.lines]
    drawn = sum(not line.is_reference for line in lines)
    which = (
        "The base case" if bases == 1 else "The base cases" if drawn == bases else f"{drawn} of the {bases} base cases"
    )
    sentences = [f"{which}, with 95% intervals, scaled to a geometric mean of 1."]
    if drawn > len(panels):
        sentences.append("Those in one panel are scaled over the years that they share.")
    if drawn < len(lines):
        sentences.append("Surveys and other references (open points) are scaled to match.")
    notes = [note for panel in panels for note in panel.notes]
    if sum(map(len, notes)) > 200:
        notes = [f"The appendix has {counted(len(notes), 'note')} on series that could not be put on this scale."]
    return " ".join([*sentences, *notes])


def index_chart(panels: Sequence[Panel], bases: int) -> Chart:
    """`bases` is the number of base cases in the report, of which the panels may show only some."""
    return Chart("indices", _caption(panels, bases), partial(_indices, panels), (7.5, _height(panels)))
