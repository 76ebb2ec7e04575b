"""Figures of an index, its parts and the steps that led to it."""

import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREEN, GREY, ORANGE, every_year, legend_above, panels, year_axis
from analysis.standardisation.records.arrays import label_order
from analysis.standardisation.wording import term_words
from analysis.words import sentence_case

RELATIVE = "Relative CPUE (geometric mean 1)"
MOST_STRATA = 12


def index_figure(index: pd.DataFrame, plain: pd.DataFrame, figure: Figure) -> None:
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
    axes = figure.subplots()
    axes.plot(every_year(index).value, "o-", color=BLUE, label="Combined")
    axes.plot(every_year(parts[parts.part == "positive"]).value, "--", color=ORANGE, label="Positive catches")
    axes.plot(every_year(parts[parts.part == "binomial"]).value, ":", color=GREEN, label="Chance of a catch")
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)
    legend_above(figure)


def steps_figure(steps: pd.DataFrame, figure: Figure) -> None:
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
    axes, by_distance = figure.subplots(), rows.measure.iloc[0] == "distance_nm"
    if "relative_rate" in rows:  # as a confidential report has it
        rate, label = rows.relative_rate, "Relative catch rate (mean 1)"
    else:
        rate, label = rows.catch_rate, f"Catch rate ({unit} per {'n. mile' if by_distance else 'hour'})"
    axes.plot(rows["length"], rate)
    axes.set_xlabel("Tow length (n. miles)" if by_distance else "Duration (hours)")
    axes.set(ylabel=label, ylim=(0, 1.1 * rate.max()))


def distributions_figure(rows: pd.DataFrame, figure: Figure) -> None:
    axes, rows = figure.subplots(), rows.dropna(subset="delta_aic").sort_values("delta_aic", ascending=False)
    names = [sentence_case(name) for name in rows.distribution]
    axes.bar_label(axes.barh(names, rows.delta_aic, color=BLUE), fmt="{:,.0f}", padding=3)
    axes.set(xlabel="AIC above the best", ylabel="Distribution")
    axes.margins(x=0.1)
