"""Figures of comparisons, meta-analyses and simulations, drawn from their result tables."""

from collections.abc import Iterator
from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    Chart,
    calendar_of,
    grid_size,
    panels,
    plain_log_axis,
    year_axis,
)
from analysis.frames import each_group, each_row
from analysis.kind import Frames
from analysis.proportionality import tables
from analysis.proportionality.settings import Grouping

PANELS_A_FIGURE, MOST_PANELS, MOST_ROWS = 12, 36, 60
BOXED_BY = ("species", "age", "gear", "species_group")
WIDEST_REGION = 5  # times the highest mean
BEHIND_TEXT = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
SHAPE = "Shape (1 is proportional)"
NAMES = {"shape": SHAPE, "log_sigma": "Log of the CPUE error s.d."}
PARAMETERS = {"shape": "shape", "log_sigma": "the log error s.d."}


def _labels(rows: pd.DataFrame, fits: pd.DataFrame) -> pd.Series:
    """A fit's name, with as much as it takes to tell it from the others."""
    label = rows.cpue_series.astype(str)
    if fits.reference_series.nunique() > 1:
        label += " v. " + rows.reference_series.astype(str)
    for column in ("stock", "species"):
        if (fits.groupby(["cpue_series", "reference_series"])[column].nunique(dropna=False) > 1).any():
            label += rows[column].map(lambda name: "" if pd.isna(name) else f", {name}")
    return label + ["" if pd.isna(age) else f", age {age:.0f}" for age in rows.age]


def _through_time(fits: pd.DataFrame, points: pd.DataFrame, figure: Figure) -> None:
    names = points.reference_series.unique()
    reference = f"Reference: {names[0][:60]}" if len(names) == 1 else "Reference"
    for axes, fit in zip(panels(figure, len(fits), sharex=True), each_row(fits), strict=True):
        rows = points[points.label == fit.label]
        axes.plot(rows.year, rows.cpue, "o-", color=BLUE, markersize=3, label="CPUE")
        axes.plot(rows.year, rows.reference, "s--", color=ORANGE, markersize=3, label=reference)
        axes.set_title(fit.label, fontsize=8.5)
        axes.set_ylim(0, 1.08 * rows[["cpue", "reference"]].max().max())
        year_axis(axes, "")
    figure.supxlabel("Fishing year" if calendar_of(figure).is_split else "Year")
    figure.supylabel("Index (mean 1)")


def _join_years(axes: Axes, rows: pd.DataFrame) -> None:
    """Arrows from each year to the next, as in Dunn et al.'s Appendix B."""
    years, x, y = rows.sort_values("year")[["year", "reference", "cpue"]].to_numpy(float).T
    if len(years) > 1:
        in_data_units: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1}
        look: dict[str, Any] = {"units": "inches", "width": 0.008, "headwidth": 6, "headlength": 9, "headaxislength": 8}
        axes.quiver(x[:-1], y[:-1], np.diff(x), np.diff(y), color="#999999", **in_data_units, **look)
    for end in {0, len(years) - 1}:
        year = calendar_of(axes.figure).year(years[end])
        axes.annotate(year, (x[end], y[end]), (6, -9), textcoords="offset points", fontsize=7, bbox=BEHIND_TEXT)


def _curves(fits: pd.DataFrame, points: pd.DataFrame, figure: Figure) -> None:
    for axes, fit in zip(panels(figure, len(fits)), each_row(fits), strict=True):
        rows = points[points.label == fit.label]
        top = 1.1 * rows[["cpue", "reference"]].max().max()
        axes.plot([0, top], [0, top], "--", color=GREY, linewidth=1, label="Proportional")
        _join_years(axes, rows)
        axes.plot(rows.reference, rows.cpue, "o", color=BLUE, markersize=3)
        if fit.is_admissible:
            x, middle = np.linspace(top / 200, top, 100), np.log(rows[["reference", "cpue"]]).mean()
            curve = np.exp((middle.cpue + fit.shape * (np.log(x) - middle.reference)).clip(max=20))
            axes.plot(x, curve, "-", color=BLUE, label="Fitted")
        axes.set_title(
            f"{fit.label}\n" + (f"shape {fit.shape:.2f}" if fit.is_admissible else "not admissible"), fontsize=8.5
        )
        axes.set(xlim=(0, top), ylim=(0, top))
    figure.supxlabel("Reference (mean 1)")
    figure.supylabel("CPUE (mean 1)")


