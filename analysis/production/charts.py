"""Figures of a production model, drawn from its result tables."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from analysis.drawing import BLUE, COLOURS, GREY, ORANGE, Chart, calendar_of, plain_log_axis, year_axis
from analysis.frames import each_row
from analysis.kind import Frames
from analysis.production import tables
from analysis.production.curves import FOX_PEAK, Curve
from analysis.production.state_space.charts import state_space_charts


def _biomass(frames: Frames, figure: Figure) -> None:
    axes, path = figure.subplots(), frames(tables.TRAJECTORY)
    top = 1.05 * min(path.upper_95_t.max(), 2 * path.biomass_t.max())
    axes.plot(path.year, path.biomass_t, "-", color=BLUE, label="Biomass, with 95% interval")
    for (name, rows), colour, marker in zip(
        frames(tables.FIT).groupby("series"), COLOURS[1:] * 9, "osD^v" * 9, strict=False
    ):
        scaled = (rows.observed / rows.q) ** (1 / rows["shape"])
        axes.plot(rows.year + rows.time_of_year.fillna(0), scaled, marker, color=colour, label=f"Scaled {name}")
        top = max(top, 1.05 * scaled.max())
    axes.fill_between(path.year, path.lower_95_t, path.upper_95_t.clip(upper=top), color=BLUE, alpha=0.15, linewidth=0)
    for catch, rows in frames(tables.PROJECTION).groupby("catch_t"):
        axes.plot(rows.year, rows.biomass_t, ":", color=GREY)
        axes.annotate(f" {catch:,.0f} t", (rows.year.iloc[-1], rows.biomass_t.iloc[-1]), fontsize=8, va="bottom")
        top = max(top, 1.05 * rows.biomass_t.max())
    axes.set(ylabel="Biomass at the start of the year (t)", ylim=(0, top))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    year_axis(axes, "Year")


def _catches(frames: Frames, figure: Figure) -> None:
    axes, path = figure.subplots(), frames(tables.TRAJECTORY)
    axes.bar(path.year, path.catch_t, color=ORANGE, label="Catch")
    axes.plot(path.year, path.production_t, "o-", color=BLUE, label="Surplus production")
    axes.axhline(frames(tables.ESTIMATE).msy_t.iloc[0], color=GREY, linestyle="--", label="MSY")
    axes.set_ylabel("Tonnes a year")
    year_axis(axes, "Year")


def _curves(frames: Frames, figure: Figure) -> None:
    axes, fit, share = figure.subplots(), frames(tables.ESTIMATE).iloc[0], np.linspace(1e-4, 1, 300)
    for name in dict.fromkeys([fit.curve, "parabola", "pella-tomlinson", "fox"]):
        curve = Curve(name, FOX_PEAK if name == "fox" else fit.peak)
        style, width, label = ("-", 2, f"{name.title()} (fitted)") if name == fit.curve else ("--", 1, name.title())
        production = fit.msy_t / curve.peak * curve.surplus(share)
        axes.plot(fit.b0_t * share, production, style, linewidth=width, label=label)
    year = calendar_of(figure).year(fit.current_year)
    axes.plot(fit.current_biomass_t, fit.current_production_t, "ko", label=f"In {year}")
    axes.set(xlabel="Biomass (t)", ylabel="Surplus production (t a year)", ylim=(0, None))


def _overlay(models: Mapping[str, Frames], figure: Figure) -> None:
    axes = figure.subplots()
    for name, frames in models.items():
        curve, fit = frames(tables.CURVE), frames(tables.ESTIMATE).iloc[0]
        label = f"{name} ({fit.curve.title()}, peak {fit.peak:.2g}, productivity {fit.productivity:.2g})"
        (line,) = axes.plot(curve.biomass_t, curve.production_t, label=label)
        axes.plot(fit.current_biomass_t, fit.current_production_t, "o", color=line.get_color(), markersize=6)
    axes.set(xlabel="Biomass (t)", ylabel="Surplus production (t a year)", xlim=(0, None), ylim=(0, None))
    figure.legend(handles=axes.lines[::2], loc="outside upper center")  # which keeps a name that starts with _


def overlaid_curves(models: Mapping[str, Frames]) -> Chart:
    caption = "Each model's fitted production curve, from no biomass to its B0. A dot marks its current biomass."
    return Chart("overlaid_curves", caption, partial(_overlay, models), (7.5, 3.4 + 0.2 * len(models)))


def _profile(frames: Frames, figure: Figure) -> None:
    axes, rows = figure.subplots(), frames(tables.PROFILE)
    limit = frames(tables.ESTIMATE).interval_drop.fillna(1.92).iloc[0]  # release 1 stored none, and always used 1.92
    near = rows.b0_t[rows.log_likelihood_drop < limit + 5]
    rows = rows[rows.b0_t.between(near.min() / 1.1, min(1.1 * near.max(), 100 * near.min()))]
    axes.plot(rows.b0_t, rows.log_likelihood_drop, color=BLUE)
    axes.axhline(limit, color=GREY, linestyle="--", label="95% limit")
    axes.set(xlabel="Unfished biomass, B0 (t)", ylabel="Log-likelihood below the best", ylim=(0, limit + 4))
    plain_log_axis(axes, "x")


def _shapes(frames: Frames, figure: Figure) -> None:
    axes, rows = figure.subplots(), frames(tables.SHAPE).sort_values("shape").astype({"is_bounded": object})
    colours = np.where(rows.source == "assumed", BLUE, ORANGE)
    bars = axes.barh(range(len(rows)), 100 * rows.depletion.fillna(0), color=colours)
    labels = [
        "no estimate"
        if np.isnan(row.b0_t)
        else f"{row.depletion:.0%} of {row.b0_t:,.0f} t" + " (unbounded)" * (row.is_bounded is False)
        for row in each_row(rows)
    ]
    axes.bar_label(bars, labels, padding=3)
    axes.set_yticks(range(len(rows)), [f"{row.shape:.2g} ({row.source})" for row in each_row(rows)])
    axes.set(xlabel="Current biomass (% of B0)", ylabel="Shape", xlim=(0, 125), xticks=range(0, 101, 20))


def charts(frames: Frames) -> Iterator[Chart]:
    if len(frames(tables.TRAJECTORY)):
        caption = "Biomass with the indices scaled to it, and projections under constant catches (dotted)."
        yield Chart("biomass", caption, partial(_biomass, frames))
        caption = "Biomass falls in years when catch is above production."
        yield Chart("catch", caption, partial(_catches, frames), (7.5, 3))
        caption = "The production curve, beside the other forms with the same B0 and MSY."
        yield Chart("curves", caption, partial(_curves, frames), (7.5, 3.2))
    if len(frames(tables.PRIOR)):
        yield from state_space_charts(frames)
    if len(frames(tables.PROFILE)):
        yield Chart("profile", "The profile likelihood of B0.", partial(_profile, frames), (7.5, 3))
    if len(frames(tables.SHAPE)):
        caption = "Stock status if CPUE is proportional to biomass raised to each shape."
        yield Chart("shapes", caption, partial(_shapes, frames), (7.5, 2.2))
