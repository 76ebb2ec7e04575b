"""The units that a file states for its own columns, as R's `units` package does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from warehouse.findings import Columns, Finding, caution
from warehouse.load.doubts import about, name_of
from warehouse.load.mapping import Field
from warehouse.load.tables import is_position, unit_factors
from warehouse.settings.source import Source

# Our name for each unit, and its others, without any plural s.
SPELLINGS = {
    "s": "sec second",
    "min": "minute",
    "h": "hr hour",
    "day": "d",
    "ft": "foot feet",
    "m": "metre meter",
    "km": "kilometre kilometer",
    "nm": "nmile nmi nautical_mile",
    "m2": "m*m",
    "ha": "hectare",
    "km2": "km*km",
    "g": "gram",
    "lb": "pound",
    "kg": "kilogram",
    "t": "tonne metric_ton",
    "fathom": "",
    "kn": "kt knot nmile/h nautical_mile/h",
    "kw": "kilowatt",
    "degree": "° deg arc_degree degree_north degrees_north degree_east degrees_east",
}
OUR_NAMES = {spelling: name for name, others in SPELLINGS.items() for spelling in (name, *others.split())}
SPEEDS = {"kn": (1, 1), "km/h": Fraction(1000, 1852).as_integer_ratio(), "m/s": Fraction(3600, 1852).as_integer_ratio()}


def _factors(column: str) -> dict[str, tuple[int, int]]:
    """For each unit, what to multiply and then divide by. There are none for a column with no unit of its own."""
    if is_position(column):
        return {"degree": (1, 1)}
    return {"speed_kn": SPEEDS, "power_kw": {"kw": (1, 1)}}.get(column) or unit_factors(column)


def _our_name(unit: str) -> str:
    word = unit if unit == "Mg" or len(unit) == 1 else unit.lower()  # Mg is a tonne
    return (
        "t" if word == "Mg" else OUR_NAMES.get(word) or OUR_NAMES.get(word[:-1] if word[2:].endswith("s") else "", word)
    )


def _to_convert(source: Source, field: Field, units: Mapping[str, str]) -> str | None:
    """The field's stated unit, unless the source gives its own or the column can be in any."""
    name = field.column.name
    is_settled = name in source.units or field.species in source.units or name in source.covariates
    return None if is_settled or not _factors(name) else units.get(field.header)


def in_stated_units(source: Source, fields: Sequence[Field], units: Mapping[str, str]) -> list[Field]:
    """The fields, each with the factor that converts it. `units` are by header."""
    return [
        replace(field, factor=_factors(field.column.name).get(_our_name(unit), field.factor))
        if (unit := _to_convert(source, field, units))
        else field
        for field in fields
    ]


def stated_unit_findings(source: Source, fields: Sequence[Field], units: Mapping[str, str]) -> Iterator[Finding]:
    """Of units that cannot be converted, and of those that the source's own `units` contradicts."""
    for field in fields:
        if (unit := _to_convert(source, field, units)) and _our_name(unit) not in _factors(field.column.name):
            finding = caution(
                "unconverted_unit",
                f"column '{field.header}' is in {unit}, which cannot be converted for ",
                Columns([field.column.name]),
                ". Its numbers were loaded as they are.",
                remedy=f"Give a number to multiply by, as in units = {{ {field.column.name} = 1 }}.",
            )
            yield about(finding, [name_of(field)])
        given = source.units.get(field.species or "") or source.units.get(field.column.name)
        stated = _our_name(units.get(field.header, ""))
        if isinstance(given, str) and stated in _factors(field.column.name) and stated != given:
            finding = caution(
                "suspect_unit",
                f"column '{field.header}' says that it is in {stated}, but was read as {given}.",
                remedy="Take it out of `units`. If the file is wrong, give a number to multiply by.",
            )
            yield about(finding, [name_of(field)])
