"""Columns as people write them. A column that cpue does not know is a user's, and only loses its underscores."""

UNITS = {
    "m": "m",
    "h": "hours",
    "kn": "knots",
    "nm": "n. miles",
    "km": "km",
    "km2": "km²",
    "kg": "kg",
    "kw": "kW",
    "mm": "mm",
    "deg": "°",
    "t": "t",
    "pct": "%",
}
# Those whose names do not read well as they stand.
NAMES = {
    "least_listed_kg": "least listed catch",
    "stat_area": "statistical area",
    "form_type": "form",
    "fishing_half": "half-year",
    "fishing_quarter": "quarter",
    "fishing_month": "month",
    "effort_count": "tows or sets",
    "catch_count": "number caught",
    "is_night": "night",
    "is_core": "core vessel",
    "soi": "Southern Oscillation Index",
    "length_m": "vessel length",
    "power_kw": "engine power",
    "built_year": "year built",
    "vessel_experience_years": "vessel's years of experience",
}


def named(column: str) -> str:
    """Without its unit: bottom_depth_m is `bottom depth`."""
    stem, _, last = column.rpartition("_")
    words = stem if stem and last in (*UNITS, "id") else column
    return NAMES.get(column) or words.replace("_", " ").strip() or column
