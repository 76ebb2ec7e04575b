"""Figures of an index, its parts, the steps that led to it and its stress tests."""

import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREEN, GREY, ORANGE, every_year, legend_above, panels, year_axis
from analysis.standardisation.records.arrays import label_order
from analysis.standardisation.wording import is_creep, stress_words, term_words
from analysis.words import sentence_case

RELATIVE = "Relative CPUE (geometric mean 1)"
MOST_STRATA = 12
STRESS_STYLES = [(colour, line) for line in ("--", "-.", ":") for colour in (ORANGE, GREEN, "#cc79a7", "#000000")]
FEWEST_NAMED = 3  # stress tests in the legend


def index_figure(index: pd.DataFrame, plain: pd.DataFrame, figure: Figure) -> None:
    """Draw the standardised index with its intervals, beside the `plain` catch rates."""
    axes, index = figure.subplots(), every_year(index)
    axes.vlines(index.index, index.lower_95, index.upper_95, color=BLUE, linewidth=1)
    axes.plot(index.value, "o-", color=BLUE, label="Standardised, with 95% interval")
    for series, colour, style in (("geometric_mean", ORANGE, "--"), ("arithmetic_mean", GREY, ":")):
        label = f"Unstandardised, {series.replace('_', ' ')}"
        axes.plot(every_year(plain[plain.series == series]).value, color=colour, linestyle=style, label=label)
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)
    legend_above(figure)


def parts_figure(index: pd.DataFrame, parts: pd.DataFrame, figure: Figure) -> None:
    """Draw a delta model's index beside those of its two parts."""
    axes = figure.subplots()
    axes.plot(every_year(index).value, "o-", color=BLUE, label="Combined")
    axes.plot(every_year(parts[parts.part == "positive"]).value, "--", color=ORANGE, label="Positive catches")
    axes.plot(every_year(parts[parts.part == "binomial"]).value, ":", color=GREEN, label="Chance of a catch")
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)
    legend_above(figure)


def steps_figure(steps: pd.DataFrame, figure: Figure) -> None:
    """Draw the index as each term enters, one panel for each step."""
    before = None
    groups = steps.groupby("step")
    for axes, (step, rows) in zip(panels(figure, len(groups), sharex=True, sharey=True), groups, strict=True):
        now = every_year(rows).value
        if before is not None:
            axes.plot(before, "--", color=ORANGE)
        axes.plot(now, "-", color=BLUE)
        axes.set_title(f"{step}. {sentence_case(term_words(rows.term.iloc[0]))}", fontsize=8.5)
        year_axis(axes, "")
        before = now
    figure.supxlabel("Fishing year")
    figure.supylabel(RELATIVE)


def implied_figure(implied: pd.DataFrame, index: pd.DataFrame, figure: Figure) -> None:
    """Draw the index that each area or target implies against the model's, one panel for each."""
    levels = implied.groupby("level").records.sum().nlargest(MOST_STRATA)
    levels = levels.iloc[label_order(list(levels.index))]
    for axes, (level, count) in zip(panels(figure, len(levels), sharex=True, sharey=True), levels.items(), strict=True):
        rows = implied[(implied.level == level) & (implied.records >= 10)]
        axes.plot(every_year(index).value, "_-", color=GREY)  # a year with no neighbour still shows
        axes.errorbar(
            rows.fishing_year, rows.value, rows.value * rows.log_se, fmt="o", color=BLUE, markersize=2.5, linewidth=0.8
        )
        axes.set_title(f"{level} ({count:,} records)", fontsize=8.5)
        year_axis(axes, "")
    figure.supxlabel("Fishing year")
    figure.supylabel("Relative CPUE")


def tow_length_figure(rows: pd.DataFrame, unit: str, figure: Figure) -> None:
    """Draw catch rate against the length or duration of the tow."""
    axes, by_distance = figure.subplots(), rows.measure.iloc[0] == "distance_nm"
    if "relative_rate" in rows:  # as a confidential report has it
        rate, label = rows.relative_rate, "Relative catch rate (mean 1)"
    else:
        rate, label = rows.catch_rate, f"Catch rate ({unit} per {'n. mile' if by_distance else 'hour'})"
    axes.plot(rows["length"], rate)
    axes.set_xlabel("Tow length (n. miles)" if by_distance else "Duration (hours)")
    axes.set(ylabel=label, ylim=(0, 1.1 * rate.max()))


def distributions_figure(rows: pd.DataFrame, figure: Figure) -> None:
    """Draw each distribution's AIC above the best."""
    axes, rows = figure.subplots(), rows.dropna(subset="delta_aic").sort_values("delta_aic", ascending=False)
    names = [sentence_case(name) for name in rows.distribution]
    axes.bar_label(axes.barh(names, rows.delta_aic, color=BLUE), fmt="{:,.0f}", padding=3)
    axes.set(xlabel="AIC above the best", ylabel="Distribution")
    axes.margins(x=0.1)


def stress_figure(index: pd.DataFrame, tests: pd.DataFrame, variants: pd.DataFrame, figure: Figure) -> None:
    """Draw the index under each stress test. The legend names every warning, and the tests that move it most."""
    axes, index = figure.subplots(), every_year(index)
    axes.fill_between(index.index, index.lower_95, index.upper_95, color=BLUE, alpha=0.15, linewidth=0)
    ranked = tests.assign(size=tests.largest_change.abs()).dropna(subset="size")
    ranked = ranked[~ranked.test.map(is_creep).astype(bool)].sort_values(["is_warning", "size"], ascending=False)
    named = dict(zip(ranked.test.head(max(FEWEST_NAMED, int(ranked.is_warning.sum()))), STRESS_STYLES, strict=False))
    lines = {test: every_year(rows).value for test, rows in variants.groupby("test", sort=False)}
    axes.plot(index.value, "o-", color=BLUE, markersize=3.5, label="The index, with 95% interval", zorder=3)
    warned = set(ranked.test[ranked.is_warning.astype(bool)])
    for test, (colour, style) in named.items():
        label = sentence_case(stress_words(test)) + (" (warning)" if test in warned else "")
        axes.plot(lines.pop(test), color=colour, linestyle=style, linewidth=1.3, label=label, zorder=4)
    for line in lines.values():
        axes.plot(line, color=GREY, linewidth=0.6, label="Other tests, and creep")
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)
    legend_above(figure)
