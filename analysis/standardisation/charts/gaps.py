"""The sentence in a caption that says that a confidential report has left values out of the figure."""

from dataclasses import replace

from analysis.drawing import Chart
from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.charts.residual_summary import covariates_by_figure

GAPS = "gaps"  # in the `attrs` of a screened table: each part and term, covariate or dimension that lost values
MOST_STRATA, FEWEST_IMPLIED = 12, 10  # an implied index's figure: its panels, and the records behind a point
WITHHELD = " Some values are withheld for confidentiality, which leaves gaps."
# The tables that each figure draws, by how its name starts. Maps, targeting and censoring have words of their own.
DRAWN = {
    "index": (tables.UNSTANDARDISED,),
    "by_level": (tables.LEVEL_INDEX,),
    "by_period": (tables.SPLIT_INDEX,),
    "stress": (tables.STRESS_INDEX,),
    "steps": (tables.STEP_INDEX,),
    "coefficients": (tables.TERM_EFFECT,),
    "influence": (tables.INFLUENCE,),
    "cdi_": (tables.TERM_EFFECT, tables.RANDOM_EFFECT, tables.TERM_DISTRIBUTION),
    "random_effects": (tables.RANDOM_EFFECT,),
    "residuals_by": (tables.RESIDUAL_SUMMARY,),
    "implied_": (tables.IMPLIED_INDEX,),
    "tow_length": (tables.TOW_LENGTH,),
}


def _subjects(chart: Chart, frames: Frames, part: str) -> set[str] | None:
    """The terms, covariates or dimensions that a figure draws. None if it draws all that its tables have."""
    if chart.name.startswith(("cdi_", "implied_")):
        return {chart.name.partition("_")[2]}
    if chart.name.startswith("residuals_by"):
        rows = frames(tables.RESIDUAL_SUMMARY)
        return {covariate for covariate, _ in covariates_by_figure(rows[rows.part == part]).get(chart.name, ())}
    return None


def with_gaps_noted(chart: Chart, frames: Frames, part: str = "") -> Chart:
    """The chart, with a sentence more if any value that it would draw is withheld. `part` is the part that it is of."""
    drawn = next((own for start, own in DRAWN.items() if chart.name.startswith(start)), ())
    gaps = [gap for table in drawn for gap in frames(table).attrs.get(GAPS, ())]
    lost, subjects = {term for own, term in gaps if own == part}, _subjects(chart, frames, part)
    has_gaps = bool(lost if subjects is None else lost & subjects)
    return replace(chart, caption=chart.caption + WITHHELD) if has_gaps else chart
