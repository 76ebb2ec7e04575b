"""The source tables. This one declaration gives their columns, aliases, types, units and docs."""

from dataclasses import dataclass

from warehouse.schema import Column, Table

# The size of each unit in the smallest of its kind. A column's own unit is the last word of its name.
UNITS: tuple[dict[str, int], ...] = (
    {"min": 1, "h": 60},
    {"m": 1, "km": 1000, "nm": 1852},
    {"ha": 1, "km2": 100},
    {"kg": 1, "t": 1000},
)


def unit_factors(column: str) -> dict[str, tuple[int, int]]:
    """For each unit that a column may arrive in, what to multiply and then divide by."""
    own = column.rpartition("_")[2]
    sizes = next((kind for kind in UNITS if own in kind), {})
    return {unit: (1, 1) if unit == own else (size, sizes[own]) for unit, size in sizes.items()}


@dataclass(frozen=True)
class SourceColumn(Column):
    aliases: tuple[str, ...] = ()
    required: bool = False  # the file must have this column
    key: bool = False  # and a row without a value in it cannot be placed, so is set aside


def optional(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases)


def required(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases, required=True)


def key(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases, required=True, key=True)


LINEAGE = (
    Column("record_id", "count", "Identifies this row among all raw rows."),
    Column("file_id", "integer", "The row of raw.source_file that this came from."),
    Column("source_file", "text", "The file that this row came from, relative to the project."),
    Column("source_line", "count", "The line on which the row starts, counting from 1."),
)


@dataclass(frozen=True)
class SourceTable:
    name: str
    doc: str
    columns: tuple[SourceColumn, ...]

    @property
    def raw(self) -> Table:
        return Table("raw", self.name, self.doc, (*self.columns, *LINEAGE))


EFFORT = SourceTable(
    "effort",
    "One row per fishing event as reported: a tow, a set or a day's fishing.",
    (
        key("event_id", "id", "Identifies the fishing event.", "event_key"),
        required("vessel_id", "id", "Identifies the vessel.", "vessel_key"),
        required("start_time", "timestamp", "Local date and time at which fishing began.", "start_datetime"),
        optional("end_time", "timestamp", "Local date and time at which fishing ended.", "end_datetime"),
        optional("trip_id", "id", "Identifies the trip.", "trip"),
        optional("form_type", "code", "The logbook form."),
        optional("method", "code", "Fishing method.", "primary_method"),
        optional("target_species", "code", "The species targeted."),
        optional("stat_area", "id", "Statistical area at the start.", "start_stats_area_code"),
        optional("start_latitude", "number", "Degrees north at the start.", "trunc_start_lat"),
        optional("start_longitude", "number", "Degrees east at the start, 0 to 360 or ±180.", "trunc_start_long"),
        optional("end_latitude", "number", "Degrees north at the end.", "trunc_end_lat"),
        optional("end_longitude", "number", "Degrees east at the end, 0 to 360 or ±180.", "trunc_end_long"),
        optional("duration_h", "number", "Hours fished.", "fishing_duration"),
        optional("effort_count", "number", "Number of tows or sets.", "effort_num"),
        optional("speed_kn", "number", "Towing speed in knots.", "effort_speed"),
        optional("bottom_depth_m", "number", "Depth of the seabed in metres.", "bottom_depth"),
        optional("groundrope_depth_m", "number", "Depth of the groundrope in metres.", "effort_depth"),
        optional("headline_height_m", "number", "Headline height in metres.", "effort_height"),
        optional("wingspread_m", "number", "Wing spread in metres; for a set net, mesh size in mm.", "effort_width"),
        optional("hooks", "number", "Number of hooks set.", "total_hook_num"),
        optional("net_length_m", "number", "Length of net set in metres.", "total_net_length"),
        optional("pot_lifts", "number", "Number of pots lifted.", "effort_total_num"),
        optional("total_catch_kg", "number", "Estimated catch of all species in kg.", "catch_weight"),
        optional("version_seqno", "integer", "Version of the event; the highest stands."),
    ),
)

CATCH = SourceTable(
    "catch",
    "One row per estimated catch of a species in an event, as reported.",
    (
        key("event_id", "id", "The fishing event.", "event_key"),
        key("species", "code", "Species code.", "species_code"),
        required("catch_kg", "number", "Estimated catch in kg; null if it is not known.", "catch_weight"),
        optional("version_seqno", "integer", "Version of the event that this catch belongs to."),
    ),
)

SOURCE_TABLES = {table.name: table for table in (EFFORT, CATCH)}