def _intervals(fits: pd.DataFrame, figure: Figure) -> None:
    axes, y = figure.subplots(), np.arange(len(fits))
    edge = max(2.2, min(fits.upper_95.max(), 2 * fits["shape"].max()) * 1.05)
    axes.axvline(1, color=GREY, linestyle="--", linewidth=1)
    axes.hlines(y, fits.lower_95, fits.upper_95.clip(upper=edge), color=BLUE, linewidth=1)
    axes.plot(fits["shape"], y, "o", color=BLUE)
    axes.plot(np.where(fits.upper_95 > edge, edge, np.nan), y, ">", color=BLUE, clip_on=False)
    axes.set_yticks(y, fits.label, fontsize=8)
    axes.set(
        xlim=(min(0, 1.1 * fits["shape"].min()), edge), ylim=(len(fits) - 0.4, -0.6), xlabel=SHAPE, ylabel="Series"
    )


def _boxes(fits: pd.DataFrame, parameter: str, groupings: list[str], figure: Figure) -> None:
    for axes, by in zip(panels(figure, len(groupings), sharey=True), groupings, strict=True):
        groups = {name: rows[parameter] for name, rows in each_group(fits, by)}
        names = [f"{name if isinstance(name, str) else int(name)} ({len(values)})" for name, values in groups.items()]
        widths = 0.6 * np.sqrt([len(values) / max(map(len, groups.values())) for values in groups.values()])
        axes.boxplot(list(groups.values()), tick_labels=names, widths=widths, medianprops={"color": BLUE})
        if parameter == "shape":
            axes.axhline(1, color=GREY, linestyle="--", linewidth=1)
        axes.tick_params("x", labelrotation=90 if len(names) * len(groupings) > 8 else 0)
        axes.set_xlabel(f"{by.replace('_', ' ').capitalize()} (fits)")
    figure.supylabel(NAMES[parameter])


def _box_charts(fits: pd.DataFrame) -> Iterator[Chart]:
    for name, parameter in (("groups", "shape"), ("sigma_groups", "log_sigma")):
        known = fits.dropna(subset=parameter)
        if len(known) > 3 and (groupings := [by for by in BOXED_BY if known[by].notna().any()]):
            caption = f"Admissible estimates of {PARAMETERS[parameter]} by group. Wider boxes hold more fits."
            yield Chart(name, caption, partial(_boxes, known, parameter, groupings), (7.5, 3.2))


def _power(rows: pd.DataFrame, fit: pd.Series, figure: Figure) -> None:
    axes = figure.subplots()
    axes.hlines(range(len(rows)), rows.p05, rows.p95, color=BLUE, label="Middle 90% of simulated estimates")
    axes.plot(rows["median"], range(len(rows)), "o", color=BLUE)
    if fit.is_admissible and fit["shape"] > 0:
        axes.axvline(fit["shape"], color=ORANGE, linestyle="--", label="Estimate from the data")
    axes.set_yticks(range(len(rows)), [f"{shape:g}" for shape in rows.true_shape])
    axes.set(xlabel="Estimated shape", ylabel="True shape", ylim=(-0.5, len(rows) - 0.5))
    plain_log_axis(axes, "x")


