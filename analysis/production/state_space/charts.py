"""Figures of a state-space fit, drawn from its result tables."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from analysis.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    VERMILION,
    Chart,
    calendar_of,
    grid_size,
    panels,
    plain_log_axis,
    year_axis,
)
from analysis.frames import each_group, each_row
from analysis.kind import Frames
from analysis.production import tables
from analysis.words import sentence_case

STATUS = {"b_over_bmsy": "B/Bmsy", "f_over_fmsy": "F/Fmsy"}


def _status(frames: Frames, figure: Figure) -> None:
    path = frames(tables.TRAJECTORY)
    for axes, (column, label) in zip(panels(figure, 2), STATUS.items(), strict=True):
        axes.plot(path.year, path[column], color=BLUE)
        lower, upper = path[f"{column}_lower_95"], path[f"{column}_upper_95"].clip(upper=2.5 * path[column].max())
        axes.fill_between(path.year, lower, upper, color=BLUE, alpha=0.15, linewidth=0)
        axes.axhline(1, color=GREY, linestyle="--")
        axes.set(ylabel=label, ylim=(0, None))
        year_axis(axes, "Year")


def _kobe(frames: Frames, figure: Figure) -> None:
    axes, path = figure.subplots(), frames(tables.TRAJECTORY).dropna(subset="f_over_fmsy")
    last = path.iloc[-1]
    right = 1.1 * max(1.5, path.b_over_bmsy.max(), min(last.b_over_bmsy_upper_95, 4))
    top = 1.1 * max(1.5, path.f_over_fmsy.max(), min(last.f_over_fmsy_upper_95, 2.5 * last.f_over_fmsy))
    for across, colours in (((0, 1), (ORANGE, VERMILION)), ((1, right), (GREEN, ORANGE))):
        for (low, high), colour in zip(((0, 1), (1, top)), colours, strict=True):
            axes.fill_between(across, low, high, color=colour, alpha=0.18 + 0.12 * (colour == VERMILION), linewidth=0)
    axes.plot(path.b_over_bmsy, path.f_over_fmsy, "o-", color=GREY, linewidth=1, markersize=3)
    axes.plot([last.b_over_bmsy_lower_95, last.b_over_bmsy_upper_95], [last.f_over_fmsy] * 2, "-", color=BLUE)
    axes.plot([last.b_over_bmsy] * 2, [last.f_over_fmsy_lower_95, last.f_over_fmsy_upper_95], "-", color=BLUE)
    axes.plot(last.b_over_bmsy, last.f_over_fmsy, "o", color=BLUE, markersize=7)
    for row in each_row(path.iloc[[0, int(path.f_over_fmsy.to_numpy().argmax()), -1]].drop_duplicates("year")):
        year = calendar_of(figure).year(row.year)
        axes.annotate(year, (row.b_over_bmsy, row.f_over_fmsy), (5, 5), textcoords="offset points")
    axes.set(xlabel="B/Bmsy at the start of the year", ylabel="F/Fmsy", xlim=(0, right), ylim=(0, top))


def _risk(frames: Frames, figure: Figure) -> None:
    rows, peak = frames(tables.RISK), frames(tables.ESTIMATE).peak.iloc[0]
    limits = sorted(rows.limit_depletion.unique())
    for axes, limit in zip(panels(figure, len(limits), sharey=True), limits, strict=True):
        for catch, own in rows[rows.limit_depletion == limit].groupby("catch_t"):
            axes.plot(own.year, 100 * own.probability, label=f"{catch:,.0f} t a year")
        axes.set(title="Below Bmsy" if limit == peak else f"Below {100 * limit:.3g}% of B0", ylim=(-2, 102))
        year_axis(axes, "Year")
    figure.supylabel("Probability (%)")


def _residuals(frames: Frames, figure: Figure) -> None:
    series, path = each_group(frames(tables.FIT), "series"), frames(tables.TRAJECTORY)
    *of_series, of_process = panels(figure, len(series) + 1, sharex=True)
    for axes, (name, rows) in zip(of_series, series, strict=True):
        axes.bar(rows.year, rows.one_step_residual, color=BLUE)
        axes.set(title=name, ylabel="One-step residual")
        for bound in (-2, 2):
            axes.axhline(bound, color=GREY, linestyle=":", linewidth=1)
    of_process.bar(path.year, path.process_error, color=ORANGE)
    of_process.set(title="Biomass", ylabel="Process error")
    for axes in figure.axes:
        year_axis(axes, "Year")


def _retrospective(frames: Frames, figure: Figure) -> None:
    rows, fit = frames(tables.RETROSPECTIVE), frames(tables.ESTIMATE).iloc[0]
    rhos = fit.mohn_rho_biomass, fit.mohn_rho_harvest
    for axes, (column, label), rho in zip(panels(figure, 2), STATUS.items(), rhos, strict=True):
        for (_, own), colour in zip(rows.groupby("peel"), ("#000000", *COLOURS), strict=False):
            last = calendar_of(figure).year(own.year.iloc[-1])
            axes.plot(own.year, own[column], "-o", color=colour, markevery=[-1], label=f"To {last}")
        axes.set(title=f"Mohn's rho {rho:.2f}", ylabel=label, ylim=(0, None))
        year_axis(axes, "Year")


def _hindcast(frames: Frames, figure: Figure) -> None:
    series, fitted = each_group(frames(tables.HINDCAST), "series"), frames(tables.FIT)
    for axes, (name, rows) in zip(panels(figure, len(series)), series, strict=True):
        recent = fitted[fitted.series == name].tail(len(rows) + 5)
        axes.plot(recent.year, recent.observed, "o-", color=GREY, label="Observed")
        axes.plot(rows.year, rows.forecast, "D", color=VERMILION, label="Forecast a year ahead")
        axes.set(title=name, ylabel="Index", ylim=(0, None))
        year_axis(axes, "Year")


def _priors(frames: Frames, figure: Figure) -> None:
    rows = frames(tables.PRIOR)
    for axes, row in zip(panels(figure, len(rows)), each_row(rows), strict=True):
        curves = ("Prior", GREY, row.prior_median, row.prior_log_sd), ("Estimate", BLUE, row.estimate, row.log_se)
        steps = np.linspace(-3.2, 3.2, 100)
        for label, colour, median, sd in curves:
            axes.plot(median * np.exp(sd * steps), np.exp(-(steps**2) / 2) / sd, "-", color=colour, label=label)
        of_series = f", {row.series}" if isinstance(row.series, str) else ""
        axes.set(title=sentence_case(tables.PARAMETERS[row.parameter]) + of_series, yticks=[], ylim=(0, None))
        plain_log_axis(axes, "x")
        ticks = [tick for tick in axes.get_xticks() if axes.get_xlim()[0] <= tick <= axes.get_xlim()[1]]
        axes.set_xticks(ticks[:: 1 + len(ticks) // 5])


def state_space_charts(frames: Frames) -> Iterator[Chart]:
    caption = "Biomass and harvest rate against their levels at MSY, with 95% intervals."
    yield Chart("status", caption, partial(_status, frames), (7.5, 3))
    caption = "The Kobe plot: the stock's path, with 95% intervals in the last catch year."
    yield Chart("kobe", caption, partial(_kobe, frames), (5.5, 4.2))
    if limits := frames(tables.RISK).limit_depletion.nunique():
        caption = "The chance that biomass is below each limit, under constant catches."
        yield Chart("risk", caption, partial(_risk, frames), grid_size(limits, 2.3))
    caption = "One-step residuals, which should look like standard normal noise, and the estimated process errors."
    yield Chart("residuals", caption, partial(_residuals, frames), grid_size(frames(tables.FIT).series.nunique() + 1))
    if frames(tables.RETROSPECTIVE).peel.nunique() > 1:
        caption = "The model refitted without its last years."
        yield Chart("retrospective", caption, partial(_retrospective, frames), (7.5, 3.2))
    if series := frames(tables.HINDCAST).series.nunique():
        caption = "Each value beside its forecast from a fit to the years before it."
        yield Chart("hindcast", caption, partial(_hindcast, frames), grid_size(series, 2.3))
    caption = "Each prior and its estimate. Where they look alike, the data said little."
    yield Chart("priors", caption, partial(_priors, frames), grid_size(len(frames(tables.PRIOR)), 1.5))
