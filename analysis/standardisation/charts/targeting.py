"""Figures of what the mix of species says about targeting, and of what that does to the index."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.drawing import BLUE, COLOURS, GREEN, GREY, ORANGE, Chart, every_year, panels, year_axis
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.targeting.tables import TARGETING_SPECIES, TARGETING_YEAR

IS_WITHHELD = "is_withheld"  # a column that a confidential report adds to the tables of targeting and censoring
MOST_SPECIES, LONGEST_NAME = 30, 24
MARKERS = "os^Dv<"
VARIANTS = {  # the stress tests that are drawn
    "without targeting": ("Without targeting", ORANGE, "--"),
    "targeting without own species": ("With targeting judged from the other species alone", GREEN, "s:"),
}


@dataclass(frozen=True)
class Words:
    """The captions and axis labels of one method's figures."""

    species_caption: str
    species_label: str
    years_caption: str
    years_label: str


WORDS = {
    "clusters": Words(
        "Each tactic's species, as their mean shares of a record's catch.",
        "Mean share of the catch",
        "Each tactic's share of the year's records.",
        "Share of records",
    ),
    "components": Words(
        "Each species' loading on each component of the mix. A record scores high if it has much of the species on the "
        "right, and little of those on the left.",
        "Loading",
        "The mean score of the year's records on each component of the mix.",
        "Mean score",
    ),
    "stephens-maccall": Words(
        "What each other species says of the chance of catching the fishery's own. Records with those on the right "
        "are the likelier to be kept.",
        "Change in the log odds when the species is caught",
        "The share of each year's records that the filter of Stephens & MacCall (2004) keeps.",
        "Share of records kept",
    ),
}


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def _title(method: str, axis: str) -> str:
    """A tactic keeps its name. The filter has one axis, which needs none."""
    return {"clusters": _shortened(axis), "components": axis.replace("mix_", "Mix ")}.get(method, "")


def _species_by_axis(rows: pd.DataFrame) -> pd.DataFrame:
    """The species that matter most, as rows. Those that are strongest on the same axis stand together."""
    values = rows.pivot_table("value", "species", "axis", dropna=False).reindex(columns=rows.axis.unique())
    sizes = values.abs().fillna(0)
    kept = sizes.max(axis="columns").nlargest(MOST_SPECIES).index
    values, strongest = values.loc[kept], sizes.loc[kept].to_numpy().argmax(axis=1)
    return values.iloc[np.lexsort((-values.to_numpy()[np.arange(len(values)), strongest], strongest))]


