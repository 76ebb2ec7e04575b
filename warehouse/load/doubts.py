"""What a file's findings concern, so that a refresh can judge whether they can move an index."""

from collections.abc import Collection, Iterable

from warehouse.checks.reach import catch_of
from warehouse.checks.weighing import DataFinding
from warehouse.findings import Finding
from warehouse.load.mapping import Field

MOST_LINES = 10_000  # more rows than this are never taken to be few, so their lines need not be kept


def name_of(field: Field) -> str:
    return catch_of(field.species) if field.species else field.column.name


def about(finding: Finding, columns: Iterable[str] = (), lines: Collection[int] = ()) -> DataFinding:
    """A finding that can move an index only through these `columns`, and only if these `lines` are more than a few."""
    kept = tuple(map(int, lines)) if len(lines) < MOST_LINES else ()
    return DataFinding.of(finding, through=tuple(columns), lines=kept)


def in_file(finding: Finding, file: str, table: str) -> DataFinding:
    """Only the columns of effort, and the rows of effort and catch, can be judged against a fishery."""
    found = DataFinding.of(finding, file=file)
    columns, lines = found.through if table == "effort" else (), found.lines if table in ("effort", "catch") else ()
    return DataFinding.of(found, through=columns, lines=lines)
