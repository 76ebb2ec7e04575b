"""Figures of a model's terms: their coefficients, expected catch rates and influence, and vessel power."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import (
    BLUE,
    GREY,
    ORANGE,
    Chart,
    calendar_of,
    every_year,
    grid_size,
    label_levels,
    panels,
    plain_log_axis,
    year_axis,
    year_ticks,
)
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.charts import cells
from analysis.standardisation.indices.canonical import Z_95
from analysis.standardisation.terms import parse_term
from analysis.standardisation.wording import term_words
from analysis.words import are_months, labelled, one_unit, sentence_case, shown_levels


def _places(rows: pd.DataFrame) -> np.ndarray:
    return rows.x.to_numpy() if rows.x.notna().all() else np.arange(len(rows))


def _column(rows: pd.DataFrame) -> str:
    """The term's column; empty if it has several."""
    first, *others = parse_term(rows.term.iloc[0]).factors
    return "" if others else first.column


def _as_shown(rows: pd.DataFrame, figure: Figure) -> pd.DataFrame:
    """One term's rows in order, each with a `label`. A curve through months is drawn month by month."""
    if not _column(rows):
        return rows.assign(x=np.nan, label=rows.level)
    labels = shown_levels(_column(rows), list(rows.level), calendar_of(figure))
    if are_months(_column(rows), list(rows.level)):
        rows = rows.set_index("level").loc[list(labels)].reset_index().assign(x=np.nan)
    return rows.assign(label=rows.level.map(labels))


def _label(axes: Axes, rows: pd.DataFrame, most: int) -> None:
    name = sentence_case(labelled(_column(rows)) if _column(rows) else term_words(rows.term.iloc[0]))
    if cells.intervals(rows):  # their labels are too long to read
        axes.set(xticks=[], xlabel=f"{name}: cells, in order of effect")
        return
    if rows.x.isna().any():
        label_levels(axes, list(rows.label), most)
    axes.set_xlabel(name)


def _draw(axes: Axes, rows: pd.DataFrame, middle: pd.Series, lower: pd.Series, upper: pd.Series) -> None:
    finite = rows.effect_se < tables.INFINITE_SE
    x, middle, lower, upper = _places(rows), middle.where(finite), lower.where(finite), upper.where(finite)
    if rows.x.notna().all():
        axes.fill_between(x, lower, upper, color=BLUE, alpha=0.2, linewidth=0)
        axes.plot(x, middle, color=BLUE)
    else:
        axes.vlines(x, lower, upper, color=BLUE, linewidth=0.8)
        axes.plot(x, middle, "o", color=BLUE, markersize=3.5 if len(rows) < 50 else 1.8)


def _multipliers(axes: Axes, rows: pd.DataFrame) -> None:
    margin = Z_95 * rows.effect_se.clip(upper=tables.INFINITE_SE)
    _draw(axes, rows, *(np.exp(x.clip(-30, 30)) for x in (rows.effect, rows.effect - margin, rows.effect + margin)))
    axes.axhline(1, color=GREY, linestyle=":", linewidth=0.8)
    plain_log_axis(axes)


def _by_term(effects: pd.DataFrame, expected: bool, label: str, figure: Figure) -> None:
    groups = effects.groupby("term", sort=False)
    for axes, (_, own) in zip(panels(figure, len(groups)), groups, strict=True):
        rows = _as_shown(own, figure)
        if expected:
            _draw(axes, rows, rows.expected, rows.lower_95, rows.upper_95)
            axes.set_ylim(0, min(axes.get_ylim()[1], 2 * np.nanmax([*rows.expected, 1e-9])))
        else:
            _multipliers(axes, rows)
        _label(axes, rows, 12)
    figure.supylabel(label)


def _influence(annual: pd.DataFrame, summary: pd.DataFrame, figure: Figure) -> None:
    for axes, row in zip(panels(figure, len(summary), sharex=True, sharey=True), summary.itertuples(), strict=True):
        axes.axhline(1, color=GREY, linestyle=":", linewidth=0.8)
        axes.plot(every_year(annual[annual.term == row.term]).influence, "-", color=BLUE)
        name = sentence_case(term_words(str(row.term)))
        axes.set_title(f"{name}\noverall {row.overall:.1%}, trend {row.trend:+z.1%} a year", fontsize=8)
        year_axis(axes, "")
    figure.supxlabel("Fishing year")
    figure.supylabel("Influence (multiplier)")


