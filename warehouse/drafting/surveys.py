"""A trawl survey's sources: stations, catches and strata."""

from collections.abc import Sequence

import pandas as pd

from warehouse.drafting import roles
from warehouse.drafting.answers import Answers
from warehouse.drafting.catches import as_catch, choose_catches, possible_catches
from warehouse.drafting.columns import Column, keys
from warehouse.drafting.dates import YEAR, choose_year, has_dates
from warehouse.drafting.filters import valid_events
from warehouse.drafting.links import NEARLY_UNIQUE, Link, find_link
from warehouse.drafting.roles import Role, assign, by_our_names, choose_positions, guess_unit, label
from warehouse.drafting.samples import Sample
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.species import species_columns, with_species
from warehouse.errors import SourceError

NOMINAL_WIDTH_M, NOMINAL_SPEED_KN = 10, 3  # the same at every station, so they only scale the index
STRATUM = label("stratum", "stratum id, stratum code, stratum", "area other")
STRATUM_NAME = label("stratum", "name, id, code, area?")
AREA = Role("area_km2", "area km2, km2, stratum area, area", "swept name code id")
STATION = label("station_id", f"station id, {roles.EVENT.headers}, station", roles.EVENT.unless)
STATION_ROLES = (
    STRATUM,
    Role("swept_area_km2", "swept, effort km2, effort ha"),
    Role("distance_nm", "distance, event length", "door wing"),
    Role("doorspread_m", "door", "weight other"),
    Role("wingspread_m", "wing", "other"),
    roles.SPEED,
    roles.DURATION,
    Role("depth_m", roles.DEPTH.headers, roles.DEPTH.unless, roles.is_depth),
)


def _bounds(sample: Sample, word: str) -> list[Column]:
    """The lower and upper limit, in that order."""
    found = [c for c in sample.columns if c.has(word) and c.is_number and not c.has("area mean")]
    limits = [column for column in found if column.has("min minimum max start end 1 2 south north")]
    return sorted(limits, key=lambda column: column.amounts.mean()) if len(limits) == 2 else []


def is_strata(sample: Sample) -> bool:
    is_named = STRATUM.column(sample.columns) or "strat" in sample.stem.lower() or _bounds(sample, "depth")
    has_tows = any(column.has("catch weight swept distance event station date") for column in sample.columns)
    return bool(is_named and AREA.column(sample.columns)) and not has_tows


def is_stations(sample: Sample) -> bool:
    return has_dates(sample.columns) and any(column.has("stratum swept door") for column in sample.columns)


def _strata(sample: Sample, by_bounds: bool) -> SourceDraft:
    draft = SourceDraft("survey_stratum", sample)
    by_our_names(draft, but=("survey",))
    assign(draft, STRATUM, AREA, STRATUM_NAME, YEAR)
    if not draft.has("stratum"):
        raise SourceError(f"no column of {sample.name} names the strata.")
    for word, names in (("depth", ("min_depth_m", "max_depth_m")), ("latitude south north", ("south", "north"))):
        for name, column in zip(names, _bounds(sample, word) if by_bounds else (), strict=False):
            draft.map(name, column)
    area = draft.chosen["area_km2"][0]
    if not roles.stated_unit("area_km2", area):
        draft.map("area_km2", area, doubt="the header gives no unit, so this is taken to be km²")
    return draft


def _stations(sample: Sample) -> SourceDraft:
    draft = SourceDraft("survey_station", sample)
    by_our_names(draft, but=("survey", "station_id", "year", "date"))
    choose_year(draft)
    choose_positions(draft, start="", end=None)
    assign(draft, *STATION_ROLES)
    units = [c for c in draft.free if c.has("unit") and c.levels == 1 and c.example.lower() in ("ha", "km2", "m2")]
    if units and not draft.has("swept_area_km2") and (effort := roles.OWN_EFFORT.column(draft.free)):
        draft.map("swept_area_km2", effort)
        draft.used.append(units[0])
        draft.set(("units", "swept_area_km2"), units[0].example.lower())
    else:
        guess_unit(draft, "swept_area_km2", "ha", above=1.5)
        guess_unit(draft, "swept_area_km2", "m2", above=1000)
    guess_unit(draft, "distance_nm", "m", above=100)
    guess_unit(draft, "duration_h", "min", above=8)
    if not draft.has("swept_area_km2", "doorspread_m", "wingspread_m"):
        doubt = "the file gives no width, so biomass is only relative. Give the net's own"
        draft.set(("constants", "wingspread_m"), NOMINAL_WIDTH_M, doubt=doubt)
    if not (draft.has("swept_area_km2", "distance_nm") or (draft.has("speed_kn") and draft.has("duration_h"))):
        name, value = ("speed_kn", NOMINAL_SPEED_KN) if draft.has("duration_h") else ("distance_nm", 1)
        draft.set(("constants", name), value, doubt="the file gives no distance, so biomass is only relative")
    return draft


