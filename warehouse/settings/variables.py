"""The columns of marts.fishery_effort, known before it is built so that a misspelt term is refused early."""

from warehouse.load.tables import EFFORT, LINEAGE

DERIVED = {
    "fishing_year": "integer",
    "month": "integer",
    "day_of_fishing_year": "integer",
    "start_hour": "number",
    "distance_nm": "number",
    "net_off_bottom_m": "number",
    "gear": "text",
    "reported_method": "text",
    "effort": "number",
    "effort_unit": "text",
    "mesh_size_mm": "number",
    "sun_altitude_deg": "number",
    "is_night": "boolean",
    "subarea": "text",
    "soi": "number",
    "length_m": "number",
    "power_kw": "number",
    "tonnage": "number",
    "built_year": "integer",
    "flag": "text",
    "events": "count",
    "catch_below_top_kg": "number",
    "catch_below_top_count": "number",
    "fishery": "text",
    "catch_kg": "number",
    "catch_count": "number",
    "altered_by_grooming": "text",
    "is_core": "boolean",
    "vessel_experience_years": "integer",
}

# Made from the catch of all species. A covariate or variable may have one of these names, and then takes its place.
OF_ALL_SPECIES = {"least_listed_kg": "number", "effective_hooks": "number"}

FISHERY_COLUMNS = {column.name: column.type for column in (*EFFORT.columns, *LINEAGE)} | DERIVED | OF_ALL_SPECIES
del FISHERY_COLUMNS["file_id"]

RESERVED_NAMES = {*FISHERY_COLUMNS, "file_id", *(column.name for column in EFFORT.worked_out)} - set(OF_ALL_SPECIES)

# Those of marts.survey_effort.
SWEPT_AREA = "swept_area_km2"
STATION_COLUMNS = {
    **dict.fromkeys(("survey", "species", "event_id", "trip_code", "stratum", "source_file"), "text"),
    **dict.fromkeys(("start_latitude", "start_longitude", "bottom_depth_m", SWEPT_AREA, "catch_kg"), "number"),
    "catch_count": "number",
    "fishing_year": "integer",
    "areal_availability": "number",
    "source_line": "count",
}
