"""Figures that test two of a model's choices: the log of the catch rate, and its terms."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREY, VERMILION, Chart, calendar_of
from analysis.frames import each_group, each_row
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.wording import term_words
from analysis.words import Calendar, sentence_case

NAMED_POWERS = {0.0: "log", 0.5: "square root", 1.0: "none"}


def _box_cox(profile: pd.DataFrame, figure: Figure) -> None:
    axes, best = figure.subplots(), profile.power[profile.point == "best"].item()
    shown = profile[profile.power.between(min(best, 0) - 0.51, max(best, 0.5) + 0.51)]
    axes.plot(shown.power, -shown.log_likelihood_drop, color=BLUE)
    axes.plot(best, 0, "o", color=VERMILION, label="Best power", clip_on=False)
    for power, name in NAMED_POWERS.items():
        axes.axvline(power, color=GREY, linestyle=":", linewidth=0.8)
        axes.annotate(f" {name}", (power, 0.03), xycoords=("data", "axes fraction"), color=GREY, fontsize=8)
    axes.set(xlabel="Power of the catch rate", ylabel="Log-likelihood less the best")


def _best_power(profile: pd.DataFrame) -> str:
    points = {row.point: f"{row.power:z.2f}".replace("-", "−") for row in each_row(profile.dropna(subset="point"))}
    if "lower_95" in points and "upper_95" in points:
        return f"The best is {points['best']} (95% interval {points['lower_95']} to {points['upper_95']})."
    return f"The best of those tried is {points['best']}, and its 95% interval runs beyond them."


def _span_label(span: Any, calendar: Calendar) -> str:
    if span.span == "without_year":
        return f"Without\n{calendar.year(span.left_out_year)}"
    if span.span == "all_years":
        return "All\nyears"
    return f"{calendar.year(span.first_year)}\nto\n{calendar.year(span.last_year)}"


def _stability(rows: pd.DataFrame, figure: Figure) -> None:
    axes, terms = figure.subplots(), list(rows.term.unique())
    spans = [own for _, own in each_group(rows.fillna({"left_out_year": 0}), ["span", "left_out_year"], sort=False)]
    in_model = set(spans[0].term[spans[0].step.notna()])
    for across, span in enumerate(spans):
        for row in each_row(span):
            place, is_chosen = (across, terms.index(row.term)), pd.notna(row.step)
            if pd.isna(row.is_selected):
                axes.plot(*place, "x", color=GREY, label="Could not be fitted")
                continue
            differs = is_chosen != (row.term in in_model)
            colour = VERMILION if differs else BLUE if is_chosen else GREY
            label = ("Chosen" if is_chosen else "Not chosen") + (", unlike in the model" if differs else "")
            size, fill = (13, "full") if is_chosen else (9 if differs else 4, "none")
            axes.plot(*place, "s" if differs else "o", color=colour, label=label, markersize=size, fillstyle=fill)
            if is_chosen:
                axes.annotate(f"{row.step:.0f}", place, color="white", fontsize=8, ha="center", va="center_baseline")
    labels = [_span_label(span.iloc[0], calendar_of(figure)) for span in spans]
    axes.set_xticks(range(len(spans)), labels, fontsize=8)
    axes.set_yticks(range(len(terms)), [sentence_case(term_words(term)) for term in terms])
    axes.set(xlim=(-0.5, len(spans) - 0.5), ylim=(len(terms) - 0.5, -0.5))


def charts(own: Frames) -> Iterator[Chart]:
    """`own` gives one part's rows of a table."""
    if len(profile := own(tables.BOX_COX)):
        caption = (
            "The Box-Cox profile: how near to normal each power of the positive catch rates is, with the final terms. "
            f"{_best_power(profile)}"
        )
        yield Chart("box_cox", caption, partial(_box_cox, profile), (7.5, 2.8))
    if len(rows := own(tables.TERM_STABILITY)):
        caption = "The terms that are chosen when the selection is repeated on some of the years, each with its step."
        yield Chart("stability", caption, partial(_stability, rows), (7.5, 1.3 + 0.27 * rows.term.nunique()))
