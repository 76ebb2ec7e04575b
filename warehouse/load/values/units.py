"""Warnings for a column whose values suggest another unit. Nothing is converted unless the user says so."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.findings import Columns, Finding, caution
from warehouse.load.doubts import about, name_of
from warehouse.load.mapping import Field
from warehouse.settings.grooming import METHOD_GEAR
from warehouse.settings.source import Source
from warehouse.store.schema import literal

SOAKED = ", ".join(literal(method) for method, gear in METHOD_GEAR.items() if gear != "trawl")
SAMPLE_ROWS = 200_000
KILOGRAMS = re.compile(r"(?i:kgs?|kilos?|kilogram(me)?s?)(?![a-z])")
THOUSANDS = re.compile(r"000|thousand|10\^?[3³]", re.IGNORECASE)  # as in 'Catch (1000 kg)'


@dataclass(frozen=True)
class Suspicion:
    table: str
    column: str
    test: str  # SQL on the positive values, x
    unit: str | None
    instead: str
    among: str = "true"


IN_TONNES = "quantile_cont(x, 0.95) < 40 and median(x) < 5 and bool_or(x < 1)"
SUSPICIONS = (
    Suspicion("effort", "duration_h", "median(x) > 24", "min", "minutes", f"coalesce(method, '') not in ({SOAKED})"),
    Suspicion("effort", "total_catch_kg", IN_TONNES, "t", "tonnes"),
    Suspicion("effort", "bottom_depth_m", "quantile_cont(x, 0.95) < 3", "km", "kilometres"),
    Suspicion("effort", "net_length_m", "quantile_cont(x, 0.95) < 10", "km", "kilometres"),
    Suspicion("catch", "catch_kg", IN_TONNES, "t", "tonnes"),
    Suspicion("landing", "green_weight_kg", IN_TONNES, "t", "tonnes"),
    Suspicion("grid", "area_km2", "median(x) > 5e5", "m2", "square metres"),
    Suspicion("survey_station", "duration_h", "median(x) > 8", "min", "minutes"),
    Suspicion("survey_station", "distance_nm", "median(x) > 100", "m", "metres"),
    Suspicion("survey_station", "swept_area_km2", "median(x) > 1.5", "ha", "hectares"),
    Suspicion("survey_catch", "catch_kg", "max(x) < 10 and median(x) < 0.2", "t", "tonnes"),
    Suspicion("annual_catch", "catch_t", "median(x) > 2e6", "kg", "kilograms"),
    Suspicion("index", "cv", "median(x) > 2", None, "percentages"),
    Suspicion("assessment_fit", "cv", "median(x) > 2", None, "percentages"),
)


def _has_stated_unit(source: Source, field: Field) -> bool:
    """Whether `units` gives the field's unit, or its header says that it is in kilograms, as ours is."""
    is_in_kg = bool(KILOGRAMS.search(field.header)) and not THOUSANDS.search(field.header)
    is_listed = field.column.name in source.units or field.species in source.units
    return is_listed or (is_in_kg and field.column.name.endswith("_kg"))


def unit_findings(
    con: DuckDBPyConnection, file_id: int, tables: set[str], source: Source, fields: Sequence[Field]
) -> Iterator[Finding]:
    """One for each column whose unit is not stated, and whose values suggest another than ours."""
    unstated = [field for field in fields if not _has_stated_unit(source, field)]
    for s in SUSPICIONS:
        doubted = [field for field in unstated if field.column.name == s.column]
        if s.table not in tables or not doubted:
            continue
        species = ", ".join(literal(field.species) for field in doubted if field.species)
        among = f"species in ({species})" if species else s.among
        values = (
            f'select {s.column} as x from raw."{s.table}" where file_id = {file_id:d} and {s.column} > 0 and {among}'
        )
        found = con.execute(f"select median(x) from ({values} limit {SAMPLE_ROWS}) having count(*) > 2 and {s.test}")
        for (median,) in found.fetchall():
            advice = f'set units = {{ {s.column} = "{s.unit}" }}' if s.unit else "divide them by 100"
            finding = caution(
                "suspect_unit",
                Columns([s.column]),
                f" has a median of {median:.4g}, which looks like {s.instead}.",
                remedy=f"If so, {advice}.",
            )
            yield about(finding, map(name_of, doubted))
