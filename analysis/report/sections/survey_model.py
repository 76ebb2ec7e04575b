"""A model of a survey's stations, beside that survey's stratified biomass."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.document import Block, Detail, Tabulation, Text
from analysis.drawing import BLUE, ORANGE, Chart, year_axis
from analysis.standardisation import tables
from analysis.stored import Reader
from warehouse.settings.variables import SWEPT_AREA
from warehouse.store.schema import Table


def _both(biomass: pd.DataFrame, figure: Figure) -> None:
    axes = figure.subplots()
    for name, label, colour, marker, shift in (
        ("model", "Model-based", BLUE, "o", -0.1),
        ("stratified", "Stratified", ORANGE, "s", 0.1),
    ):
        tonnes, factor = biomass[f"{name}_t"], np.exp(1.96 * np.sqrt(np.log1p(biomass[f"{name}_cv"] ** 2)))
        axes.vlines(biomass.year + shift, tonnes / factor, tonnes * factor, color=colour, linewidth=1)
        axes.plot(biomass.year + shift, tonnes, marker, color=colour, label=label)
    axes.set(ylabel="Biomass (t)", ylim=(0, None))
    axes.yaxis.set_major_formatter("{x:,g}")
    year_axis(axes, "Year")


def biomass_blocks(reader: Reader, frames: Mapping[Table, pd.DataFrame]) -> Iterator[Block]:
    """The two estimates of biomass as a figure and a table, or a note of why the model gives none."""
    survey, species = frames[tables.CPUE_INDEX][["survey", "species"]].iloc[0]
    totals, summary = frames[tables.AREA_INDEX], frames[tables.SUMMARY].iloc[-1]
    if summary.measure == "number":
        yield Text("This index is of numbers of fish, so is not set beside the stratified biomass.", "note")
        return
    has_every_station = not (frames[tables.EXCLUSION].reason == "catch_kg is zero").any()
    if totals.empty or summary.per != SWEPT_AREA or not has_every_station:
        yield Text(
            "This index is not a biomass. A model gives one only if it is of catch per swept area, uses the stations "
            "with no catch, and is summed over space.",
            "note",
        )
        return
    stations = reader.table("marts.survey_effort")
    of_species = (stations.survey == survey) & (stations.species == species)
    availability = stations.areal_availability.min(where=of_species).fill_null(1).execute()
    stratified = reader.read("marts.survey_biomass", survey=survey, species=species)[["year", "biomass_t", "cv"]]
    stratified = stratified.rename(columns={"biomass_t": "stratified_t", "cv": "stratified_cv"})
    modelled = {
        "year": totals.fishing_year,
        "model_t": totals.total / 1000 / availability,
        "model_cv": np.sqrt(np.expm1(totals.total_log_se**2)),
    }
    biomass = pd.DataFrame(modelled).merge(stratified, on="year", how="outer")
    caption = (
        f"Biomass of {species} from the model, and from the strata of survey {survey}, with 95% intervals. They come "
        "from the same stations, and are on one scale only if the model is summed over the same ground as the strata."
    )
    if availability != 1:
        caption += f" Both are divided by an areal availability of {availability:g}."
    yield Chart("biomass", caption, partial(_both, biomass))
    yield Detail([Tabulation("biomass", biomass, "The model-based and the stratified biomass.")])
