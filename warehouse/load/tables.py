"""The source tables. This one declaration gives their columns, aliases, types, units and docs."""

from dataclasses import dataclass
from fractions import Fraction

from warehouse.store.schema import Column, Table

# The size of each unit in a small one of its kind. A column's own unit is the last word of its name.
UNITS: tuple[dict[str, int], ...] = (
    {"s": 1, "min": 60, "h": 3600, "day": 86_400},
    {"ft": 3048, "m": 10_000, "fathom": 18_288, "km": 10_000_000, "nm": 18_520_000},
    {"m2": 1, "ha": 10_000, "km2": 1_000_000},
    {"g": 100_000, "lb": 45_359_237, "kg": 100_000_000, "t": 100_000_000_000},
)
PACKED_MINUTES = "ddmm"  # the unit of a position written 4330.5 for 43° 30.5′
EFFORTS = ("effort", "hooks", "pot_lifts", "net_length_m", "duration_h", "effort_count")  # the best measure first


def unit_factors(column: str) -> dict[str, tuple[int, int]]:
    """For each unit that a column may arrive in, what to multiply and then divide by."""
    own = column.rpartition("_")[2]
    sizes = next((kind for kind in UNITS if own in kind), {})
    return {unit: Fraction(size, sizes[own]).as_integer_ratio() for unit, size in sizes.items()}


def is_position(column: str) -> bool:
    return column.endswith(("latitude", "longitude")) or column in ("south", "north")


@dataclass(frozen=True)
class SourceColumn(Column):
    aliases: tuple[str, ...] = ()
    required: bool = False  # the file must have this column
    key: bool = False  # and a row without a value in it cannot be placed, so is set aside
    by_name: bool = True  # False: read only where `columns` or `constants` asks for it
    is_extra: bool = False  # a file whose column of this name cannot be read still loads, unless the column is mapped
    gives_way: bool = False  # a header of this name does not fill it if that header is mapped to another column


def optional(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases)


def extra(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases, is_extra=True)


def if_unclaimed(name: str, type: str, doc: str) -> SourceColumn:
    return SourceColumn(name, type, doc, is_extra=True, gives_way=True)


def required(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases, required=True)


def key(name: str, type: str, doc: str, *aliases: str) -> SourceColumn:
    return SourceColumn(name, type, doc, aliases, required=True, key=True)


# record_id packs the file, the line and a place within the line, so that it needs no sequence.
LINE_BITS, PLACE_BITS = 32, 12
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
    skipped_without: str | None = None  # a row with this column empty holds nothing, and is not loaded
    one_of: tuple[tuple[str, ...], ...] = ()  # the file must have a column from each of these groups
    worked_out: tuple[Column, ...] = ()  # filled by the loader, and never mapped

    def needs(self, column: SourceColumn) -> bool:
        """Whether a row with nothing in this column is likely to be of no use."""
        return column.required or column.key or (bool(self.one_of) and column.name in self.one_of[0])

    @property
    def raw(self) -> Table:
        return Table("raw", self.name, self.doc, (*self.columns, *self.worked_out, *LINEAGE))


EFFORT = SourceTable(
    "effort",
    "One row per fishing event as reported: a tow, a set or a day's fishing.",
    (
        SourceColumn(
            "event_id",
            "id",
            "Identifies the fishing event. If the file has none, each row is an event, named by its file and line.",
            ("event_key",),
            key=True,
        ),
        optional("vessel_id", "id", "Identifies the vessel.", "vessel_key"),
        optional(
            "start_time",
            "timestamp",
            "Local date and time at which fishing began; null if the day is not known.",
            "start_datetime",
        ),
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
        optional("fishing_year", "year", "The fishing year, where the file states it. It outranks the date's."),
        optional("month", "month", "Calendar month, where there is no whole date."),
        SourceColumn("effort", "number", "Effort in the fishery's own unit. Read only if mapped.", by_name=False),
    ),
    one_of=(("start_time", "fishing_year"),),
    worked_out=(
        Column("start_calendar_year", "integer", "The year of a date in parts that lacks its day."),
        Column("start_utc_offset_h", "number", "Hours by which start_time is ahead of UTC, if the file states a zone."),
        Column("end_utc_offset_h", "number", "The same for end_time."),
    ),
)

CATCH = SourceTable(
    "catch",
    "One row per estimated catch of a species in an event, as reported.",
    (
        key("event_id", "id", "The fishing event.", "event_key"),
        key("species", "code", "Species code.", "species_code"),
        optional("catch_kg", "number", "Estimated catch in kg; null if it is not known.", "catch_weight"),
        optional("version_seqno", "integer", "Version of the event that this catch belongs to."),
        extra("catch_count", "number", "Catch in numbers of fish; null if it is not known."),
    ),
    one_of=(("catch_kg", "catch_count"),),
)

