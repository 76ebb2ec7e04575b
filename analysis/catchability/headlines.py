"""A result in a line or two."""

from analysis.catchability import tables
from analysis.frames import each_row
from analysis.kind import Frames
from warehouse.errors import listing
from warehouse.findings import Audience


def catchability_headline(frames: Frames, audience: Audience) -> str:
    groups = frames(tables.CV_CHECK).groupby("verdict").series
    return " ".join(f"C.v.s are {verdict} for {listing(names, 4)}." for verdict, names in groups)


def extreme_years_headline(frames: Frames, audience: Audience) -> str:
    years = frames(tables.EXTREME_YEAR)
    found = [f"{audience.year(row.year)} ({row.direction})" for row in each_row(years) if row.direction != "average"]
    line = f"Extreme years among {len(years)}, from {years.species.max()} species: {listing(found) or 'none'}."
    if (compared := frames(tables.BY_SERIES).series.nunique()) < 2:
        return line
    overlap = frames(tables.OVERLAP)
    shared = [
        f"{audience.year(row.year)} ({'consistent' if row.is_consistent else 'in opposite directions'})"
        for row in each_row(overlap[overlap.series_extreme > 1])
    ]
    return f"{line} Extreme in more than one of {compared} series: {listing(shared) or 'none'}."
