"""How each fishery and its core fleet were defined."""

from collections.abc import Iterator

from analysis.document import Block
from analysis.prose import joined, number, paragraph, percent
from analysis.stored import Reader, Row
from analysis.words import MONTHS, Calendar, named
from warehouse.build.config_tables import FISHERY, cuts_to_top_species, species_of
from warehouse.console import counted
from warehouse.settings.expressions.fisheries import EXPRESSION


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


def _expression(row: Row, is_confidential: bool) -> str:
    """A row of config.fishery_expression. Its text may name a vessel, a person or a place, so may be withheld."""
    if not is_confidential:
        return " ".join(row["expression"].split())
    inputs = f" of {joined(map(named, row['made_from']))}" if row["made_from"] else ""
    return f"a confidential expression{inputs}"


def _where(filters: list[Row], is_confidential: bool) -> str:
    name = "public_name" if is_confidential else "name"
    each = [f"“{row[name]}” ({_expression(row, is_confidential)})" for row in filters]
    if not each:
        return ""
    return f"Records then had to pass the {'filters' if each[1:] else 'filter'} {joined(each, 'and then')}."


def _top_species(fishery: Row) -> str:
    if not cuts_to_top_species(fishery):
        return ""
    which, top = "a" if species_of(fishery)[1:] else "the", fishery["top_species"]
    if fishery["resolution"] == "vessel_day":
        return f"As on a daily form, {which} species counted as not caught unless it was in the day's top {top}."
    return f"In each event, {which} species counted as not caught unless it was in the top {top}."


def _catch(fishery: Row, derivation: str) -> str:
    """`derivation` is the fishery's catch_kg as it may be shown, or empty if it has none."""
    species = joined(species_of(fishery)) + (" together" if species_of(fishery)[1:] else "")
    derived = f"The catch of {species} in kg was worked out for each event by {derivation}." if derivation else ""
    if fishery["catch_basis"] == "landed":
        stocks = f" from {joined(fishery['fishstocks'], 'or')}" if fishery["fishstocks"] else ""
        return (
            f"The catch was the landed green weight of {species}{stocks}. Each trip's landings were shared "
            "among its events in proportion to their estimated catches, or failing that to their numbers of tows or "
            f"sets, or failing that equally. {derived}"
        ).rstrip()
    measure = "number" if fishery["measure"] == "number" else "weight"
    return derived or f"The catch was the {measure} of {species} reported for each record."


def _vessel_days(fishery: Row) -> str:
    if fishery["resolution"] != "vessel_day":
        return ""
    words = (
        "A vessel's events on one day were combined into one record, with catch and effort summed, positions and "
        "depths averaged, and the method, target and area of the most tows."
    )
    if fishery["targets"] or fishery["areas"] or fishery["exclude_areas"] or fishery["min_depth_m"] is not None:
        words += " Conditions on target, area and depth were applied to those days."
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


def definition(reader: Reader, fishery: Row, calendar: Calendar, is_confidential: bool = True) -> Block:
    """A fishery's filters, catch, records and core fleet, in a paragraph."""
    filters = joined(_filters(fishery, calendar))
    expressions = [row for row in reader.config(EXPRESSION) if row["fishery"] == fishery["fishery"]]
    derivation = "".join(_expression(row, is_confidential) for row in expressions if row["setting"] == "catch_kg")
    return paragraph(
        f"The {fishery['fishery']} fishery comprised all records{f' that {filters}' if filters else ''}.",
        _catch(fishery, derivation),
        _vessel_days(fishery),
        _top_species(fishery),
        _where([row for row in expressions if row["setting"] == "where"], is_confidential),
        *_core(reader, fishery, calendar),
    )


def with_core_fleets(reader: Reader) -> set[str]:
    """The fisheries that have at least one rule for a core fleet."""
    return {fishery["fishery"] for fishery in reader.config(FISHERY) if any(_core_conditions(fishery))}
