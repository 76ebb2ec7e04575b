"""Columns and their levels in words. A name that cpue does not know is a user's, and only loses its underscores."""

from collections.abc import Sequence

from analysis.calendars import MONTHS, Calendar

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
    "stat_area": "statistical area",
    "form_type": "form",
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
MONTH_NUMBERS = {str(number): number for number in range(1, 13)}


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def unit_of(column: str) -> str:
    stem, _, last = column.rpartition("_")
    if last in ("latitude", "longitude"):
        return "°N" if last == "latitude" else "°E"
    return UNITS.get(last, "") if stem else ""


def named(column: str) -> str:
    """Without its unit: bottom_depth_m is `bottom depth`."""
    stem, _, last = column.rpartition("_")
    words = stem if stem and last in (*UNITS, "id") else column
    return NAMES.get(column) or words.replace("_", " ").strip() or column


def labelled(column: str) -> str:
    """With its unit: bottom_depth_m is `bottom depth (m)`."""
    return f"{named(column)} ({unit})" if (unit := unit_of(column)) else named(column)


def one_unit(per: object) -> str:
    """What a catch rate is per, for a model's `per`."""
    if not isinstance(per, str):
        return "record"
    singular = {
        "hooks": "hook",
        "pot_lifts": "pot lift",
        "effort": "unit of effort",
        "effort_count": "tow or set",
        "duration_h": "hour",
        "distance_nm": "n. mile",
        "net_length_m": "metre of net",
        "swept_area_km2": "km² swept",
    }
    return singular.get(per, labelled(per))


def are_months(column: str, levels: Sequence[str]) -> bool:
    """Bins of months are not."""
    return column == "month" and set(levels) <= MONTH_NUMBERS.keys()


def shown_levels(column: str, levels: Sequence[str], calendar: Calendar) -> dict[str, str]:
    """Each level with its label, in the order in which to show them."""
    if are_months(column, levels):
        in_order = sorted(levels, key=lambda level: calendar.place(MONTH_NUMBERS[level]))
        return {level: MONTHS[MONTH_NUMBERS[level] - 1][:3] for level in in_order}
    if column == "fishing_year":
        return {level: calendar.year(int(level)) if level.isdecimal() else level for level in levels}
    if set(levels) <= {"False", "True"}:
        return {level: "yes" if level == "True" else "no" for level in levels}
    return {level: level for level in levels}