def comparison_charts(frames: Frames) -> Iterator[Chart]:
    fits, points = frames(tables.ESTIMATE), frames(tables.POINT)
    if points.empty:
        return
    fits, points = fits.assign(label=_labels(fits, fits)), points.assign(label=_labels(points, fits))
    shown = fits[fits.label.isin(points.label)]
    cut = f" Only the first {MOST_PANELS} fits are drawn." * (len(shown) > MOST_PANELS)
    for start in range(0, min(len(shown), MOST_PANELS), PANELS_A_FIGURE):
        page, suffix = shown[start : start + PANELS_A_FIGURE], f"_{start // PANELS_A_FIGURE + 1}" * (start > 0)
        size = grid_size(len(page), row_height=2.9 if len(page) < 3 else 2.1)
        caption = f"CPUE and its reference through time.{cut}"
        yield Chart(f"series{suffix}", caption, partial(_through_time, page, points), size)
        caption = (
            "CPUE against its reference, with arrows joining the years in order. A curve that bows above the 1:1 line "
            f"at low values is hyperstable.{cut}"
        )
        yield Chart(f"curve{suffix}", caption, partial(_curves, page, points), size)
    if len(good := fits[fits.is_admissible]):
        first, cut = good[:MOST_ROWS], f" The first {MOST_ROWS}." * (len(good) > MOST_ROWS)
        caption = f"Admissible estimates of shape, with 95% intervals.{cut}"
        yield Chart("estimates", caption, partial(_intervals, first), (7.5, 1.1 + 0.18 * len(first)))
    yield from _box_charts(good.assign(log_sigma=np.log(good.sigma.astype(float))))
    if len(fits) == 1 and len(rows := frames(tables.POWER)):
        yield Chart("power", fits.power.iloc[0], partial(_power, rows, fits.iloc[0]), (7.5, 2.2))


def _group_label(prior: Any) -> str:
    return "All" if prior.group_by == "all" else f"{prior.group_by.replace('_', ' ')} {prior.group_name}"


def _priors(priors: pd.DataFrame, frames: Frames, figure: Figure) -> None:
    members, published = frames(tables.MEMBER).astype({"age": "Int64"}), frames(tables.PUBLISHED)
    for axes, prior in zip(panels(figure, len(priors)), each_row(priors), strict=True):
        values = members[prior.parameter].dropna()
        if prior.group_by != "all":
            values = values[members[prior.group_by].astype("string").isin([prior.group_name])]
            axes.set_title(f"{_group_label(prior)} ({len(values)})", fontsize=8.5)
        theirs, bins = published[published.parameter == prior.parameter], max(5, int(np.sqrt(len(values)) * 2))
        heights = axes.hist(values, bins, density=True, color="#CCCCCC", label="Estimates")[0]
        x = np.linspace(min(values.min(), theirs["mean"].min() - 1), max(values.max(), theirs["mean"].max() + 1), 300)
        curves: list[tuple[Any, str, dict[str, Any]]] = [(prior, "This prior", {"color": BLUE, "linewidth": 2})]
        curves += [
            (row, f"Harley et al., {row.group_name}", {"color": colour, "linewidth": 1, "linestyle": "--"})
            for row, colour in zip(each_row(theirs), COLOURS[1:], strict=False)
        ]
        for row, label, style in curves:
            if row.variance > 1e-4:
                density = np.exp(-((x - row.mean) ** 2) / (2 * row.variance)) / np.sqrt(2 * np.pi * row.variance)
                axes.plot(x, density, label=label, **style)
            else:
                axes.axvline(row.mean, label=label, **style)
        axes.set(xlabel=NAMES[prior.parameter], ylabel="Density", ylim=(0, 1.2 * max(np.max(heights), 1.3)))


def _regions(frames: Frames, figure: Figure) -> None:
    groups = each_group(frames(tables.PRIOR), "parameter", sort=False)
    regions = frames(tables.REGION).groupby(list(tables.GROUP))
    names = dict.fromkeys((prior.group_by, prior.group_name) for prior in each_row(frames(tables.PRIOR)))
    colours = dict(zip(names, COLOURS, strict=False))  # a group may have a prior for shape and none for log sigma
    for axes, (parameter, priors) in zip(panels(figure, len(groups)), groups, strict=True):
        for prior in each_row(priors):
            key = prior.group_by, prior.group_name, parameter
            if not (colour := colours.get(key[:2])) or key not in regions.groups:
                continue
            rows, label = regions.get_group(key), _group_label(prior)
            across, up = np.r_[rows.mean_low, rows.mean_high[::-1]], np.r_[rows.variance, rows.variance[::-1]]
            across = across.clip(max=WIDEST_REGION * max(1, priors["mean"].max()))  # angles can reach infinity
            axes.fill(across, up, fill=False, edgecolor=colour, label=label)
            axes.plot(prior.mean, prior.variance, "o", color=colour, clip_on=False)
        axes.set(xlabel=f"Mean of {PARAMETERS[parameter]}", ylabel="Variance", ylim=(0, None))