LANDING = SourceTable(
    "landing",
    "One row per landing of a species from a trip, as reported.",
    (
        required("trip_id", "id", "Identifies the trip.", "trip"),
        key("species", "code", "Species code.", "species_code"),
        required("green_weight_kg", "number", "Weight before processing, in kg.", "green_weight"),
        optional("landed_date", "timestamp", "When it was landed.", "landing_datetime"),
        optional("fishstock", "code", "The quota stock.", "fishstock_code"),
        optional("destination", "code", "Where the fish went.", "destination_type"),
        optional("form_type", "code", "The form on which it was reported."),
        optional("state", "code", "How it was processed, such as GRE or DRE.", "state_code"),
        optional("container_type", "code", "The kind of container.", "unit_type"),
        extra("container_count", "number", "How many containers.", "unit_num"),
        extra("container_weight_kg", "number", "The weight of each, in kg.", "unit_weight"),
    ),
)

VESSEL = SourceTable(
    "vessel",
    "One row per vessel and period of its history.",
    (
        key("vessel_id", "id", "Identifies the vessel.", "vessel_key"),
        optional("valid_from", "timestamp", "Start of the period; null if open.", "history_start_datetime"),
        optional("valid_to", "timestamp", "End of the period; null if open.", "history_end_datetime"),
        optional("length_m", "number", "The vessel's overall length in metres.", "overall_length_metres"),
        optional("power_kw", "number", "The vessel's engine power in kW.", "engine_kilowatts"),
        optional("tonnage", "number", "The vessel's gross tonnage.", "gross_tonnes"),
        optional("built_year", "integer", "The year in which the vessel was built."),
        optional("flag", "code", "The vessel's flag state.", "flag_nationality_code"),
    ),
)

EXCLUDED_EVENT = SourceTable(
    "excluded_event",
    "One row per event that is known to be misreported.",
    (key("event_id", "id", "The fishing event.", "event_key"), optional("reason", "text", "Why it is excluded.")),
)

ENVIRONMENT = SourceTable(
    "environment",
    "One row per environmental variable and month or year.",
    (
        key("variable", "text", "The variable; soi is the Southern Oscillation Index."),
        key("year", "year", "The calendar year of a monthly value, or the fishing year of an annual one."),
        optional("month", "integer", "Calendar month; null for an annual value."),
        required("value", "number", "The variable's value."),
    ),
)

AREA = SourceTable(
    "area",
    "One row per edge of a GeoJSON polygon. source_line numbers the edges.",
    (
        key("name", "id", "The polygon's name."),
        key("feature", "integer", "The polygon's place in its file, from 1."),
        key("ring", "integer", "Which of its outlines or holes the edge is on."),
        key("from_longitude", "number", "Start of the edge. Longitudes run on across the date line."),
        key("from_latitude", "number", "Start of the edge."),
        key("to_longitude", "number", "End of the edge."),
        key("to_latitude", "number", "End of the edge."),
        optional("hole_number", "integer", "0 if the ring is an outline; otherwise which of its holes, from 1."),
    ),
)

GRID = SourceTable(
    "grid",
    "One row per cell of a grid over which a spatial index is summed.",
    (
        required("grid", "id", "The grid's name."),
        required("latitude", "number", "Degrees north at the cell's centre."),
        required("longitude", "number", "Degrees east at the cell's centre, 0 to 360 or ±180."),
        required("area_km2", "number", "Its area in square kilometres."),
        optional("bottom_depth_m", "number", "Depth of the seabed in metres.", "bottom_depth", "depth_m"),
        optional("stat_area", "id", "The statistical area that holds it."),
        optional("subarea", "id", "The subarea that holds it."),
    ),
)

_SURVEY = key("survey", "id", "The survey series.")
_STATION = key("station_id", "id", "Identifies the station, within its trip if there is a trip_code.", "station_no")
_TRIP = optional("trip_code", "code", "The voyage.")
_SERIES = key("series", "id", "The series' name.")
_KIND = optional("kind", "text", "cpue, survey or model.")

