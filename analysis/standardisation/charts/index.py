"""Which figures a standardisation has, from its result tables."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from analysis.drawing import Chart, grid_size
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.charts import index_figures, residuals, space, terms
from analysis.standardisation.charts.index_figures import MOST_STRATA
from analysis.standardisation.wording import PARTS
from analysis.words import named, sentence_case
from warehouse.store.schema import Table


def _part_charts(frames: Frames, part: str, is_delta: bool) -> Iterator[Chart]:
    def own(table: Table) -> pd.DataFrame:
        return frames(table)[frames(table).part == part]

    def all_charts() -> Iterator[Chart]:
        if (count := own(tables.STEP_INDEX).step.nunique()) > 1:
            caption = "The index as each term enters (solid), against the step before (dashed)."
            yield Chart("steps", caption, partial(index_figures.steps_figure, own(tables.STEP_INDEX)), grid_size(count))
        yield from terms.charts(own)
        if len(relations := own(tables.VESSEL_POWER)) and len(vessels := own(tables.VESSEL_EFFECT)):
            caption = "Each vessel's effect against its size, on logarithmic axes, with the straight line through them."
            yield Chart("vessel_power", caption, partial(terms.power_figure, vessels, relations), (7.5, 3))
        yield from residuals.charts(own)
        for dimension, rows in own(tables.IMPLIED_INDEX).groupby("dimension"):
            caption = (
                f"The index that each {named(str(dimension))} implies (points, ±1 s.e., years with 10 or more records) "
                f"against the model's (line), for up to {MOST_STRATA} with most records."
            )
            size = grid_size(min(rows.level.nunique(), MOST_STRATA))
            yield Chart(
                f"implied_{dimension}",
                caption,
                partial(index_figures.implied_figure, rows, own(tables.INDEX_PART)),
                size,
            )
        if len(compared := own(tables.DISTRIBUTION)):
            caption = "Distributions for the positive catches, each fitted with the final terms. Lower is better."
            yield Chart("distributions", caption, partial(index_figures.distributions_figure, compared), (7.5, 2.2))

    for chart in all_charts():
        yield chart.within(part, f"{sentence_case(PARTS[part])}.") if is_delta else chart


def charts(frames: Frames) -> Iterator[Chart]:
    """Every figure of a standardisation, starting with its index."""
    yield Chart(
        "index",
        "The standardised index, with the catch rates that no model adjusts.",
        partial(index_figures.index_figure, frames(tables.CPUE_INDEX), frames(tables.UNSTANDARDISED)),
    )
    if len(tests := frames(tables.STRESS_TEST)):
        draw = partial(index_figures.stress_figure, frames(tables.CPUE_INDEX), tests, frames(tables.STRESS_INDEX))
        yield Chart("stress", "The index under each stress test. Warnings and the largest changes are named.", draw)
    yield from space.charts(frames)
    parts = list(frames(tables.SUMMARY).part)
    if len(parts) > 1:
        yield Chart(
            "parts",
            "The delta index is the product of its two parts"
            + (", place by place." if len(frames(tables.AREA_INDEX)) else "."),
            partial(index_figures.parts_figure, frames(tables.CPUE_INDEX), frames(tables.INDEX_PART)),
        )
    for part in parts:
        yield from _part_charts(frames, part, len(parts) > 1)
    if len(lengths := frames(tables.TOW_LENGTH)):
        caption = (
            "Catch rate against the length of the tow or soak, smoothed. A slope means that catch is not in proportion."
        )
        yield Chart(
            "tow_length",
            caption,
            partial(index_figures.tow_length_figure, lengths, tables.catch_unit(frames(tables.SUMMARY))),
            (7.5, 3),
        )
