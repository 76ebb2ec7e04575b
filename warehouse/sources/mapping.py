"""Which of a file's columns, or which constant, gives each of ours."""

from dataclasses import dataclass

from warehouse.errors import SourceError, listing, suggestion
from warehouse.settings.source import Source
from warehouse.sources.cells import Cells, header_key
from warehouse.sources.tables import SOURCE_TABLES, SourceColumn, unit_factors


@dataclass(frozen=True)
class Field:
    """One of our columns, and where its text comes from."""

    column: SourceColumn
    header: str
    position: int | None  # None for a constant
    constant: str = ""
    factor: tuple[int, int] = (1, 1)
    species: str | None = None  # set for a wide catch column


def covariate_column(name: str, type: str) -> SourceColumn:
    return SourceColumn(name, "id" if type == "category" else "number", f"The covariate {name}, a {type}.")


def wanted_headers(source: Source) -> set[str]:
    """The key of every header that this source could use."""
    ours = [name for column in SOURCE_TABLES[source.table].columns for name in (column.name, *column.aliases)]
    covariates = [covariate.column or name for name, covariate in source.covariates.items()]
    return {header_key(name) for name in (*ours, *source.columns.values(), *source.catch_columns.values(), *covariates)}


def _position(cells: Cells, header: str) -> int | None:
    found = [i for i, name in enumerate(cells.header) if header_key(name) == header_key(header)]
    exact = [i for i in found if cells.header[i] == header]
    if len(found) > 1 and len(exact) != 1:
        raise SourceError(f"line {cells.header_line} has {len(found)} columns named '{header}'. Rename all but one.")
    return next(iter(exact or found), None)


def _named(cells: Cells, header: str, setting: str) -> int:
    position = _position(cells, header)
    if position is None:
        raise SourceError(
            f"line {cells.header_line} has no column '{header}', which {setting} names. "
            + suggestion(header, filter(None, cells.header))
        )
    return position


def map_fields(source: Source, cells: Cells) -> list[Field]:
    claimed = {header_key(name) for name in (*source.columns.values(), *source.catch_columns.values())}
    fields = []
    for column in SOURCE_TABLES[source.table].columns:
        name = column.name
        factor = unit_factors(name)[source.units[name]] if name in source.units else (1, 1)
        if name in source.constants:
            fields.append(Field(column, f"constants.{name}", None, str(source.constants[name]), factor))
            continue
        if name in source.columns:
            position: int | None = _named(cells, source.columns[name], f"columns.{name}")
        else:
            spellings = [name, *(alias for alias in column.aliases if header_key(alias) not in claimed)]
            position = next((p for spelling in spellings if (p := _position(cells, spelling)) is not None), None)
        if position is not None:
            fields.append(Field(column, cells.header[position], position, factor=factor))
        elif column.required or name in source.units:
            raise SourceError(
                f"line {cells.header_line} has no column for {name}. Its columns are: {listing(cells.header, 30)}. "
                f'Name the right one in its [[source]]: columns = {{ {name} = "..." }}, or give it in constants.'
            )
    if source.table == "survey_station" and not {"year", "date"} & {field.column.name for field in fields}:
        raise SourceError(
            f'line {cells.header_line} has no column for year or date. Name one: columns = {{ date = "..." }}.'
        )
    for name, covariate in source.covariates.items():
        position = _named(cells, covariate.column or name, f"covariates.{name}")
        fields.append(Field(covariate_column(name, covariate.type), cells.header[position], position))
    for species, header in source.catch_columns.items():
        position = _named(cells, header, f"catch_columns.{species}")
        factor = unit_factors("catch_kg")[source.units.get(species, source.units.get("catch_kg", "kg"))]
        column = SourceColumn("catch_kg", "number", "")
        fields.append(Field(column, cells.header[position], position, factor=factor, species=species))
    return fields