SURVEY_STATION = SourceTable(
    "survey_station",
    "One row per trawl survey station.",
    (
        _SURVEY,
        _STATION,
        optional("stratum", "id", "The stratum. If absent, the one whose depths and latitudes hold the station."),
        optional("year", "year", "The survey's year. If absent, the calendar year in which its trip ended."),
        optional("date", "timestamp", "When the station was fished.", "date_s"),
        _TRIP,
        optional("distance_nm", "number", "Distance towed in nautical miles.", "distance"),
        optional("doorspread_m", "number", "Distance between the doors in metres.", "dist_doors"),
        optional("wingspread_m", "number", "Distance between the wings in metres.", "dist_wings"),
        optional("speed_kn", "number", "Towing speed in knots.", "speed"),
        optional("duration_h", "number", "Hours towed."),
        optional("swept_area_km2", "number", "Area swept in square kilometres."),
        optional("gear_performance", "number", "1 is excellent, 2 satisfactory, and higher is poor.", "gear_perf"),
        extra("latitude", "number", "Degrees north."),
        extra("longitude", "number", "Degrees east, 0 to 360 or ±180."),
        extra("depth_m", "number", "Depth of the seabed in metres."),
        extra("cruise", "code", "One ship's part of a year's survey, within which catches are measured alike."),
    ),
    one_of=(("year", "date"), ("stratum", "depth_m", "latitude")),
)

SURVEY_CATCH = SourceTable(
    "survey_catch",
    "One row per species caught at a station. No row means that none was caught.",
    (
        _SURVEY,
        _STATION,
        key("species", "code", "Species code."),
        optional("catch_kg", "number", "Catch in kg.", "weight"),
        _TRIP,
        extra("year", "year", "The survey's year, where station numbers repeat between years."),
        extra("catch_count", "number", "Catch in numbers of fish."),
        extra("weight_from_lengths_kg", "number", "The weight that its lengths imply. It only checks catch_kg."),
    ),
    one_of=(("catch_kg", "catch_count"),),
)

SURVEY_STRATUM = SourceTable(
    "survey_stratum",
    "One row per stratum of a survey, or of one of its years or trips.",
    (
        _SURVEY,
        key("stratum", "id", "The stratum."),
        required("area_km2", "number", "Its area in square kilometres."),
        _TRIP,
        extra("year", "year", "The year for which this area holds; every year if absent."),
        extra("min_depth_m", "number", "Its least depth, which is inside it."),
        extra("max_depth_m", "number", "Its greatest depth, which is outside it."),
        extra("south", "number", "Its southern edge in degrees north, which is inside it."),
        extra("north", "number", "Its northern edge, which is outside it."),
    ),
)

_LOWER = ("lower", "lwr", "lci", "lcl", "lower_ci", "ci_lower")
_UPPER = ("upper", "upr", "uci", "ucl", "upper_ci", "ci_upper")
INDEX = SourceTable(
    "index",
    "One row per published abundance series, species, age and year.",
    (
        _SERIES,
        key("year", "year", "The year; a fishing year is named for its end."),
        required("value", "number", "The index."),
        _KIND,
        optional("species", "code", "Species code."),
        optional("age", "integer", "The age, for a series at age."),
        optional("cv", "number", "Coefficient of variation, as a fraction."),
        optional("gear", "text", "The gear, by which a meta-analysis can group."),
        extra("season_start", "number", "The share of the year gone when the observations began, from 0 to 1."),
        extra("season_end", "number", "The share gone when they ended. Either alone stands for both."),
        extra("lower_95", "number", "Lower 95% bound. With the upper, it gives the c.v. if there is none.", *_LOWER),
        extra("upper_95", "number", "Upper 95% bound.", *_UPPER),
        if_unclaimed("stock", "code", "The stock. A comparison does not pair series of different stocks."),
        if_unclaimed(
            "species_group", "text", "A group of species, such as flatfish, by which a meta-analysis can group."
        ),
    ),
    skipped_without="value",
)

ANNUAL_CATCH = SourceTable(
    "annual_catch",
    "One row per stock and year of its catch history.",
    (
        key("stock", "code", "The stock."),
        key("year", "year", "The year; a fishing year is named for its end."),
        required("catch_t", "number", "Catch in tonnes; null if it is not known."),
    ),
)

ASSESSMENT_FIT = SourceTable(
    "assessment_fit",
    "One row per series and year, or period of a year, of a stock assessment's fit to its indices.",
    (
        _SERIES,
        key("year", "year", "The year."),
        required("observed", "number", "The index."),
        required("expected", "number", "The assessment's q times its biomass."),
        required("cv", "number", "The c.v. that the assessment assumed, as a fraction."),
        _KIND,
        optional("species", "code", "Species code."),
        optional("q", "number", "The estimated catchability."),
        optional("error_distribution", "text", "norm, lnorm or lognorm (Francis et al. 2001, Table 1)."),
        if_unclaimed(
            "period", "text", "The part of the year, such as 1 or 2, where a series has several values a year."
        ),
    ),
)

SOURCE_TABLES = {
    table.name: table
    for table in (
        *(EFFORT, CATCH, LANDING, VESSEL, EXCLUDED_EVENT, ENVIRONMENT, AREA, GRID),
        *(SURVEY_STATION, SURVEY_CATCH, SURVEY_STRATUM, INDEX, ANNUAL_CATCH, ASSESSMENT_FIT),
    )
}
