"""Figures of a fishery's effort, covariates and species by year. Each draws a table that has been screened."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREY, SKY, calendar_of, panels, year_axis
from analysis.frames import each_group
from analysis.report.sections.fishery_charts import rows_axis
from analysis.standardisation.records.arrays import label_order
from analysis.words import labelled, sentence_case, shown_levels

MOST_LEVELS = 12
COMPLETE = 0.95  # a total is drawn pale if a smaller share of the year's records have the measure
TITLES = {"zero_pct": "Records with no catch (%)", "effort": "Effort (own units)"}


def _title(axes: Axes, column: str, more: str = "") -> None:
    axes.set_title((TITLES.get(column) or sentence_case(labelled(column)))[:36] + more, fontsize=8.5)
    axes.tick_params(labelsize=7.5)
    year_axis(axes, "")


def _crosses(axes: Axes, years: pd.Series, y: pd.Series | float) -> None:
    """Mark the values that are withheld."""
    if len(years):
        axes.plot(years, np.broadcast_to(y, len(years)), "x", color=GREY, markersize=3, clip_on=False)


def effort(totals: pd.DataFrame, figure: Figure) -> None:
    """Draw each measure's yearly totals as bars, with a panel for each."""
    groups = each_group(totals, "measure", sort=False)
    for axes, (measure, rows) in zip(panels(figure, len(groups), sharex=True), groups, strict=True):
        shown = rows.dropna(subset="total")
        axes.bar(shown.fishing_year, shown.total, color=[BLUE if whole else "#b9dcf2" for whole in shown.is_complete])
        _crosses(axes, rows.fishing_year[rows.total.isna()], 0)
        axes.set_ylim(0, 1.05 * np.nanmax([*rows.total, 0]) or 1)
        axes.locator_params(axis="y", nbins=4, integer=measure in ("records", "vessels"))
        axes.yaxis.set_major_formatter("{x:,.10g}")
        _title(axes, measure)
    figure.supxlabel("Fishing year")


def quartiles(numbers: pd.DataFrame, figure: Figure) -> None:
    """Draw each covariate's median as a line, and its quartiles as bars, with a panel for each."""
    groups = each_group(numbers, "covariate")
    years = range(int(numbers.fishing_year.min()), int(numbers.fishing_year.max()) + 1)
    for axes, (covariate, rows) in zip(panels(figure, len(groups), sharex=True), groups, strict=True):
        rows, width = rows.set_index("fishing_year").reindex(years), min(6, 90 / len(years))
        for name in ("lower_quartile", "upper_quartile"):
            axes.vlines(years, rows["median"], rows[name], color=SKY, alpha=0.5, linewidth=width)
            axes.plot(rows[name], "_", color=SKY, markersize=width)
        axes.plot(rows["median"], "o-", color=BLUE, markersize=2.2, linewidth=1)
        axes.locator_params(axis="y", nbins=4)
        axes.yaxis.set_major_formatter("{x:.10g}")
        _title(axes, covariate)
    figure.supxlabel("Fishing year")


def _circles(axes: Axes, rows: pd.DataFrame, labels: dict[str, str], widest: float) -> None:
    """Draw each `share` as a circle in the row of its `level`. The largest is `widest` points across."""
    rows = rows[rows.level.isin(list(labels))]
    y, is_withheld = rows.level.map(list(labels).index), rows.share.isna()
    largest = np.nanmax([*rows.share, 0]) or 1
    axes.scatter(rows.fishing_year, y, widest**2 * rows.share / largest, color=BLUE, alpha=0.6, linewidths=0)
    _crosses(axes, rows.fishing_year[is_withheld], y[is_withheld])
    axes.set_title(f"Largest {largest:.0%}", fontsize=7, color=GREY, loc="right")
    rows_axis(axes, list(labels.values()), len(labels))


def _commonest(rows: pd.DataFrame) -> list[str]:
    return list(rows.groupby("level").share.sum().nlargest(MOST_LEVELS).index)


def shares(levels: pd.DataFrame, figure: Figure) -> None:
    """Draw each level's share of each year's records as a circle, with a panel for each covariate."""
    groups = each_group(levels.rename(columns={"record_share": "share"}), "covariate")
    widest = min(11, 450 / min(len(groups), 3) / (np.ptp(levels.fishing_year.to_numpy()) + 1))
    for axes, (covariate, rows) in zip(panels(figure, len(groups), sharex=True), groups, strict=True):
        rows = rows.assign(level=rows.level.replace({"true": "True", "false": "False"}))  # as SQL writes them
        kept = _commonest(rows)
        labels = shown_levels(covariate, [kept[i] for i in label_order(kept)], calendar_of(figure))
        _circles(axes, rows, labels, widest)
        _title(axes, covariate)
    figure.supxlabel("Fishing year")


def species(mix: pd.DataFrame, figure: Figure) -> None:
    """Draw each species' share of each year's catch as a circle, from the commonest down."""
    axes, rows = figure.subplots(), mix.rename(columns={"species": "level", "catch_share": "share"})
    widest = min(17, 480 / (np.ptp(rows.fishing_year.to_numpy()) + 1))
    _circles(axes, rows, {name: name for name in _commonest(rows)}, widest)
    axes.set_ylabel("Species")
    year_axis(axes)
