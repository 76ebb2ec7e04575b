"""How each fishery and its core fleet were defined."""

from collections.abc import Iterator

from analysis.document import Block
from analysis.prose import joined, number, paragraph, percent
from analysis.stored import Reader, Row
from analysis.words import MONTHS, Calendar
from warehouse.build.config_tables import FISHERY
from warehouse.console import counted


def _filters(fishery: Row, calendar: Calendar) -> Iterator[str]:
    if fishery["first_year"] is not None:
        yield f"were from {calendar.span(fishery['first_year'], fishery['last_year'])}"
    if fishery["exclude_years"]:
        yield f"were not from {joined(map(calendar.year, fishery['exclude_years']), 'or')}"
    if fishery["months"]:
        months = sorted(set(fishery["months"]), key=calendar.place)
        yield f"were in {joined((MONTHS[month - 1] for month in months), 'or')}"
    for key, words in (
        ("forms", "were reported on form"),
        ("methods", "used method"),
        ("targets", "targeted"),
        ("areas", "were in area"),
        ("exclude_areas", "were not in area"),
    ):
        if fishery[key]:
            yield f"{words} {joined(fishery[key], 'or')}"
    if fishery["min_depth_m"] is not None:
        yield f"had a bottom depth of {number(fishery['min_depth_m'])} to {number(fishery['max_depth_m'])} m"


def _catch(fishery: Row) -> str:
    if fishery["catch_basis"] == "landed":
        stocks = f" from {joined(fishery['fishstocks'], 'or')}" if fishery["fishstocks"] else ""
        return (
            f"The catch was the landed green weight of {fishery['species']}{stocks}. Each trip's landings were shared "
            "among its events in proportion to their estimated catches, or failing that to their numbers of tows or "
            "sets, or failing that equally."
        )
    measure = "number" if fishery["measure"] == "number" else "weight"
    return f"The catch was the {measure} of {fishery['species']} reported for each record."


def _vessel_days(fishery: Row) -> str:
    if fishery["resolution"] != "vessel_day":
        return ""
    words = (
        "A vessel's events on one day were combined into one record, with catch and effort summed, positions and "
        "depths averaged, and the method, target and area of the most tows."
    )
    if fishery["targets"] or fishery["areas"] or fishery["exclude_areas"] or fishery["min_depth_m"] is not None:
        words += " Conditions on target, area and depth were applied to those days."
    if fishery["catch_basis"] != "landed":
        words += (
            f" As on a daily form, the species counted as not caught unless it was in the day's top "
            f"{fishery['top_species']}."
        )
    return words


def _core_conditions(fishery: Row) -> Iterator[str]:
    if share := fishery["core_catch_share"]:
        yield f"was among the leading vessels that, ranked by catch, together took {percent(share)} of the total"
    if (running := fishery["core_consecutive_years"]) > 1:
        yield f"had fished in at least {running} consecutive years"
    trips, years = fishery["core_min_trips"], fishery["core_min_years"]
    if trips:
        when = f"each of at least {years} years" if years > 1 else "at least one year"
        yield f"had made at least {counted(trips, 'trip')} in {when}"
    elif years > 1:
        yield f"had fished in at least {years} years"


def _core(reader: Reader, fishery: Row, calendar: Calendar) -> Iterator[str]:
    name = fishery["fishery"]
    years = reader.read("marts.fishery_summary", fishery=name)
    if records := int(years.records.sum()):
        span = calendar.span(years.fishing_year.min(), years.fishing_year.max())
        yield f"This gave {counted(records, 'record')}, from {span}."
    if not (conditions := list(_core_conditions(fishery))):
        yield "No core fleet was selected."
        return
    yield f"A vessel was in the core fleet if it {', and '.join(conditions)}."
    if len(conditions) > 1:
        yield "Each condition was judged on the whole fishery."
    if records:
        vessels = counted(reader.read("marts.vessel_year", fishery=name).vessel_id.nunique(), "vessel")
        core_vessels = len(reader.rows("marts.core_vessels", fishery=name))
        yield f"The core fleet was {core_vessels:,} of {vessels}, with {int(years.core_records.sum()):,} records."


def definition(reader: Reader, fishery: Row, calendar: Calendar) -> Block:
    """A fishery's filters, catch, records and core fleet, in a paragraph."""
    filters = joined(_filters(fishery, calendar))
    return paragraph(
        f"The {fishery['fishery']} fishery comprised all records{f' that {filters}' if filters else ''}.",
        _catch(fishery),
        _vessel_days(fishery),
        *_core(reader, fishery, calendar),
    )


def with_core_fleets(reader: Reader) -> set[str]:
    """The fisheries that have at least one rule for a core fleet."""
    return {fishery["fishery"] for fishery in reader.config(FISHERY) if any(_core_conditions(fishery))}
