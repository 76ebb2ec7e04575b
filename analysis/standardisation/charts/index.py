"""Figures of an index, its parts, its steps and its stress tests, and which figures a standardisation has."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREEN, GREY, ORANGE, Chart, every_year, grid_size, panels, year_axis
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.charts import censoring, choices, residuals, space, split, targeting, terms
from analysis.standardisation.charts.beside import with_series_beside
from analysis.standardisation.charts.gaps import FEWEST_IMPLIED, MOST_STRATA, with_gaps_noted
from analysis.standardisation.records.arrays import label_order
from analysis.standardisation.wording import PARTS, is_creep, stress_words, term_words
from analysis.words import named, sentence_case
from warehouse.store.schema import Table

RELATIVE = "Relative CPUE (geometric mean 1)"
STRESS_STYLES = [(colour, line) for line in ("--", "-.", ":") for colour in (ORANGE, GREEN, "#cc79a7", "#000000")]
FEWEST_NAMED, MOST_NAMED = 3, 6  # stress tests in the legend
HEADROOM = 2.5  # a stress test may run off the figure above this many times the highest value of the index


def _index(index: pd.DataFrame, plain: pd.DataFrame, figure: Figure) -> None:
    """Draw the standardised index with its intervals, beside the `plain` catch rates."""
    axes, index = figure.subplots(), every_year(index)
    axes.vlines(index.index, index.lower_95, index.upper_95, color=BLUE, linewidth=1)
    axes.plot(index.value, "o-", color=BLUE, label="Standardised, with 95% interval")
    for series, colour, style in (("geometric_mean", ORANGE, "--"), ("arithmetic_mean", GREY, ":")):
        label = f"Unstandardised, {series.replace('_', ' ')}"
        axes.plot(every_year(plain[plain.series == series]).value, color=colour, linestyle=style, label=label)
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)


def _parts(index: pd.DataFrame, parts: pd.DataFrame, figure: Figure) -> None:
    """Draw a delta model's index beside those of its two parts."""
    axes = figure.subplots()
    axes.plot(every_year(index).value, "o-", color=BLUE, label="Combined")
    axes.plot(every_year(parts[parts.part == "positive"]).value, "--", color=ORANGE, label="Positive catches")
    axes.plot(every_year(parts[parts.part == "binomial"]).value, ":", color=GREEN, label="Chance of a catch")
    axes.set(ylabel=RELATIVE, ylim=(0, None))
    year_axis(axes)


def _steps(steps: pd.DataFrame, figure: Figure) -> None:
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


def _implied(implied: pd.DataFrame, index: pd.DataFrame, figure: Figure) -> None:
    """Draw the index that each area or target implies against the model's, one panel for each."""
    levels = implied.groupby("level").records.sum().nlargest(MOST_STRATA)
    levels = levels.iloc[label_order(list(levels.index))]
    for axes, (level, count) in zip(panels(figure, len(levels), sharex=True, sharey=True), levels.items(), strict=True):
        rows = implied[(implied.level == level) & (implied.records >= FEWEST_IMPLIED)]
        axes.plot(every_year(index).value, "_-", color=GREY)  # a year with no neighbour still shows
        axes.errorbar(
            rows.fishing_year, rows.value, rows.value * rows.log_se, fmt="o", color=BLUE, markersize=2.5, linewidth=0.8
        )
        axes.set_title(f"{level} ({count:,} records)", fontsize=8.5)
        year_axis(axes, "")
    figure.supxlabel("Fishing year")
    figure.supylabel("Relative CPUE")


def _tow_length(rows: pd.DataFrame, unit: str, figure: Figure) -> None:
    """Draw catch rate against the length or duration of the tow."""
    axes, by_distance = figure.subplots(), rows.measure.iloc[0] == "distance_nm"
    if "relative_rate" in rows:  # as a confidential report has it
        rate, label = rows.relative_rate, "Relative catch rate (mean 1)"
    else:
        rate, label = rows.catch_rate, f"Catch rate ({unit} per {'n. mile' if by_distance else 'hour'})"
    axes.plot(rows["length"], rate)
    axes.set_xlabel("Tow length (n. miles)" if by_distance else "Duration (hours)")
    axes.set(ylabel=label, ylim=(0, 1.1 * rate.max()))


def _distributions(rows: pd.DataFrame, figure: Figure) -> None:
    """Draw each distribution's AIC above the best."""
    axes, rows = figure.subplots(), rows.dropna(subset="delta_aic").sort_values("delta_aic", ascending=False)
    names = [sentence_case(name) for name in rows.distribution]
    axes.bar_label(axes.barh(names, rows.delta_aic, color=BLUE), fmt="{:,.0f}", padding=3)
    axes.set(xlabel="AIC above the best", ylabel="Distribution")
    axes.margins(x=0.1)


