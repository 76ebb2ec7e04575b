"""Records that seem to be in another unit, as the grooming rule unit_change flagged them."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from warehouse.checks.grooming import named_files, named_vessels
from warehouse.checks.weighing import DataFinding
from warehouse.console import counted
from warehouse.findings import Columns, Finding, Years, serious

# For each unit that int_unit_step knows: how it is written in `units`, and the factor between it and ours.
UNITS = {
    "minutes": ('"min"', 60),
    "seconds": ('"s"', 3600),
    "hundreds": ("100", 100),
    "thousands": ("1000", 1000),
    "kilometres": ('"km"', 1000),
    "tonnes": ('"t"', 1000),
}


def unit_changes(con: DuckDBPyConnection, fishery: str | None) -> Iterator[Finding]:
    """One finding for each column and unit, in a fishery's records or, with None, in all of them."""
    rows = con.execute(
        "select column_name, unit, ratio, records, files, years, vessels from intermediate.int_unit_tally "
        "where fishery is not distinct from ? order by column_name, unit",
        [fishery],
    )
    for column, unit, ratio, count, files, years, vessels in rows.fetchall():
        setting, factor = UNITS[unit]
        size = f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"
        guess = f"looks like {unit} (a factor of {factor:,})"
        if column == "effort":  # the source's own unit, so neither it nor the side that is right can be known
            guess, setting = "looks like another unit", "FACTOR"
        finding = serious(
            "unit_change",
            Columns([column]),
            f" {guess} in {counted(count, 'record')} of ",
            named_files(files),
            ", in ",
            Years(years, most=40),
            *((", from ", *named_vessels(vessels)) if vessels else ()),
            f": it is about {size} that of like records. Nothing was converted.",
            remedy=f"If so, give those rows a [[source]] of their own with units = {{ {column} = {setting} }}, and "
            "leave the rest as they are. A file can be listed more than once, and divided by vessel or date with "
            f'`keep` and `skip`, as in keep = {{ HEADER = "*{years[0]}*" }}. If not, set unit_change = false under '
            "[grooming.rules].",
        )
        yield DataFinding.of(finding, through=(column,))
