"""The effects of a term that crosses a number with something else: a curve for each level, or a surface.

Such a term's rows of results.term_effect are cells, with levels such as `north:150 to 250`.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from analysis.drawing import Chart, grid_size, panels, plain_log_ticks
from analysis.maps.areas import Areas
from analysis.maps.base import draw_base
from analysis.maps.view import View
from analysis.standardisation.records.longitudes import LONGITUDES
from analysis.standardisation.tables import INFINITE_SE
from analysis.standardisation.terms import Factor, parse_term
from analysis.standardisation.wording import term_words
from analysis.words import labelled, sentence_case

MOST_PANELS = 12
LATITUDES = tuple(name.replace("longitude", "latitude") for name in LONGITUDES)
INTERVAL = r"^(-?\d[\d.e+-]*) to (-?\d[\d.e+-]*)$"

DrawCurve = Callable[[Axes, pd.DataFrame], None]


def _sides(rows: pd.DataFrame) -> dict[Factor, pd.Series]:
    """Each factor's part of the cells' levels. Empty for a term of one factor, or where labels hide the levels."""
    factors, sides = parse_term(rows.term.iloc[0]).factors, rows.level.str.split(":", expand=True)
    return {factor: sides[i] for i, factor in enumerate(factors)} if sides.shape[1] == len(factors) > 1 else {}


def intervals(rows: pd.DataFrame) -> dict[Factor, pd.DataFrame]:
    """The two ends of each cell, along each of the term's axes. It has at most two, and a longitude comes first."""
    ends = {factor: side.str.extract(INTERVAL).astype(float) for factor, side in _sides(rows).items()}
    ends |= {own: ends[own].apply(np.exp) for own in ends if own.logged and own.function == "bins"}  # labelled in logs
    numbers = [factor for factor in ends if ends[factor].notna().all(axis=None)]
    axes = sorted(numbers, key=lambda factor: factor.function != "surface")[:2]
    return {factor: ends[factor] for factor in sorted(axes, key=lambda factor: factor.column not in LONGITUDES)}


def _by_level(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The cells of each level of the factors that are not axes, starting with those that have most records."""
    axes = intervals(rows)
    others = [side for factor, side in _sides(rows).items() if factor not in axes]
    if not others:
        return {"": rows}
    groups = {", ".join(map(str, levels)): own for levels, own in rows.groupby(others, sort=False)}
    return dict(sorted(groups.items(), key=lambda group: -group[1].records.sum()))


def _curves(rows: pd.DataFrame, label: str, draw: DrawCurve, figure: Figure) -> None:
    ((factor, ends),) = intervals(rows).items()
    groups = list(_by_level(rows.assign(x=rows.x.fillna(ends.mean(axis=1)))).items())[:MOST_PANELS]
    for axes, (level, own) in zip(panels(figure, len(groups), sharex=True, sharey=True), groups, strict=True):
        draw(axes, own.sort_values("x"))
        axes.set_title(level, fontsize=8.5)
    figure.supxlabel(sentence_case(labelled(factor.column)))
    figure.supylabel(label)


def _corners(rows: pd.DataFrame, ends: dict[Factor, pd.DataFrame]) -> np.ndarray:
    """As cells × 4 × 2."""
    x, y = (own.loc[rows.index].to_numpy() for own in ends.values())
    return np.stack([x[:, [0, 1, 1, 0]], y[:, [0, 0, 1, 1]]], axis=-1)


def _shade(axes: Axes, corners: np.ndarray, values: pd.Series, scale: Normalize, colours: str) -> PolyCollection:
    cells = PolyCollection(list(corners), array=values.to_numpy(float), cmap=colours, norm=scale, antialiased=False)
    axes.add_collection(cells, autolim=False)
    return cells


def _frame(grid: list[Axes], rows: pd.DataFrame, figure: Figure, areas: Areas) -> None:
    """Set the axes round nearly all the records, since a few strays would squash the rest. Positions get a map."""
    ends = intervals(rows)
    (x, y), corners = ends, _corners(rows, ends)
    quantile = partial(np.quantile, axis=0, weights=rows.records.to_numpy(float), method="inverted_cdf")
    box = np.array([quantile(corners[:, 0], 0.002), quantile(corners[:, 2], 0.998)])
    if x.column in LONGITUDES and y.column in LATITUDES and np.abs(box[:, 1]).max() <= 90:
        draw_base(grid, View.around(box), 5.5 / min(len(grid), 3), areas, corners)
        return
    for axes in grid:
        axes.set(xscale="log" if x.logged else "linear", yscale="log" if y.logged else "linear")
        axes.set(xlim=box[:, 0], ylim=box[:, 1])
        for axis, factor in ((axes.xaxis, x), (axes.yaxis, y)):
            if factor.logged:
                plain_log_ticks(axis)
    figure.supxlabel(sentence_case(labelled(x.column)))
    figure.supylabel(sentence_case(labelled(y.column)))


def _surfaces(rows: pd.DataFrame, label: str, figure: Figure, areas: Areas) -> None:
    """A surface for each level. One alone has its standard error beside it."""
    ends, groups = intervals(rows), list(_by_level(rows).items())[:MOST_PANELS]
    grid = panels(figure, max(len(groups), 2), sharex=True, sharey=True)
    effects, errors = (rows[name].where(rows.effect_se < INFINITE_SE) for name in ("effect", "effect_se"))
    reach = np.exp(np.clip(effects.abs().fillna(0).quantile(0.95), 0.1, 5))
    scale = LogNorm(1 / reach, reach)
    for axes, (level, own) in zip(grid, groups, strict=False):
        drawn = _shade(axes, _corners(own, ends), np.exp(effects[own.index].clip(-30, 30)), scale, "coolwarm")
        axes.set_title(level, fontsize=8.5)
    bar = figure.colorbar(drawn, ax=grid[: len(groups)], label=label, extend="both", shrink=0.8)
    plain_log_ticks(bar.ax.yaxis)
    if len(groups) == 1:
        drawn = _shade(grid[1], _corners(rows, ends), errors, Normalize(0), "cividis")
        figure.colorbar(drawn, ax=grid[1], label="Standard error of its log", shrink=0.8)
    _frame(grid, rows, figure, areas)


def chart(rows: pd.DataFrame, label: str, draw_curve: DrawCurve) -> Chart:
    """The figure of one term's cells. `label` names their multiplier."""
    term, count = rows.term.iloc[0], len(_by_level(rows))
    caption = f"{sentence_case(term_words(term))}: its effect, relative to its mean over the records"
    if len(intervals(rows)) == 1:
        draw, caption = partial(_curves, rows, label, draw_curve), f"{caption}, with 95% intervals."
    else:
        draw = partial(_surfaces, rows, label, areas=Areas())
        caption += ". A blank cell has no records, or is withheld."
    if count > MOST_PANELS:
        caption += f" These are the {MOST_PANELS} of its {count:,} levels that have most records."
    return Chart(f"coefficients_{term}", caption, draw, grid_size(min(count, MOST_PANELS), 2.9 if count < 3 else 2.1))
