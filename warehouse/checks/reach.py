"""The columns of a fishery that a doubtful column of the effort can reach, and so the models that it can move."""

from collections.abc import Collection, Iterable

from warehouse.checks.weighing import MIX, DataFinding
from warehouse.findings import Finding
from warehouse.settings import Settings
from warehouse.settings.fishery import Fishery

OF_POSITION = ("subarea", "sun_altitude_deg", "is_night")
OF_DEPTH = ("net_off_bottom_m", "method")
# The columns that an index may do without, each with those that are made from it. Any other always matters.
MAKES = {
    "vessel_id": ("length_m", "power_kw", "tonnage", "built_year", "flag", "vessel_experience_years"),
    "trip_id": (),
    "target_species": (),
    "stat_area": ("subarea",),
    "start_latitude": OF_POSITION,
    "start_longitude": OF_POSITION,
    "end_latitude": (),
    "end_longitude": (),
    "end_time": ("duration_h", "distance_nm", "effort"),
    "duration_h": ("distance_nm", "effort"),
    "effort_count": ("pot_lifts", "hooks", "effective_hooks", "effort"),
    "speed_kn": ("distance_nm",),
    "bottom_depth_m": OF_DEPTH,
    "groundrope_depth_m": OF_DEPTH,
    "headline_height_m": (),
    "wingspread_m": ("mesh_size_mm",),
    "hooks": ("effective_hooks", "effort"),
    "net_length_m": ("effort",),
    "pot_lifts": ("effort",),
    "effort": (),
}
OF_EVERY_SPECIES = (MIX, "effective_hooks", "least_listed_kg")
MIDWATER = {"MB", "MW", "MPT", "PRM"}  # which of these a tow is depends on its depths


def catch_of(species: str) -> str:
    """The name that findings give to one species' column of an effort file."""
    return f"catch of {species}"


def _makes(settings: Settings) -> dict[str, Collection[str]]:
    """`MAKES`, with this project's covariates and species."""
    makes: dict[str, Collection[str]] = {**MAKES, **dict.fromkeys(settings.covariates, ())}
    if all(source.columns.get("effort") for source in settings.source if source.table == "effort"):
        makes = {column: set(made) - {"effort"} for column, made in makes.items()}
    of_vessels = [name for source in settings.source if source.table == "vessel" for name in source.covariates]
    makes["vessel_id"] = [*makes["vessel_id"], *of_vessels]
    return makes | {catch_of(name): OF_EVERY_SPECIES for source in settings.source for name in source.wide_species}


def _read_by(name: str, fishery: Fishery, settings: Settings) -> set[str]:
    """The columns that decide which records a fishery has, or what they caught."""
    is_daily, is_landed = fishery.resolution == "vessel_day", fishery.catch_basis == "landed"
    is_read = {
        "target_species": fishery.targets,
        "subarea": fishery.areas or fishery.exclude_areas,
        "method": MIDWATER.intersection(fishery.methods),
        "bottom_depth_m": fishery.depth_m,
        "vessel_id": is_daily or is_landed or fishery.has_core_rule,
        "trip_id": is_landed or fishery.core.min_trips,
        "effort_count": is_landed,
        MIX: is_daily or fishery.top_species,
    }
    read = {column for column, is_so in is_read.items() if is_so} | set(map(catch_of, fishery.species))
    return read.union(*(own.value.made_from for own in settings.fishery_expressions if own.fishery == name))


def _reach(columns: Collection[str], settings: Settings, fisheries: Iterable[str]) -> tuple[str, ...]:
    makes = _makes(settings)
    if not set(columns) <= set(makes):
        return ()
    reached = set(columns).union(*(makes[column] for column in columns))
    if any(reached & _read_by(name, settings.fishery[name], settings) for name in fisheries):
        return ()
    variables = {name for name, own in settings.bound_variables.items() if reached.intersection(own.made_from)}
    return tuple(sorted(reached | variables))


def for_fishery(finding: Finding, fishery: str | None, settings: Settings) -> DataFinding:
    """A finding as it goes with one fishery, or with none. Its columns become all those that are made from them.

    It has none left if the fishery's own settings read one, since it can then move any model.
    """
    columns = DataFinding.of(finding).through
    reached = _reach(columns, settings, [fishery] if fishery else settings.fishery) if columns else ()
    return DataFinding.of(finding, fishery=fishery, through=reached)
