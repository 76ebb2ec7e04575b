"""Faults in a grid. Every cell counts towards a spatial index, so a bad one stops the refresh, and is not dropped."""

from duckdb import DuckDBPyConnection

from warehouse.console import counted
from warehouse.errors import SourceError
from warehouse.load.tables import LINEAGE
from warehouse.store.schema import existing_columns, identifier

MEND = "Correct the file, or leave such rows out with skip."
# SQL that finds a cell, what is wrong with it, and what to do.
FAULTS = (
    ("grid is null", "no grid name", 'To name them all, set constants = { grid = "NAME" }.'),
    ("latitude is null or longitude is null", "no position", MEND),
    (
        "abs(latitude) > 90 or longitude not between -180 and 360",
        "a position that is not a latitude and longitude in degrees",
        "Check that the two are not swapped, and are not projected coordinates.",
    ),
    ("area_km2 is null or area_km2 <= 0", "an area_km2 that is missing or not positive", MEND),
    (
        "bottom_depth_m < 0 and median(bottom_depth_m) over (partition by file_id) < 0",
        "a negative bottom_depth_m",
        "If these are heights above sea level, set units = { bottom_depth_m = -1 }.",
    ),
    (
        "record_id > min(record_id) over same_cell",
        "the same values as an earlier one, and would count twice",
        "If the file repeats the grid for each year, choose one year with keep.",
    ),
)


def check_grids(con: DuckDBPyConnection) -> None:
    lineage = {column.name for column in LINEAGE}
    values = ", ".join(identifier(name) for name in existing_columns(con, "raw", "grid") if name not in lineage)
    for condition, fault, advice in FAULTS:
        cells = con.sql(
            f"from raw.grid select *, {condition} as _is_faulty window same_cell as (partition by {values})"
        )
        found = cells.filter("_is_faulty").aggregate("source_file, count(*), min(source_line)").order("source_file")
        for file, count, line in found.fetchall():
            raise SourceError(
                f"{file}: {counted(count, 'cell has', 'cells have')} {fault}. The first is line {line}. {advice}"
            )
