"""Which of a file's columns, or which constant, gives each of ours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from warehouse.errors import SourceError, listing, suggestion
from warehouse.load.formats.cells import Cells, header_key
from warehouse.load.tables import PACKED_MINUTES, SOURCE_TABLES, SourceColumn, unit_factors
from warehouse.settings.source import Source
from warehouse.settings.survey import EVERY

WEIGHT = SourceColumn("catch_kg", "number", "A catch in an effort file's own rows.")
COUNT = SourceColumn("catch_count", "number", "A number of fish in an effort file's own rows.")

# What to write when a file lacks a column that it needs. Any other column is simply mapped.
ADVICE = {
    "start_time": 'Name its date in its [[source]]: columns = { start_time = "..." }. A date in parts is a list, such '
    'as ["Year", "Month", "Day"], and a year alone is columns = { fishing_year = "..." }.',
    "event_id": 'Name the column that says which event each row belongs to: columns = { event_id = "..." }. If that '
    'takes several, list them, as in ["Trip", "Set"], here and in the effort source.',
    "station_id": 'Name it in its [[source]]: columns = { station_id = "..." }, or list the columns that together '
    "identify a station.",
}
DATE_PARTS = (("year", "yr", "yy", "yyyy"), ("month", "mon", "mo"), ("day", "dd"))
SAME_IN_EVERY_ROW = ("survey", "species", "series", "stock", "variable", "cv", "area_km2", "stratum", "year", "grid")


@dataclass(frozen=True)
class Field:
    """One of our columns, and where its text comes from."""

    column: SourceColumn
    headers: tuple[str, ...]  # one, or the parts of an id, a date or a position
    positions: tuple[int, ...]  # none for a constant
    constant: str = ""
    factor: tuple[float, float] = (1, 1)  # what to multiply and then divide by
    is_packed: bool = False  # a position whose degrees and minutes run together
    species: str | None = None  # set for a wide catch column
    missing: tuple[str, ...] = ()  # the codes declared to mean not known
    is_unasked: bool = False  # a column that the settings do not ask for, and the load can do without

    @property
    def header(self) -> str:
        return " + ".join(self.headers)


def covariate_column(name: str, type: str) -> SourceColumn:
    return SourceColumn(name, "id" if type == "category" else "number", f"The covariate {name}, a {type}.")


def listed_headers(source: Source) -> list[str]:
    mappings = (source.columns, source.catch_columns, source.count_columns)
    return [header for mapping in mappings for headers in mapping.values() for header in headers]


def wanted_headers(source: Source) -> set[str]:
    """The key of every header that this source could use."""
    ours = [name for column in SOURCE_TABLES[source.table].columns for name in (column.name, *column.aliases)]
    covariates = [covariate.column or name for name, covariate in source.covariates.items()]
    links = [header for join in source.join for header in join.on]
    return {header_key(h) for h in (*ours, *listed_headers(source), *covariates, *links, *source.keep, *source.skip)}


def _position(cells: Cells, header: str) -> int | None:
    found = [i for i, name in enumerate(cells.header) if header_key(name) == header_key(header)]
    exact = [i for i in found if cells.header[i] == header]
    if len(found) > 1 and len(exact) != 1:
        raise SourceError(f"line {cells.header_line} has {len(found)} columns named '{header}'. Rename all but one.")
    return next(iter(exact or found), None)


def named_position(cells: Cells, header: str, setting: str) -> int:
    position = _position(cells, header)
    if position is None:
        raise SourceError(
            f"line {cells.header_line} has no column '{header}', which {setting} names. "
            + suggestion(header, filter(None, cells.header))
        )
    return position


def _field(cells: Cells, column: SourceColumn, positions: Sequence[int]) -> Field:
    return Field(column, tuple(cells.header[i] for i in positions), tuple(positions))


def _in_unit(field: Field, unit: str | float | None) -> Field:
    if unit == PACKED_MINUTES:
        return replace(field, is_packed=True)
    if isinstance(unit, str):
        return replace(field, factor=unit_factors(field.column.name)[unit])
    return field if unit is None else replace(field, factor=(unit, 1))


def _own_fields(source: Source, cells: Cells) -> Iterator[Field]:
    claimed = {header_key(header) for header in listed_headers(source)}
    has_date = False
    for column in SOURCE_TABLES[source.table].columns:
        name = column.name
        if name in source.constants:
            field = Field(column, (f"constants.{name}",), (), str(source.constants[name]))
        elif source.columns.get(name):
            field = _field(cells, column, [named_position(cells, h, f"columns.{name}") for h in source.columns[name]])
        elif name in source.columns or not column.by_name or (has_date and name in ("fishing_year", "month")):
            continue
        else:
            own = [] if column.gives_way and header_key(name) in claimed else [name]
            spellings = [*own, *(alias for alias in column.aliases if header_key(alias) not in claimed)]
            found = next(([p] for spelling in spellings if (p := _position(cells, spelling)) is not None), None)
            if not found:
                continue
            field = replace(_field(cells, column, found), is_unasked=column.is_extra)
        has_date |= name == "start_time"
        yield _in_unit(field, source.units.get(name))


def _wide_fields(source: Source, cells: Cells) -> Iterator[Field]:
    for setting, column in (("catch_columns", WEIGHT), ("count_columns", COUNT)):
        for species, headers in getattr(source, setting).items():
            is_weighed_too = column is COUNT and species in source.catch_columns  # then its unit is the weight's
            unit = (None if is_weighed_too else source.units.get(species)) or source.units.get(column.name)
            for header in headers:
                field = _field(cells, column, [named_position(cells, header, f"{setting}.{species}")])
                yield _in_unit(replace(field, species=species), unit)


def _require_columns(source: Source, cells: Cells, fields: list[Field]) -> None:
    table, present = SOURCE_TABLES[source.table], {field.column.name for field in fields}
    needed = [(column.name,) for column in table.columns if column.required or column.name in source.units]
    for names in (*needed, *table.one_of):
        if present.isdisjoint(names):
            name = names[0]
            advice = f'Name the right one in its [[source]]: columns = {{ {name} = "..." }}'
            if name in SAME_IN_EVERY_ROW:
                advice += f", or give one value for every row: constants = {{ {name} = ... }}"
            raise SourceError(
                f"line {cells.header_line} has no column for {' or '.join(names)}. "
                f"Its columns are: {listing(filter(None, cells.header), 30)}. {ADVICE.get(name, advice + '.')}"
            )


def _check_date_order(field: Field) -> None:
    """With years of two digits, parts in the wrong order can still make dates. Only their headers show it."""
    for place, header in enumerate(field.headers):
        is_date_then_time = len(field.headers) == 2 and place == 0 and header_key(header) in DATE_PARTS[2]
        if not is_date_then_time and any(header_key(header) in own for i, own in enumerate(DATE_PARTS) if i != place):
            raise SourceError(
                f"columns.{field.column.name} has '{header}' out of place. List the parts of a date in the order "
                "[year, month, day, time], whatever their order in the file."
            )


def takes_codes(field: Field, name: str) -> bool:
    """Whether the list under `name` in `missing` is for this field: by our name, by the file's, or as one of all."""
    names = (EVERY, field.column.name, field.species or EVERY, *field.headers)
    return header_key(name) in map(header_key, names)