def _species(method: str, values: pd.DataFrame, figure: Figure) -> None:
    """Draw a bar for each species, in a panel for each axis."""
    count, places = len(values.columns), np.arange(len(values))
    grid = panels(figure, count, sharex=True, sharey=True, across=count)
    for axes, (axis, own), colour in zip(grid, values.items(), cycle(COLOURS), strict=False):
        axes.barh(places, own.fillna(0), color=colour)
        axes.plot(np.zeros(own.isna().sum()), places[own.isna()], "x", color=GREY, clip_on=False, in_layout=False)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.grid(axis="y", color="#eeeeee")
        axes.set_axisbelow(True)
        axes.set_title(fill(_title(method, str(axis)), 72 // count), fontsize=8.5)
        axes.tick_params(labelsize=8, left=False)
        axes.xaxis.set_major_locator(MaxNLocator(12 // count, steps=[1, 2, 2.5, 5, 10]))
        if method == "clusters":
            axes.xaxis.set_major_formatter(PercentFormatter(1))
    if method != "clusters":
        reach = np.abs(grid[0].get_xlim()).max()
        grid[0].set_xlim(-reach, reach)
    grid[0].set_yticks(places, [_shortened(str(species)) for species in values.index])
    grid[0].set_ylim(len(values) - 0.4, -0.6)
    figure.supxlabel(WORDS[method].species_label)


def _tactics_by_year(axes: Axes, rows: pd.DataFrame) -> None:
    """Draw a bar for each year, divided among the tactics. Rounded shares may not quite fill it."""
    shares = rows.pivot(index="fishing_year", columns="axis", values="value")[rows.axis.unique()]
    tops = shares.fillna(0).cumsum(axis="columns")
    for (tactic, own), colour in zip(shares.fillna(0).items(), cycle(COLOURS), strict=False):
        axes.bar(own.index, own, bottom=tops[tactic] - own, color=colour, label=f"Tactic {_shortened(str(tactic))}")
    if len(shown := shares[shares.isna().any(axis="columns")].sum(axis="columns")):
        axes.bar(shown.index, (1 - shown).clip(lower=0), bottom=shown, color="#dddddd", label="Withheld")
    axes.set_ylim(0, tops.to_numpy().max(initial=1))


def _years(method: str, rows: pd.DataFrame, figure: Figure) -> None:
    """Draw each axis through the years, in the colour that its species have."""
    axes = figure.subplots()
    if method == "clusters":
        _tactics_by_year(axes, rows)
    else:
        for (axis, own), marker in zip(rows.groupby("axis", sort=False), cycle(MARKERS), strict=False):
            axes.plot(every_year(own).value, f"{marker}-", label=_title(method, str(axis)), clip_on=False)
    if method == "components":
        axes.axhline(0, color=GREY, linestyle=":", linewidth=0.8)
    else:
        axes.set_ylim(0, max(1, axes.get_ylim()[1]))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylabel=WORDS[method].years_label, xlim=(rows.fishing_year.min() - 0.6, rows.fishing_year.max() + 0.6))
    year_axis(axes)


def _with_and_without(index: pd.DataFrame, variants: pd.DataFrame, figure: Figure) -> None:
    """Draw the index beside those of the stress tests of its targeting."""
    axes, index = figure.subplots(), every_year(index)
    axes.vlines(index.index, index.lower_95, index.upper_95, color=BLUE, linewidth=1)
    axes.plot(index.value, "o-", color=BLUE, label="The index, with 95% interval")
    for test, (label, colour, style) in VARIANTS.items():
        if len(rows := variants[variants.test == test]):
            axes.plot(every_year(rows).value, style, color=colour, markersize=6, fillstyle="none", label=label)
    axes.set(ylabel="Relative CPUE", ylim=(0, None))
    year_axis(axes)


def has_withheld(rows: pd.DataFrame) -> bool:
    """Whether a confidential report has withheld any of these rows' values."""
    return IS_WITHHELD in rows and bool(rows[IS_WITHHELD].any())


def _species_chart(rows: pd.DataFrame) -> Chart:
    method, values = rows.method.iloc[0], _species_by_axis(rows)
    caption = WORDS[method].species_caption
    if (count := rows.species.nunique()) > MOST_SPECIES:
        caption += f" These are the {MOST_SPECIES} of {count} species that have the largest values."
    if values.isna().any(axis=None):
        caption += f" A cross marks a value that {'is withheld, or ' * has_withheld(rows)}cannot be estimated."
    return Chart("targeting_species", caption, partial(_species, method, values), (7.5, 1.2 + 0.18 * len(values)))


def charts(frames: Frames) -> Iterator[Chart]:
    """The figures of a model that has `targeting`."""
    species, years = frames(TARGETING_SPECIES), frames(TARGETING_YEAR)
    if species.value.notna().any():
        yield _species_chart(species)
    if years.value.notna().any():
        method = years.method.iloc[0]
        caption = WORDS[method].years_caption + " Some values are withheld, and the rest rounded." * has_withheld(years)
        yield Chart("targeting_years", caption, partial(_years, method, years), (7.5, 3.2))
    variants = frames(tables.STRESS_INDEX)
    if len(variants := variants[variants.test.isin(list(VARIANTS))]):
        caption = "The index with and without its allowance for targeting."
        if "targeting without own species" in set(variants.test):
            caption += (
                " A large change when the fishery's own species is left out of the mix means either that the mix "
                "follows its abundance, or that the other species say little of the target."
            )
        draw = partial(_with_and_without, frames(tables.CPUE_INDEX), variants)
        yield Chart("targeting_index", caption, draw, (7.5, 3.4))