def _cdi(rows: pd.DataFrame, spread: pd.DataFrame, annual: pd.DataFrame, label: str, figure: Figure) -> None:
    grid = figure.add_gridspec(2, 2, width_ratios=(4, 1), height_ratios=(1, 2))
    middle = figure.add_subplot(grid[1, 0])
    top, side = figure.add_subplot(grid[0, 0], sharex=middle), figure.add_subplot(grid[1, 1], sharey=middle)
    rows = _as_shown(rows, figure)
    if cells.intervals(rows) or (rows.x.isna().any() and len(rows) > 12 and not rows.level.str.contains(" to ").all()):
        rows = rows.sort_values("effect")
    _multipliers(top, rows)
    top.set_ylabel(label)
    share = spread.records / spread.groupby("fishing_year").records.transform("sum")
    x = spread.level.map(dict(zip(rows.level, _places(rows), strict=True)))
    largest = min(16.0, 500 / len(rows), 300 / spread.fishing_year.nunique()) ** 2
    middle.scatter(
        x,
        spread.fishing_year,
        largest * share / share.max(),
        color=BLUE,
        alpha=0.65,
        linewidths=0,
        rasterized=len(x) > 1000,
    )
    _label(middle, rows, 40)
    middle.set_ylabel("Fishing year")
    year_ticks(middle.yaxis)
    side.axvline(1, color=GREY, linestyle=":", linewidth=0.8)
    side.plot(annual.influence, annual.fishing_year, "o-", color=BLUE, markersize=3)
    side.set_xlabel("Influence")
    side.tick_params(axis="x", labelrotation=90)
    top.tick_params(labelbottom=False)
    side.tick_params(labelleft=False)


def charts(own: Frames) -> Iterator[Chart]:
    """The figures of one part's terms. `own` gives that part's rows of a table."""
    (summary,) = own(tables.SUMMARY).itertuples()
    binomial, effects, annual = summary.part == "binomial", own(tables.TERM_EFFECT), own(tables.INFLUENCE)
    multiplier = "Odds multiplier" if binomial else "Catch multiplier"
    in_cells = {term: rows for term, rows in effects.groupby("term", sort=False) if cells.intervals(rows)}
    if len(plain := effects[~effects.term.isin(in_cells)]):
        size = grid_size(plain.term.nunique(), row_height=2.3)
        caption = "Each term's effect, relative to its mean over the records, with 95% intervals."
        yield Chart("coefficients", caption, partial(_by_term, plain, False, multiplier), size)
        label = (
            "Chance of a catch"
            if binomial
            else f"Expected catch ({tables.catch_unit(own(tables.SUMMARY))} per {one_unit(summary.per)})"
        )
        caption = "Expected values by term, with the others at their medians or commonest levels."
        if plain.expected.notna().any():
            yield Chart("expected", caption, partial(_by_term, plain, True, label), size)
    for rows in in_cells.values():
        yield cells.chart(rows, multiplier, _multipliers)
    if len(annual):
        terms = own(tables.INFLUENCE_SUMMARY)
        caption = "Influence: above 1, the year's mix of the term raised the raw catch rate, and the model lowers it."
        yield Chart("influence", caption, partial(_influence, annual, terms), grid_size(len(terms)))
    levels = pd.concat(
        [rows for rows in (effects, own(tables.RANDOM_EFFECT).assign(x=np.nan)) if len(rows)] or [effects]
    )
    # These are not drawn, and a report withholds them. Without them, its figure can serve the analyst's page too.
    levels = levels.drop(columns=["expected", "lower_95", "upper_95"], errors="ignore")
    for term, spread in own(tables.TERM_DISTRIBUTION).groupby("term", sort=False):
        name = sentence_case(term_words(str(term)))
        caption = f"{name}: its effects (top), each year's records by level (circles), and its influence (right)."
        draw = partial(_cdi, levels[levels.term == term], spread, annual[annual.term == term], multiplier)
        yield Chart(f"cdi_{term}", caption, draw, (7.5, 5.2))


def power_figure(vessels: pd.DataFrame, relations: pd.DataFrame, figure: Figure) -> None:
    """Draw vessel effects against vessel length and power, each with its fitted line."""
    for axes, (_, line) in zip(panels(figure, len(relations), sharey=True), relations.iterrows(), strict=True):
        own = vessels[vessels.attribute == line.attribute].sort_values("value")
        log_value = np.log(own.value.to_numpy(float))
        axes.plot(own.value, np.exp(own.effect), "o", color=BLUE)
        fitted = own.effect.mean() + line.exponent * (log_value - log_value.mean())
        axes.plot(own.value, np.exp(fitted), "-", color=ORANGE)
        axes.set_title(f"Exponent {line.exponent:.2f} (s.e. {line.exponent_se:.2f}), r² {line.r2_pct:.0f}%")
        axes.set_xlabel(sentence_case(labelled(line.attribute)))
        plain_log_axis(axes, "x")
    plain_log_axis(figure.axes[0])
    figure.supylabel("Vessel's multiplier")