def _with_missing_codes(source: Source, fields: list[Field]) -> list[Field]:
    for name in source.missing:
        if not any(takes_codes(field, name) for field in fields):
            known = [known for field in fields if field.positions for known in (field.column.name, *field.headers)]
            raise SourceError(f"missing names '{name}', which is not a column that is read. {suggestion(name, known)}")
    return [
        replace(f, missing=tuple(c for name, codes in source.missing.items() if takes_codes(f, name) for c in codes))
        if f.positions
        else f
        for f in fields
    ]


def map_fields(source: Source, cells: Cells) -> list[Field]:
    fields = list(_own_fields(source, cells))
    if source.table == "effort" and "event_id" in source.constants:
        raise SourceError(
            "constants.event_id would make all its rows one event. Remove it: each row is then an event of its own."
        )
    _require_columns(source, cells, fields)
    for field in fields:
        if field.column.type == "timestamp" and len(field.headers) > 1:
            _check_date_order(field)
    for name, covariate in source.covariates.items():
        position = named_position(cells, covariate.column or name, f"covariates.{name}")
        field = _field(cells, covariate_column(name, covariate.type), [position])
        fields.append(_in_unit(field, source.units.get(name)))
    return _with_missing_codes(source, [*fields, *_wide_fields(source, cells)])
