"""Figures of fisheries and surveys, and of an index beside its previous fit."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.drawing import BLUE, GREY, ORANGE, calendar_of, every_year, panels, year_axis
from analysis.standardisation.records.arrays import label_order
from analysis.words import labelled, sentence_case, shown_levels

MOST_LEVELS = 15


def rows_axis(axes: Axes, labels: list[str], most: int) -> None:
    """Name the places 0, 1, 2 ... down the y axis, or at most `most` of them."""
    places = range(0, len(labels), ceil(len(labels) / most))
    axes.set_yticks(places, [labels[i][:16] for i in places], fontsize=7.5)
    axes.set_ylim(len(labels) - 0.3 + len(labels) / 100, -0.7 - len(labels) / 100)


def catch_bubbles(cells: pd.DataFrame, unit: str, figure: Figure) -> None:
    """Draw the catch in each year and level as a circle, with a panel for each dimension."""
    groups = cells.groupby("dimension")
    for axes, (dimension, rows) in zip(panels(figure, len(groups), sharex=True), groups, strict=True):
        levels = list(rows.groupby("level").records.sum().nlargest(MOST_LEVELS).index)
        cut, levels = rows.level.nunique() > len(levels), [levels[i] for i in label_order(levels)]
        labels = shown_levels(str(dimension), levels, calendar_of(figure))
        rows, levels = rows[rows.level.isin(levels)], list(labels)
        y, largest, withheld = rows.level.map(levels.index), np.nanmax([*rows.catch, 0]), rows.catch.isna()
        width = min(13, 500 / min(len(groups), 3) / rows.fishing_year.nunique())
        axes.scatter(rows.fishing_year, y, width**2 * rows.catch / (largest or 1), color=BLUE, alpha=0.6, linewidths=0)
        axes.plot(rows.fishing_year[withheld], y[withheld], "x", color=GREY, markersize=2.5, markeredgewidth=0.6)
        scale = f"Largest circle {largest:,.{0 if largest > 10 or unit == 'fish' else 2}f} {unit}"
        axes.set_title("Every catch is withheld" if withheld.all() else scale, fontsize=8)
        axes.set_ylabel(sentence_case(labelled(str(dimension))) + (f" ({MOST_LEVELS} commonest)" if cut else ""))
        rows_axis(axes, list(labels.values()), MOST_LEVELS)
        year_axis(axes, "")
    figure.supxlabel("Fishing year")


def vessel_bubbles(fleet: pd.DataFrame, figure: Figure) -> None:
    """Draw each vessel's records in each year as a circle."""
    axes = figure.subplots()
    vessels = list(fleet.groupby("vessel").fishing_year.agg(["min", "max"]).sort_values(["min", "max"]).index)
    width = min(13, 450 / fleet.fishing_year.nunique(), max(4, 800 / len(vessels)))
    y = fleet.vessel.map({vessel: place for place, vessel in enumerate(vessels)})
    areas = width**2 * fleet.records / fleet.records.max()
    axes.scatter(fleet.fishing_year, y, areas, color=BLUE, alpha=0.7, linewidths=0, rasterized=len(fleet) > 1000)
    axes.set_title(f"Largest circle {fleet.records.max():,} records", fontsize=8)
    axes.set_ylabel("Vessel")
    rows_axis(axes, vessels, 70)
    year_axis(axes)


def survey_biomass(rows: pd.DataFrame, figure: Figure) -> None:
    """Draw a survey's biomass and 95% intervals, with a panel for each species."""
    groups = rows.groupby("species")
    for axes, (species, years) in zip(panels(figure, len(groups), sharex=True), groups, strict=True):
        thousands, factor = years.biomass_t / 1000, np.exp(1.96 * np.sqrt(np.log1p(years.cv**2)))
        axes.vlines(years.year, thousands / factor, thousands * factor, color=BLUE, linewidth=0.8)
        axes.plot(years.year, thousands, "o", color=BLUE, markersize=3)
        axes.set_title(str(species)[:30], fontsize=8.5)
        axes.set_ylim(bottom=0)
        year_axis(axes, "")
    figure.supxlabel("Year")
    figure.supylabel("Biomass (thousand t)")


def against_previous(both: pd.DataFrame, figure: Figure) -> None:
    """Draw the latest index and the one before it."""
    axes, years = figure.subplots(), every_year(both)
    axes.plot(years.latest, "o-", color=BLUE, label="This fit")
    axes.plot(years.previous, "s--", color=ORANGE, label="The previous fit, rescaled")
    axes.set(ylabel="Relative CPUE", ylim=(0, None))
    year_axis(axes)
