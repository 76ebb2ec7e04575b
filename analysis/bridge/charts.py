"""The figure of a bridge."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.drawing import BLUE, COLOURS, GREY, ORANGE, Chart, every_year, year_axis
from analysis.frames import each_group

CAUSE_COLOURS = (GREY, *COLOURS[1:6], "#F0E442", "#882255")  # by position, so that a cause keeps its colour
SMALLEST_DRAWN = 0.0005


def _draw(both: pd.DataFrame, changes: pd.DataFrame, label: str, figure: Figure) -> None:
    changes = changes[changes.log_change.abs().groupby(changes.position).transform("max") >= SMALLEST_DRAWN]
    above, *below = figure.subplots(2 if len(changes) else 1, 1, sharex=True, squeeze=False)[:, 0]
    years = every_year(both)
    above.plot(years.latest, "o-", color=BLUE, label="This fit")
    above.plot(years.earlier, "s--", color="black" if below else ORANGE, markerfacecolor="none", label=label)
    above.set(ylabel="Relative CPUE", ylim=(0, None))
    for axes in below:
        whole = changes.groupby("fishing_year").log_change.sum()
        top, bottom = 0 * whole, 0 * whole
        for (position, cause), rows in each_group(changes, ["position", "cause"]):
            change = rows.set_index("fishing_year").log_change
            start = top.where(change > 0, bottom)
            axes.bar(change.index, change, bottom=start, color=CAUSE_COLOURS[position - 1], label=cause.capitalize())
            top, bottom = top + change.clip(lower=0), bottom + change.clip(upper=0)
        axes.plot(whole, "D", color="black", markerfacecolor="white", label="Whole change")
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.use_sticky_edges = False
        axes.set_ylabel("Change in the log index")
    year_axis((below or [above])[0])


def on_one_scale(latest: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """Two indices by year, with the earlier one rescaled to the same geometric mean over the years that they share."""
    series = {"latest": latest, "earlier": earlier}
    both = pd.DataFrame({name: rows.set_index("fishing_year").value for name, rows in series.items()}).sort_index()
    gaps = (both.latest / both.earlier).dropna().apply(np.log)
    return both.assign(earlier=both.earlier * np.exp(gaps.mean() if len(gaps) else 0)).reset_index()


def bridge_chart(both: pd.DataFrame, changes: pd.DataFrame, label: str) -> Chart:
    """`both` is from `on_one_scale`, and `changes` are rows of results.bridge."""
    caption = f"This fit and the index that was accepted as {label}, on one scale over their common years."
    has_steps = bool((changes.log_change.abs() >= SMALLEST_DRAWN).any())
    if has_steps:
        caption += " Below, each year's change is split into its causes. A change of 0.1 in the log is about 10%."
    draw = partial(_draw, both, changes, f"Accepted as {label}")
    return Chart("bridge", caption, draw, (7.5, 5.4 if has_steps else 3.2))
