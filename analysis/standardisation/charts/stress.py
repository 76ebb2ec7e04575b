"""The figure of an index under its stress tests."""

import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREEN, GREY, ORANGE, every_year, legend_above, year_axis
from analysis.standardisation.wording import is_creep, stress_words
from analysis.words import sentence_case

STYLES = [(colour, line) for line in ("--", "-.", ":") for colour in (ORANGE, GREEN, "#cc79a7", "#000000")]
FEWEST_NAMED = 3


def stress_figure(index: pd.DataFrame, tests: pd.DataFrame, variants: pd.DataFrame, figure: Figure) -> None:
    """Every warning is named in the legend, and so are the tests that move the index most."""
    axes, index = figure.subplots(), every_year(index)
    axes.fill_between(index.index, index.lower_95, index.upper_95, color=BLUE, alpha=0.15, linewidth=0)
    ranked = tests.assign(size=tests.largest_change.abs()).dropna(subset="size")
    ranked = ranked[~ranked.test.map(is_creep).astype(bool)].sort_values(["is_warning", "size"], ascending=False)
    named = dict(zip(ranked.test.head(max(FEWEST_NAMED, int(ranked.is_warning.sum()))), STYLES, strict=False))
    lines = {test: every_year(rows).value for test, rows in variants.groupby("test", sort=False)}
    axes.plot(index.value, "o-", color=BLUE, markersize=3.5, label="The index, with 95% interval", zorder=3)
    warned = set(ranked.test[ranked.is_warning.astype(bool)])
    for test, (colour, style) in named.items():
        label = sentence_case(stress_words(test)) + (" (warning)" if test in warned else "")
        axes.plot(lines.pop(test), color=colour, linestyle=style, linewidth=1.3, label=label, zorder=4)
    for line in lines.values():
        axes.plot(line, color=GREY, linewidth=0.6, label="Other tests, and creep")
    axes.set(ylabel="Relative CPUE (geometric mean 1)", ylim=(0, None))
    year_axis(axes)
    legend_above(figure)