def _station_id(stations: SourceDraft) -> list[Column]:
    """In a file that holds its own catches: each station's name or place, and whatever tells its namesakes apart."""
    sample, when = stations.sample, stations.chosen.get("year") or stations.chosen["date"]
    own = sample.named("station_id", "station_no") or STATION.column(stations.free)
    if not (own or stations.has("latitude", "longitude")):
        raise SourceError(f"no column of {sample.name} names the stations.")
    parts = [own] if own else [*when, *stations.chosen.get("latitude", ()), *stations.chosen.get("longitude", ())]
    for column in (*when, *(role.column(sample.columns) for role in (roles.VESSEL, roles.TRIP, STRATUM))):
        if column and keys([*parts, column]).nunique() > keys(parts).nunique():
            parts.append(column)
    return parts


def _catches(stations: SourceDraft, sample: Sample, id: list[Column], answers: Answers) -> list[SourceDraft]:
    """One source, or one for each species that has a column of its own."""
    free = [column for column in (stations.free if sample is stations.sample else sample.columns) if column not in id]
    species, drafts = species_columns(free, answers.species), []
    weights = [c for c in free if not (c.is_number and as_catch(c, most_counted=0).is_count)]
    catches = choose_catches(sample, weights, species, answers, most_counted=0)
    if any(catch.doubt for catch in catches):
        stations.mark_guessed("catch")
    for catch in with_species(sample, free, species, catches, answers.species):
        draft = SourceDraft("survey_catch", sample)
        draft.map("station_id", *id)
        if species:
            draft.map("species", *species)
            draft.allow_blank_parts(species)
        else:
            draft.set(("constants", "species"), catch.species)
        catch.map_in(draft)
        if (trip := sample.named("trip_code")) and stations.has("trip_code"):
            draft.map("trip_code", trip)
        drafts.append(draft)
    return drafts


def _keep_surveys_apart(drafts: Sequence[SourceDraft]) -> None:
    """Use the files' own `survey` column if it names series. One that names each year's voyage would split a series.

    The first draft is of the stations.
    """
    columns = [column for draft in drafts if (column := draft.sample.named("survey")) and column.filled == 1]
    if len(columns) < len(drafts) or not all(columns[0].ids.isin(column.ids).all() for column in columns):
        return
    stations = drafts[0].finish()
    years = stations.year if "year" in stations else pd.to_datetime(stations.date).dt.year
    if years.groupby(columns[0].ids).nunique().max() > 2:  # a voyage may span New Year
        for draft, column in zip(drafts, columns, strict=True):
            del draft.guesses["constants", "survey"]
            draft.map("survey", column)


def draft_survey(strata: Sample, tows: Sample, others: Sequence[Sample], answers: Answers) -> list[SourceDraft]:
    tows = valid_events(tows)
    stations = _stations(tows)
    with_catches = [s for s in others if (s.all_named(answers.catch) if answers.catch else possible_catches(s.columns))]
    links = ((other, found) for other in with_catches if (found := find_link(other, tows, NEARLY_UNIQUE)))
    sample, link = next(links, (tows, Link()))
    id = tows.all_named(link.values()) or _station_id(stations)
    stations.map("station_id", *id)
    if answers.effort and tows.named(answers.effort) in stations.free:
        stations.mark_guessed("effort", f"'{answers.effort}' is not used, since a survey's effort is its swept area.")
    catches = _catches(stations, sample, sample.all_named(link) or id, answers)
    drafts = [stations, *catches, _strata(strata, by_bounds=not stations.has("stratum"))]
    _keep_surveys_apart(drafts)
    for draft in drafts:
        draft.finish()
    return drafts
