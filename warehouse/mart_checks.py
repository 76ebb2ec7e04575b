"""Mistakes that only the built marts show: an empty fishery, a filter that matches nothing, heavy grooming."""

from itertools import groupby
from operator import itemgetter

from duckdb import DuckDBPyConnection

from warehouse.config_tables import area_keys
from warehouse.console import warn
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.settings import Settings
from warehouse.settings.fishery import Fishery
from warehouse.settings.survey import EVERY

FILTERED = {
    "forms": ["form_type"],
    "methods": ["method"],
    "targets": ["target_species"],
    "months": ["month"],
    "areas": ["stat_area", "subarea"],
    "exclude_areas": ["stat_area", "subarea"],
}


def _distinct(con: DuckDBPyConnection, table: str, column: str) -> list[str]:
    rows = con.execute(f"select distinct {column} from {table} where {column} is not null order by 1").fetchall()
    return [str(row[0]) for row in rows]


def _unmatched(con: DuckDBPyConnection, fishery: Fishery) -> dict[str, str]:
    """For each filter that lists something which no event has, a sentence that says so."""
    found = {}
    for key, columns in FILTERED.items():
        if listed := [str(value) for value in getattr(fishery, key)]:
            present = [value for column in columns for value in _distinct(con, "marts.groomed_effort", column)]
            if absent := [value for value in listed if area_keys([value])[0] not in area_keys(present)]:
                hint = suggestion(absent[0], present) if present else f"No event has a {columns[0]}."
                found[key] = f"no event matches {listing(absent)} in its {key}. {hint}"
    return found


def _why_no_records(con: DuckDBPyConnection, fishery: Fishery) -> str:
    ((first, last),) = con.execute("select min(fishing_year), max(fishing_year) from marts.groomed_effort").fetchall()
    if first is None:
        drops = _distinct(con, "intermediate.int_effort_dropped", "rule")
        return f"grooming dropped every event ({listing(drops)})." if drops else "no dated effort is loaded."
    if fishery.years and (fishery.years[0] > last or fishery.years[1] < first):
        return f"years = {fishery.years} matches no effort, which runs from {first} to {last}."
    filters = [key for key in ("years", *FILTERED, "depth_m") if getattr(fishery, key)]
    return next(iter(_unmatched(con, fishery).values()), f"no event meets all of its filters: {listing(filters)}.")


def _why_no_catch(con: DuckDBPyConnection, fishery: Fishery) -> str:
    if fishery.catch_basis == "landed" and fishery.species not in _distinct(con, "marts.groomed_landing", "species"):
        return f'catch_basis is "landed", but no landing of {fishery.species} is loaded.'
    caught = _distinct(con, "raw.landing" if fishery.catch_basis == "landed" else "raw.catch", "species")
    if not caught:
        return "no catch is loaded. Add a catch [[source]], or catch_columns to the effort source."
    if fishery.species not in caught:
        return f"no catch of '{fishery.species}' is loaded. {suggestion(fishery.species, caught)}"
    return f"no record of it caught {fishery.species}. Check its filters, and that ids match across the files."


def check_fisheries(con: DuckDBPyConnection, settings: Settings) -> None:
    rows = con.execute("select fishery, sum(catch_t), sum(core_records) from marts.fishery_summary group by 1")
    totals = {name: (catch, core) for name, catch, core in rows.fetchall()}
    for name, fishery in settings.fishery.items():
        if name not in totals:
            cause = _why_no_records(con, fishery)
        elif not totals[name][0]:
            cause = _why_no_catch(con, fishery)
        elif not totals[name][1]:
            cause = "no vessel meets its core rule. Ask for fewer years or trips (which need a trip_id)."
        else:
            for doubt in _unmatched(con, fishery).values():
                warn(f"[fishery.{name}]: {doubt}")
            continue
        raise SettingsError(f"cpue.toml: [fishery.{name}] is empty: {cause}")


def check_grooming(con: DuckDBPyConnection) -> None:
    """A rule that acts on a large share of the records has more likely met a convention than an error."""
    heavy = con.execute(
        """
        select rule, source_table, count(distinct record_id) as acted, any_value(loaded), mode(column_name)
        from marts.grooming_log
        join (select source_table, sum(records) as loaded from marts.grooming_audit group by 1) using (source_table)
        where action <> 'flagged' and rule not in ('superseded_version', 'held_landing')
        group by all having acted > greatest(5, 0.1 * any_value(loaded)) order by acted desc
        """
    )
    for rule, table, acted, loaded, column in heavy.fetchall():
        mostly = f", mostly in {column}" if column else ""
        warn(
            f"the grooming rule {rule} acted on {acted:,} of {loaded:,} {table} rows{mostly}. Check the units, the "
            "columns and the rule's limits. marts.grooming_log has each change."
        )


def check_surveys(con: DuckDBPyConnection, settings: Settings) -> None:
    surveys = _distinct(con, "raw.survey_station", "survey")
    for name, survey in settings.survey.items():
        if name not in surveys:
            raise SettingsError(f"cpue.toml: [survey.{name}] has no stations. {suggestion(name, surveys)}")
        rows = con.execute("select distinct stratum from raw.survey_stratum where survey = ? order by 1", [name])
        strata, caught = [row[0] for row in rows.fetchall()], _distinct(con, "raw.survey_catch", "species")
        for stratum in survey.strata:
            if area_keys([stratum])[0] not in area_keys(strata):
                raise SettingsError(
                    f"cpue.toml: [survey.{name}] has no stratum '{stratum}'. {suggestion(stratum, strata)}"
                )
        for species in {*survey.vulnerability, *survey.vertical_availability, *survey.areal_availability} - {
            EVERY,
            *caught,
        }:
            raise SettingsError(f"cpue.toml: [survey.{name}] caught no '{species}'. {suggestion(species, caught)}")
    issues = con.execute("select survey, issue, count(*) from marts.survey_issue group by all order by all").fetchall()
    for name, group in groupby(issues, itemgetter(0)):
        found = listing(f"{issue} ({count:,})" for _, issue, count in group)
        warn(f"survey {name}: {found}. marts.survey_issue lists them.")
