"""The biomass in subsets of a survey's strata, beside that of the whole survey."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.document import Block, Detail, Tabulation
from analysis.drawing import COLOURS, GREY, Chart, grid_size, panels, year_axis
from analysis.frames import each_group
from analysis.prose import joined
from analysis.standardisation.indices.canonical import Z_95
from analysis.stored import Reader

MOST_SPECIES = 12
SPREAD = 0.4  # of a year, over which its points are set side by side


def _beside_whole(whole: pd.DataFrame, subsets: pd.DataFrame, figure: Figure) -> None:
    """Draw each biomass and its 95% interval, with a panel for each species."""
    series = [("Whole survey", whole, GREY, "s")]
    for (name, rows), colour, marker in zip(each_group(subsets, "subset"), cycle(COLOURS), cycle("o^vD")):
        series.append((f"Subset {name}", rows, colour, marker))
    shifts, species = np.linspace(-SPREAD / 2, SPREAD / 2, len(series)), sorted(set(subsets.species))
    for axes, code in zip(panels(figure, len(species), sharex=True), species, strict=True):
        for (label, rows, colour, marker), shift in zip(series, shifts, strict=True):
            own = rows[rows.species == code]
            thousands, factor = own.biomass_t / 1000, np.exp(Z_95 * np.sqrt(np.log1p(own.cv**2)))
            axes.vlines(own.year + shift, thousands / factor, thousands * factor, color=colour, linewidth=0.6)
            axes.plot(own.year + shift, thousands, marker, color=colour, markersize=2.5, label=label)
        axes.set_title(str(code)[:30], fontsize=8.5)
        axes.set_ylim(bottom=0)
        year_axis(axes, "")
    figure.supxlabel("Year")
    figure.supylabel("Biomass (thousand t)")


def _strata(name: str, rows: pd.DataFrame) -> str:
    """A sentence on a subset's strata, and on the years in which it lacks some."""
    strata = sorted({stratum for listed in rows.strata_counted for stratum in listed.split(", ")})
    words = f"Subset {name} is {'strata' if len(strata) > 1 else 'stratum'} {joined(strata)}"
    is_short = (rows.strata_counted.str.count(", ") + 1 < len(strata)) | (rows.unsampled_strata > 0)
    if is_short.any():
        words += f", but a stratum is missing from its biomass in {rows.year[is_short].nunique()} of its years"
    return f"{words}."


def subset_blocks(reader: Reader, survey: str) -> Iterator[Block]:
    """A figure for the appendix, and a file. An older warehouse has no subsets."""
    if not reader.has("marts.survey_subset_biomass"):
        return
    subsets = reader.read("marts.survey_subset_biomass", survey=survey)
    if subsets.empty:
        return
    subsets, whole = (
        subsets.sort_values(["subset", "species", "year"]),
        reader.read("marts.survey_biomass", survey=survey),
    )
    largest = subsets.groupby("species").biomass_t.mean().nlargest(MOST_SPECIES).index
    drawn = subsets[subsets.species.isin(largest)]
    caption = "Biomass in subsets of the strata beside that of the whole survey, with 95% intervals"
    caption += f", for the {len(largest)} largest species." if len(drawn) < len(subsets) else "."
    caption = " ".join([caption, *(_strata(name, rows) for name, rows in each_group(drawn, "subset"))])
    chart = Chart("subset_biomass", caption, partial(_beside_whole, whole, drawn), grid_size(len(largest), 2.2))
    yield Detail([chart, Tabulation("subset_biomass", subsets)])
