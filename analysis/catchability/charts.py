"""Figures of the c.v. check and of extreme years, drawn from their result tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.catchability import tables
from analysis.drawing import (
    BLUE,
    COLOURS,
    GREY,
    VERMILION,
    Chart,
    grid_size,
    label_levels,
    panels,
    plain_log_axis,
    year_axis,
)
from analysis.frames import each_group, each_row
from analysis.kind import Frames

MOST_PANELS = 18


def _kappas(frames: Frames, figure: Figure) -> None:
    checks, grid = frames(tables.CV_CHECK), frames(tables.CV_GRID)
    assumed, *trials = figure.subplots(1, 3, sharey=True)
    named = len(checks) <= len(COLOURS)
    for i, row in enumerate(checks.itertuples()):
        colour = COLOURS[i] if named else BLUE
        assumed.plot(row.median_cv, row.kappa, "o", color=colour, label=f"Series {row.series}" if named else "Series")
        for axes, adjustment in zip(trials, ("default", "added"), strict=True):
            own = grid[(grid.series == row.series) & (grid.adjustment == adjustment)]
            axes.plot(own.cv, own.kappa, "-", color=colour, linewidth=1)
    for axes, label in zip((assumed, *trials), ("Assumed c.v. (median)", "Default c.v.", "Added c.v."), strict=True):
        for level, style in ((-2, "--"), (0, "-"), (2, "--")):
            axes.axhline(level, color=GREY, linestyle=style, linewidth=0.8)
        axes.set_xlabel(label)
    assumed.set(ylabel="Kappa", ylim=(min(-4.5, checks.kappa.min() - 0.5), max(6, checks.kappa.max() + 0.5)))
    assumed.set_xlim(0, 1.2 * checks.median_cv.max())


def _catchabilities(axes: Axes, rows: pd.DataFrame, groups: pd.Series) -> None:
    places, names = pd.factorize(groups, sort=True)
    for place, row in zip(places, each_row(rows), strict=True):
        style = ("o", BLUE, "Plausible") if row.is_plausible else ("X", VERMILION, "Flagged")
        axes.plot(place, row.q, style[0], color=style[1], label=style[2], markersize=6)
        axes.annotate(f"  {row.series}", (place, row.q), fontsize=7.5, va="center")
    label_levels(axes, list(names), 40)


def _survey_qs(rows: pd.DataFrame, figure: Figure) -> None:
    axes = figure.subplots()
    _catchabilities(axes, rows, rows.species.astype(object).fillna("Not stated"))
    axes.axhline(1, color=GREY, linestyle="--", linewidth=0.8)
    axes.set(xlabel="Species", ylabel="Survey catchability, q")
    plain_log_axis(axes)


def _cpue_qs(rows: pd.DataFrame, figure: Figure) -> None:
    axes, groups = figure.subplots(), (rows.species.astype(object).fillna("") + " " + rows.cpue_type).str.strip()
    _catchabilities(axes, rows.assign(q=rows.comparable_q / rows.comparable_q.groupby(groups).transform("min")), groups)
    axes.set(xlabel="Species and type of CPUE", ylabel="Catchability over the lowest")
    plain_log_axis(axes)


def catchability_charts(frames: Frames) -> Iterator[Chart]:
    caption = "Kappa at the c.v.s assumed, and at others. Above 2 the c.v.s are too small; below −2, too large."
    yield Chart("kappa", caption, partial(_kappas, frames), (7.5, 3.6))
    if len(rows := frames(tables.Q_CHECK)):
        caption = "Survey catchability by species. It should be below 1."
        yield Chart("q", caption, partial(_survey_qs, rows), (7.5, 3.2))
    if len(rows := frames(tables.CPUE_Q_CHECK).dropna(subset="species_ratio")):
        caption = "The catchability of each CPUE series, in a common unit, over the lowest of its type and species."
        yield Chart("cpue_q", caption, partial(_cpue_qs, rows), (7.5, 3.2))


def _ranks(years: pd.DataFrame, figure: Figure) -> None:
    axes, middle, extreme = figure.subplots(), (len(years) + 1) / 2, years[years.direction != "average"]
    axes.axhline(middle, color=GREY, linewidth=0.8)
    for side in (-1, 1):
        axes.axhline(middle + side * years.threshold.iloc[0], color=GREY, linestyle="--", label="5% threshold")
    axes.plot(years.year, years.mean_rank, "o-", color=BLUE, label="Mean rank")
    axes.plot(
        extreme.year, extreme.mean_rank, "o", color=VERMILION, markersize=10, fillstyle="none", label="Extreme year"
    )
    axes.set(ylabel="Mean rank over species", ylim=(0.5, len(years) + 0.5))
    year_axis(axes, "Year")


def _trends(trends: pd.DataFrame, figure: Figure) -> None:
    axes, wide = figure.subplots(), trends.pivot(index="year", columns="species", values="relative_biomass")
    axes.plot(wide.index, wide.to_numpy(), "-", color=GREY, linewidth=0.6, alpha=0.6, label="One species")
    axes.plot(wide.median(axis="columns"), "o-", color=BLUE, linewidth=2, label="Median")
    axes.set(ylabel="Biomass over the species' mean", ylim=(0, 1.1 * np.quantile(trends.relative_biomass, 0.99)))
    year_axis(axes, "Year")


def _mean_cvs(species: pd.DataFrame, figure: Figure) -> None:
    axes, (places, names) = figure.subplots(), pd.factorize(species.series)
    for is_precise, colour, label in ((True, BLUE, "A species"), (False, VERMILION, "An imprecise one")):
        if (chosen := (species.is_precise == is_precise).to_numpy(bool)).any():
            marker = "o" if is_precise else "x"
            axes.plot(species.mean_cv[chosen], places[chosen], marker, color=colour, fillstyle="none", label=label)
    axes.set_yticks(range(len(names)), list(names))
    axes.set(xlabel="Mean c.v. of the biomass", xlim=(0, None), ylim=(len(names) - 0.5, -0.5))


def _directions(years: pd.DataFrame, figure: Figure) -> None:
    axes, (places, names) = figure.subplots(), pd.factorize(years.series)
    for direction, marker, colour in (("low", "v", VERMILION), ("average", "_", GREY), ("high", "^", BLUE)):
        chosen = (years.direction == direction).to_numpy()
        axes.plot(years.year[chosen], places[chosen], marker, color=colour, markersize=7, label=direction.capitalize())
    is_extreme = years.direction != "average"
    shared = (is_extreme & (is_extreme.groupby(years.year).transform("sum") > 1)).to_numpy()
    label = "Extreme in more than one series"
    axes.plot(years.year[shared], places[shared], "ko", markersize=14, fillstyle="none", label=label)
    axes.set_yticks(range(len(names)), list(names))
    axes.set_ylim(len(names) - 0.5, -0.5)
    year_axis(axes, "Year")


def _common_trends(sets: list[pd.DataFrame], figure: Figure) -> None:
    names = sorted({name for rows in sets for name in rows.series})
    for axes, rows in zip(panels(figure, len(sets)), sets, strict=True):
        for name, own in each_group(rows, "series"):
            lap, place = divmod(names.index(name), len(COLOURS))
            style = ("o-", "s--", "^:")[lap % 3]
            axes.plot(own.year, own.relative_biomass, style, color=COLOURS[place], markersize=3, label=f"Series {name}")
        axes.set(title=rows.species.iloc[0], ylim=(0, None))
        year_axis(axes, "")
    figure.supxlabel("Year")
    figure.supylabel("Biomass over its mean")


def extreme_year_charts(frames: Frames) -> Iterator[Chart]:
    caption = "Each year's mean rank. One outside the dashed lines is extreme: most species were high, or low, at once."
    yield Chart("ranks", caption, partial(_ranks, frames(tables.EXTREME_YEAR)), (7.5, 3.2))
    caption = "Each species' biomass over its own mean."
    yield Chart("trends", caption, partial(_trends, frames(tables.TREND)), (7.5, 3.2))
    if len(species := frames(tables.SPECIES_CV)):
        caption = "The precision of each survey series. A point is the mean of one species' c.v.s over the years."
        yield Chart("cvs", caption, partial(_mean_cvs, species), (7.5, 1.2 + 0.3 * species.series.nunique()))
    if (count := frames(tables.BY_SERIES).series.nunique()) > 1:
        caption = "Years of low, average and high catchability in each series."
        yield Chart("series", caption, partial(_directions, frames(tables.BY_SERIES)), (7.5, 1.2 + 0.3 * count))
    sets = [rows for _, rows in each_group(frames(tables.COMMON_TREND), ["species", "series_set"])]
    if shown := sorted(sets, key=len, reverse=True)[:MOST_PANELS]:
        caption = "Each species' biomass in different series, over its mean in the years that they share."
        if len(shown) < len(sets):
            caption += f" Of {len(sets)} panels, these {len(shown)} have the most values."
        width, height = grid_size(len(shown), 1.6)
        yield Chart("trends_by_series", caption, partial(_common_trends, shown), (width, height + 0.6))
