"""Mistakes in surveys that only the built marts show."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from duckdb import DuckDBPyConnection

from warehouse.build.config_tables import area_keys
from warehouse.checks.survey_warnings import design_warnings, screening_warnings, section_of
from warehouse.console import counted, warn
from warehouse.errors import SettingsError, listing, suggestion
from warehouse.settings import Settings
from warehouse.settings.survey import EVERY
from warehouse.store.schema import distinct_values

# A station left out for want of one width could be used with the other, if it has that and a distance.
YEARS = """
    select
        stations.survey,
        stations.year,
        count_if(stations.left_out_because is null) as used,
        count_if(stations.left_out_because = 'station with no swept area' and has_doors) as with_doors_only,
        count_if(stations.left_out_because = 'station with no swept area' and has_wings) as with_wings_only,
        count_if(stations.left_out_because is null and given.swept_area_km2 is null and not has_doors) as need_wings,
        count_if(stations.left_out_because is null and given.swept_area_km2 is null and not has_wings) as need_doors
    from marts.survey_station as stations
    inner join (
        select
            *,
            coalesce(distance_nm > 0 and doorspread_m > 0 and swept_area_km2 is null, false) as has_doors,
            coalesce(distance_nm > 0 and wingspread_m > 0 and swept_area_km2 is null, false) as has_wings
        from staging.stg_survey_station
    ) as given using (record_id)
    where stations.year is not null and stations.left_out_because is distinct from 'not chosen'
    group by all
    order by all
"""


def _lost_stations(con: DuckDBPyConnection) -> Iterator[str]:
    """The years with no estimate, and the other `width` where it would use more stations."""
    for name, group in groupby(con.execute(YEARS).fetchall(), itemgetter(0)):
        years = {year: [count or 0 for count in counts] for _, year, *counts in group}
        used, doors_only, wings_only, need_wings, need_doors = map(sum, zip(*years.values(), strict=True))
        lost = [year for year, counts in years.items() if not counts[0]]
        sentences = [f"there is no estimate for {listing(lost, 30)}, where no station could be used."] if lost else []
        for width, lacking, gained, dropped in (
            ("wingspread", "door spread", wings_only, need_doors),
            ("doorspread", "wing spread", doors_only, need_wings),
        ):
            if gained > dropped:
                sentences.append(
                    f'{counted(gained, "station lacks", "stations lack")} {lacking}. Set width = "{width}" in '
                    f"{section_of(name)} to use {used + gained - dropped:,} stations and not {used:,}."
                )
        if sentences:
            yield f"survey {name}: {' '.join(sentences)}"


def check_surveys(con: DuckDBPyConnection, settings: Settings) -> None:
    surveys = distinct_values(con, "raw.survey_station", "survey")
    for name, survey in settings.survey.items():
        if name not in surveys:
            raise SettingsError(f"cpue.toml: [survey.{name}] has no stations. {suggestion(name, surveys)}")
        rows = con.execute("select distinct stratum from raw.survey_stratum where survey = ? order by 1", [name])
        strata, caught = [row[0] for row in rows.fetchall()], distinct_values(con, "raw.survey_catch", "species")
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
        for message in (*screening_warnings(con, name), *design_warnings(con, name)):
            warn(message.sentence())
    for message in _lost_stations(con):
        warn(message)