def prior_charts(frames: Frames) -> Iterator[Chart]:
    priors = frames(tables.PRIOR)
    is_hierarchical = priors.pooled_as.isin(["series"]).any()
    remarks = "A vertical line is a variance of zero."
    if is_hierarchical:
        remarks += " The estimates are drawn towards the overall mean, so vary less than the prior."
    caption = f"The prior over the estimates, beside the published ones. {remarks}"
    yield Chart("prior", caption, partial(_priors, priors[priors.group_by == "all"], frames), (7.5, 3.4))
    caption = f"Joint 95% likelihood regions of the prior's mean and variance, for up to {len(COLOURS)} groups."
    yield Chart("region", caption, partial(_regions, frames), (7.5, 3.4))
    for name, parameter in (("group_priors", "shape"), ("group_sigma_priors", "log_sigma")):
        own = priors[priors.group_by.isin(get_args(Grouping)) & (priors.parameter == parameter)]
        if len(shown := own[:PANELS_A_FIGURE]):
            cut = f" Only the first {len(shown)} groups are drawn." * (len(own) > len(shown))
            caption = f"Each group's prior on {PARAMETERS[parameter]}, over its estimates. {remarks}{cut}"
            yield Chart(name, caption, partial(_priors, shown, frames), grid_size(len(shown), row_height=2.4))
    if not is_hierarchical:
        yield from _box_charts(frames(tables.MEMBER))


def _study(rows: pd.DataFrame, figure: Figure) -> None:
    groups, gap = each_group(rows, "true_shape"), np.diff([0, *sorted(set(rows.reduction_pct) - {0})]).min(initial=20)
    for axes, (shape, scenarios) in zip(panels(figure, len(groups), sharex=True, sharey=True), groups, strict=True):
        lengths = scenarios.groupby("pairs")
        for i, (pairs, own) in enumerate(lengths):
            x, colour = own.reduction_pct + 0.7 * gap * ((i + 0.5) / len(lengths) - 0.5), COLOURS[i % len(COLOURS)]
            axes.vlines(x, own.p05, own.p95, color=colour, linewidth=0.8)
            axes.plot(x, own["median"], "o", color=colour, markersize=3, label=f"{pairs} years")
        axes.axhline(shape, color=GREY, linestyle="--", linewidth=1)
        axes.set_title(f"True shape {shape:g}")
    plain_log_axis(axes)
    figure.supxlabel("Fall in biomass (%)")
    figure.supylabel("Estimated shape")


def _ages(rows: pd.DataFrame, figure: Figure) -> None:
    groups = each_group(rows, "cv")
    for axes, (cv, scenarios) in zip(panels(figure, len(groups), sharey=True), groups, strict=True):
        shapes = np.unique([1, *scenarios.true_shape])
        axes.plot(shapes, shapes, "--", color=GREY, linewidth=1, label="The true shape")
        for colour, (indices, own) in zip(COLOURS, each_group(scenarios, "indices"), strict=False):
            medians = own.groupby("true_shape")["median"].mean()
            axes.plot(medians.index, medians, "o-", color=colour, markersize=3, label=indices.capitalize())
        axes.set_title(f"C.v. {cv:g}")
        plain_log_axis(axes, "x")
        plain_log_axis(axes)
    figure.supxlabel("True shape")
    figure.supylabel("Estimated shape")


def simulation_charts(frames: Frames) -> Iterator[Chart]:
    for cv, rows in each_group(frames(tables.SIMULATION), "cv"):
        caption = f"Median and middle 90% of the estimates of shape in simulated data, with both c.v.s at {cv:g}."
        yield Chart(
            f"cv_{100 * cv:g}", caption, partial(_study, rows), grid_size(rows.true_shape.nunique(), row_height=2.4)
        )
    if len(rows := frames(tables.AGE_SIMULATION)):
        years, fall = rows.pairs.max(), rows.reduction_pct.max()
        caption = (
            f"Median estimates of shape from simulated indices at age, averaged over the ages, and from their sums, "
            f"with a fall of {fall:g}% over {years} years."
        )
        rows = rows[(rows.pairs == years) & (rows.reduction_pct == fall)]
        yield Chart("ages", caption, partial(_ages, rows), grid_size(rows.cv.nunique(), row_height=2.8))