def _stress(index: pd.DataFrame, tests: pd.DataFrame, variants: pd.DataFrame, figure: Figure) -> None:
    """Draw the index under each stress test. The legend names the first warnings, and the tests that move it most."""
    axes, index = figure.subplots(), every_year(index)
    axes.fill_between(index.index, index.lower_95, index.upper_95, color=BLUE, alpha=0.15, linewidth=0)
    ranked = tests.assign(size=tests.largest_change.abs()).dropna(subset="size")
    ranked = ranked[~ranked.test.map(is_creep).astype(bool)]
    warned = list(ranked.test[ranked.is_warning.astype(bool)])  # with the likeliest cause first
    in_order = list(dict.fromkeys([*warned, *ranked.sort_values("size", ascending=False).test]))
    named = dict(zip(in_order[: min(max(FEWEST_NAMED, len(warned)), MOST_NAMED)], STRESS_STYLES, strict=False))
    lines = {test: every_year(rows).value for test, rows in variants.groupby("test", sort=False)}
    axes.plot(index.value, "o-", color=BLUE, markersize=3.5, label="The index, with 95% interval", zorder=3)
    for test, (colour, style) in named.items():
        label = sentence_case(stress_words(test)) + (" (warning)" if test in warned else "")
        axes.plot(lines.pop(test), color=colour, linestyle=style, linewidth=1.3, label=label, zorder=4)
    for line in lines.values():
        axes.plot(line, color=GREY, linewidth=0.6, alpha=0.6, label="Other tests, and creep")
    axes.set(ylabel=RELATIVE, ylim=(0, min(axes.get_ylim()[1], HEADROOM * index.value.max())))
    year_axis(axes)


def _part_charts(frames: Frames, part: str) -> Iterator[Chart]:
    def own(table: Table) -> pd.DataFrame:
        return frames(table)[frames(table).part == part]

    if (count := own(tables.STEP_INDEX).step.nunique()) > 1:
        caption = "The index as each term enters (solid), against the step before (dashed)."
        yield Chart("steps", caption, partial(_steps, own(tables.STEP_INDEX)), grid_size(count))
    yield from terms.charts(own)
    if len(relations := own(tables.VESSEL_POWER)) and len(vessels := own(tables.VESSEL_EFFECT)):
        caption = "Each vessel's effect against its size, on logarithmic axes, with the straight line through them."
        yield Chart("vessel_power", caption, partial(terms.power_figure, vessels, relations), (7.5, 3))
    yield from residuals.charts(own)
    for dimension, rows in own(tables.IMPLIED_INDEX).groupby("dimension"):
        caption = (
            f"The index that each {named(str(dimension))} implies (points, ±1 s.e., years with 10 or more records) "
            f"against the model's (line), for up to {MOST_STRATA} with most records."
        )
        size = grid_size(min(rows.level.nunique(), MOST_STRATA))
        yield Chart(f"implied_{dimension}", caption, partial(_implied, rows, own(tables.INDEX_PART)), size)
    if len(compared := own(tables.DISTRIBUTION)):
        caption = "Distributions for the positive catches, each fitted with the final terms. Lower is better."
        yield Chart("distributions", caption, partial(_distributions, compared), (7.5, 2.2))
    yield from choices.charts(own)


def _charts(frames: Frames) -> Iterator[Chart]:
    index = Chart(
        "index",
        "The standardised index, with the catch rates that no model adjusts.",
        partial(_index, frames(tables.CPUE_INDEX), frames(tables.UNSTANDARDISED)),
    )
    yield with_series_beside(index, frames(tables.BESIDE))
    yield from split.charts(frames)
    if len(tests := frames(tables.STRESS_TEST)):
        draw = partial(_stress, frames(tables.CPUE_INDEX), tests, frames(tables.STRESS_INDEX))
        yield Chart(
            "stress", "The index under each stress test. The first warnings and largest changes are named.", draw
        )
    yield from targeting.charts(frames)
    yield from censoring.charts(frames(tables.CENSORING))
    yield from space.charts(frames)
    parts = list(frames(tables.SUMMARY).part)
    if len(parts) > 1:
        yield Chart(
            "parts",
            "The delta index is the product of its two parts"
            + (", place by place." if len(frames(tables.AREA_INDEX)) or len(frames(tables.LEVEL_INDEX)) else "."),
            partial(_parts, frames(tables.CPUE_INDEX), frames(tables.INDEX_PART)),
        )
    for part in parts:
        for chart in _part_charts(frames, part):
            chart = with_gaps_noted(chart, frames, part)
            yield chart.within(part, f"{sentence_case(PARTS[part])}.") if len(parts) > 1 else chart
    if len(lengths := frames(tables.TOW_LENGTH)):
        caption = (
            "Catch rate against the length of the tow or soak, smoothed. A slope means that catch is not in proportion."
        )
        yield Chart(
            "tow_length",
            caption,
            partial(_tow_length, lengths, tables.catch_unit(frames(tables.SUMMARY))),
            (7.5, 3),
        )


def charts(frames: Frames) -> Iterator[Chart]:
    """Every figure of a standardisation, starting with its index."""
    return (with_gaps_noted(chart, frames) for chart in _charts(frames))
