"""A result in a line or two."""

import json

from analysis.kind import Frames
from analysis.standardisation import tables
from analysis.standardisation.terms import YEAR
from warehouse.findings import Audience


def headline(frames: Frames, audience: Audience) -> str:
    index, steps = frames(tables.CPUE_INDEX), frames(tables.STEP)
    first, last = index.iloc[0], index.iloc[-1]
    start, end = (f"{row.value:.2f} in {audience.year(int(row.fishing_year))}" for row in (first, last))
    lines = [f"The index goes from {start} to {end}, on {index.records.sum():,} records."]
    for part in frames(tables.SUMMARY).itertuples():
        terms = [term for term in steps.term[steps.part == part.part] if term != YEAR.text]
        lines.append(f"{part.family}: r² {part.r2_pct:.1f}%, terms = {json.dumps(terms, ensure_ascii=False)}")
    return "\n".join(lines)
