"""Doubts about what was loaded that can be judged only over several files."""

import re
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from warehouse.checks.grooming import named_files
from warehouse.checks.stored import OfFiles
from warehouse.errors import listing
from warehouse.findings import Columns, Private, Technical, caution, note
from warehouse.load.tables import SOURCE_TABLES
from warehouse.store.schema import existing_columns, identifier

RECTANGLE = re.compile(r"\d\d[A-M]\d", re.IGNORECASE)  # ICES's, such as 44E3


def unmatched_values(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Values of `keep`, `skip` and `missing` that none of a source's files holds."""
    rows = con.execute(
        """
        with files as (
            select file_id, source_place, list_sort(list(source_file) over (partition by source_place)) as labels
            from config.source_order join raw.source_file using (file_id)
        ),
        in_no_file as (
            select source_place, labels, setting, value from raw.unmatched_value join files using (file_id)
            group by all having count(*) = len(labels)
        )
        select source_place, setting, labels, list(value order by value) from in_no_file group by all order by all
        """
    )
    for _, setting, files, values in rows.fetchall():
        shown = Private(listing(f"'{value}'" for value in values), "a value")  # it may be a vessel's name
        text = (
            Technical(setting, "a rule for reading the data"),
            " lists ",
            shown,
            ", which nothing in ",
            named_files(files),
            " matches.",
        )
        if setting == "missing":  # such a list is often an agency's usual codes, of which a file needs few
            yield OfFiles(note("unused_missing_code", *text), [])
        else:
            remedy = "Check how the file writes it. If it is not needed, remove it."
            yield OfFiles(caution("unmatched_value", *text, remedy=remedy), files)


def _as_rectangle(name: str) -> str | None:
    """The rectangle that gives this text when it is read as a number, as 44E3 gives 44000."""
    match = re.fullmatch(r"([1-9]\d)(0{0,9})", name)
    return f"{match[1]}E{len(match[2])}" if match else None


def _places(con: DuckDBPyConnection) -> Iterator[tuple[str, str, list[str]]]:
    """Each column that may hold rectangles, with each of its values and the files that have it."""
    for table in SOURCE_TABLES.values():
        for column in existing_columns(con, table.raw.schema, table.raw.name):
            if column in ("stat_area", "stratum") or column not in table.raw.names:  # the last are covariates
                named = con.sql(f"select {identifier(column)} as name, source_file from {table.raw.sql}")
                if named.types[0] == "VARCHAR":
                    found = named.filter("length(name) <= 11").distinct().aggregate("name, list(source_file)")
                    yield from ((column, name, files) for name, files in found.fetchall())


def rectangles_as_numbers(con: DuckDBPyConnection) -> Iterator[OfFiles]:
    """Numbers such as 44000 in a column that, in any file, holds ICES rectangles."""
    places: dict[str, dict[str, set[str]]] = {}
    for column, name, files in _places(con):
        places.setdefault(column, {}).setdefault(name, set()).update(files)
    for column, files_of in places.items():
        rectangles = {name.upper() for name in files_of if RECTANGLE.fullmatch(name)}
        # 45 or 610 may well be another kind of area, unless 45E0 or 61E1 is there too.
        numbers = sorted(
            name for name in files_of if (own := _as_rectangle(name)) and (len(name) > 3 or own in rectangles)
        )
        if rectangles and numbers:
            files = sorted({file for name in numbers for file in files_of[name]})
            finding = caution(
                "rectangles_as_numbers",
                Columns([column]),
                " holds ICES rectangles, but in ",
                named_files(files),
                " some seem to have been read as numbers, so count as other areas",
                Private(": " + listing((f"{name} for {_as_rectangle(name)}" for name in numbers), 4)),
                ".",
                remedy="Save the file again from its original, with that column as text.",
            )
            yield OfFiles(finding, files)
