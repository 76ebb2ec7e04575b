"""The sentence in a caption that says that a confidential report has left values out of the figure."""

from dataclasses import replace

from analysis.drawing import Chart
from analysis.kind import Frames
from analysis.standardisation import tables

GAPS = "gaps"  # in the `attrs` of a screened table: each part and term that lost values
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


def with_gaps_noted(chart: Chart, frames: Frames, part: str = "") -> Chart:
    """The chart, with a sentence more if any value that it would draw is withheld. `part` is the part that it is of."""
    drawn = next((own for start, own in DRAWN.items() if chart.name.startswith(start)), ())
    gaps = [gap for table in drawn for gap in frames(table).attrs.get(GAPS, ())]
    terms = [term for own, term in gaps if own == part]
    has_gaps = chart.name.removeprefix("cdi_") in terms if chart.name.startswith("cdi_") else bool(terms)
    return replace(chart, caption=chart.caption + WITHHELD) if has_gaps else chart
