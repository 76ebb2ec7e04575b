"""Whether fishing differs where vessels crowd, as in Tables 2 and 3 of Vignaux & Gilbert (1993)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from analysis.document import Block, Detail, Section, Tabulation, Text
from analysis.frames import each_row
from analysis.prose import joined, number
from analysis.report.confidentiality.crowding import published_crowding
from analysis.stored import Reader

MEASURES = {
    "catch_kg": ("Catch", "kg"),
    "catch_count": ("Catch", "fish"),
    "duration_h": ("Duration", "h"),
    "catch_kg_per_h": ("Catch per hour", "kg"),
    "catch_count_per_h": ("Catch per hour", "fish"),
    "bottom_depth_m": ("Bottom depth", "m"),
}
DIFFERENCES = ("higher", "lower")
CAPTION = (
    "The mean for a record, with its standard error in brackets, by the number of vessels in its cell that day. "
    "“Higher” or “lower” marks a difference from the mean for any number, by a t test at the 5% level."
)
ROUNDED = (
    " Means and errors were rounded after the test, so two that differ may look alike. The file gives the steps. "
    "Those of too few vessels are withheld."
)
CAUTION = (
    "Vessels gather where the fishing is good, which may hide a loss from crowding. The tests take records to be "
    "independent, and do not allow for year, season or vessel."
)


def _cell(row: Any) -> str:
    if pd.isna(row.mean):
        return "withheld"
    words = number(float(f"{row.mean:.4g}"))
    if pd.notna(row.se):
        words += f" ({number(float(f'{row.se:.2g}'))})"
    return f"{words} {row.verdict}" if str(row.verdict) in DIFFERENCES else words


def _written(rows: pd.DataFrame) -> pd.DataFrame:
    """A line for each period and number of vessels, with a column for each measure."""
    lines = []
    for _, own in rows.groupby(["period", "vessels"], dropna=False, sort=False):
        first = own.iloc[0]
        line = {
            "Time of day": "Any" if first.period == "all" else "Daytime",
            "Vessels": "Any" if pd.isna(first.vessels) else f"{first.vessels:.0f}",
            "Records": f"{first.tows:,}",
            "At night (%)": f"{100 * first.night_share:.0f}" if pd.notna(first.night_share) else "",
        }
        cells = {row.measure: _cell(row) for row in each_row(own)}
        for measure, (name, unit) in MEASURES.items():
            if measure in set(rows.measure):
                line[f"{name} ({unit})"] = cells.get(measure, "")
        lines.append(line)
    return pd.DataFrame(lines)


def _findings(rows: pd.DataFrame) -> Iterator[str]:
    """Sentences on the measures that could be tested in shared cells."""
    tested = rows[(rows.period == "all") & (rows.vessels.fillna(0) > 1) & rows.verdict.notna()]
    alike = []
    for measure, (name, _) in MEASURES.items():
        own = tested[tested.measure == measure]
        counts = {verdict: list(own.vessels[own.verdict == verdict]) for verdict in DIFFERENCES}
        found = [f"{verdict} with {joined(counts[verdict])} vessels" for verdict in DIFFERENCES if counts[verdict]]
        if found:
            yield f"{name} was {', and '.join(found)}."
        elif len(own):
            alike.append(name.lower())
    if alike:
        yield f"There was no clear difference in {joined(alike, 'or')}."


def crowding_blocks(reader: Reader, fishery: str, min_vessels: int) -> Iterator[Block]:
    """A section for the appendix, if any two of the fishery's vessels shared a cell."""
    rows = published_crowding(reader, fishery, min_vessels)
    if rows.empty:
        return
    (setting,) = reader.rows("config.setting")
    counts = rows[rows.period == "all"].drop_duplicates("vessels")
    shared, every = counts.tows[counts.vessels.fillna(0) > 1].sum(), counts.tows[counts.vessels.isna()].sum()
    opening = (
        f"The fishery's vessels, core or not, were counted each day in cells {number(setting['crowding_cell_deg'])}° "
        f"wide (after Vignaux & Gilbert 1993). Of the {every:,} records with a vessel, a day and a position, "
        f"{shared:,} ({shared / every:.1%}) were in a cell with another vessel."
    )
    if findings := list(_findings(rows)):
        opening = " ".join([opening, "Those were compared with the overall mean.", *findings])
    has_night = (counts.night_share > 0).any()  # or else the daytime lines would repeat the others
    written = _written(rows if has_night else rows[rows.period == "all"])
    table = Tabulation("crowding", rows, CAPTION + ROUNDED * ("mean_rounded_to" in rows), written=written)
    yield Detail([Section("Crowding", [Text(opening), table, Text(CAUTION, "note")])])
