"""The figure of a part's residuals against year and each covariate."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREY, SKY, Chart, calendar_of, grid_size, label_levels, panels, year_axis
from analysis.frames import each_group
from analysis.standardisation.diagnostics.residual_summary import IN_MODEL, NOT_OFFERED, OFFERED
from analysis.standardisation.records.arrays import label_order
from analysis.words import labelled, sentence_case, shown_levels

MOST_LEVELS = 40
MOST_PANELS = 18  # in one figure
ROLES = {IN_MODEL: "In the model", OFFERED: "Offered, and not chosen", NOT_OFFERED: "Not offered"}
CAPTION = (
    "Residuals by year and by each covariate: the mean with its 95% interval, the median (dash) and the quartiles "
    "(pale bar). A trend in the means is an effect that the model lacks, though a term for a category holds its own "
    "means near zero. The intervals take the records to be independent, so may be too narrow."
)
NUMBERED = " Levels that may be people are numbered, afresh in each figure."


def _placed(axes: Axes, covariate: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows to draw and their places across the axes, which this labels."""
    title = sentence_case(labelled(covariate))
    if covariate == "fishing_year":
        year_axis(axes, "")
        places = rows.level.to_numpy(float)
    elif rows.x.notna().all():
        axes.locator_params(axis="x", nbins=5)
        places = rows.x.to_numpy(float)
    else:
        title += f" ({MOST_LEVELS} commonest)" * (len(rows) > MOST_LEVELS)
        levels = list(rows.nlargest(MOST_LEVELS, "records").level)
        labels = shown_levels(covariate, [levels[i] for i in label_order(levels)], calendar_of(axes.figure))
        label_levels(axes, list(labels.values()), 12)
        rows, places = rows.set_index("level").loc[list(labels)], np.arange(len(labels), dtype=float)
    axes.set_xlabel(title, fontsize=8.5)
    axes.tick_params(labelsize=7.5)
    return rows, places


def _draw(covariates: list[tuple[str, pd.DataFrame]], figure: Figure) -> None:
    for axes, (covariate, rows) in zip(panels(figure, len(covariates), sharey=True), covariates, strict=True):
        axes.set_title(ROLES[rows.role.iloc[0]], fontsize=7.5, color=GREY)
        rows, x = _placed(axes, covariate, rows)
        gap = np.diff(np.sort(x)).min() if len(x) > 1 else 1
        width = min(6, 100 * gap / (np.ptp(x) + gap))  # in points
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.vlines(x, rows.lower_quartile, rows.upper_quartile, color=SKY, alpha=0.4, linewidth=width)
        axes.plot(x, rows["median"], "_", color=GREY, markersize=width)
        axes.vlines(x, rows.lower_95, rows.upper_95, color=BLUE, linewidth=0.8)
        axes.plot(x, rows["mean"], "o", color=BLUE, markersize=min(width, 2.8))
    # The wide interval of a group of two or three records would flatten the rest.
    values = pd.concat(rows[rows.records >= 10] for _, rows in covariates)[["lower_quartile", "upper_quartile"]]
    reach = 1.15 * np.abs(values.to_numpy(float)).max(initial=1)
    figure.axes[0].set_ylim(-reach, reach)
    figure.supylabel("Residual")


def covariates_by_figure(rows: pd.DataFrame) -> dict[str, list[tuple[str, pd.DataFrame]]]:
    """The covariates that each figure draws, with their rows, under the figure's name."""
    covariates = each_group(rows, "covariate", sort=False)
    return {
        "residuals_by_covariate" + f"_{number}" * (number > 1): covariates[start : start + MOST_PANELS]
        for number, start in enumerate(range(0, len(covariates), MOST_PANELS), 1)
    }


def charts(rows: pd.DataFrame) -> Iterator[Chart]:
    """The figure of one part's rows of results.residual_summary, or several if it has very many covariates."""
    for name, own in covariates_by_figure(rows).items():
        is_numbered = any(levels.level.str.fullmatch(r"#\d+").all() for _, levels in own)
        yield Chart(name, CAPTION + NUMBERED * is_numbered, partial(_draw, own), grid_size(len(own), row_height=1.55))
