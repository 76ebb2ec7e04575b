{{ config(materialized='quick_view') }}

with stations as (
    select * from {{ ref('survey_station') }}
),

strata as (
    select * from {{ ref('int_survey_design') }}
),

catches as (
    select * from {{ ref('int_survey_station_catch') }}
),

cruises as (
    select * from {{ ref('int_survey_cruise') }}
),

species as (
    select * from {{ ref('int_survey_species') }}
),

-- A stratum has one spelling in all years, so that it is one level of a term.
design as (
    select
        survey,
        year,
        stratum_key,
        min(stratum) over (partition by survey, stratum_key) as stratum
    from strata
)

select
    stations.survey,
    species.species,
    concat_ws('|', cast(stations.year as string), stations.trip_code, stations.station_id) as event_id,
    stations.year as fishing_year,
    stations.trip_code,
    design.stratum,
    stations.latitude as start_latitude,
    stations.longitude as start_longitude,
    stations.depth_m as bottom_depth_m,
    stations.swept_area_km2 * species.share_caught as swept_area_km2,
    case when not cruises.is_weighed then null when catches.species is null then 0 else catches.catch_kg end
        as catch_kg,
    species.areal_availability,
    stations.source_file,
    stations.source_line,
    case when not cruises.is_counted then null when catches.species is null then 0 else catches.catch_count end
        as catch_count
from stations
inner join design
    on stations.survey = design.survey and stations.year = design.year and stations.stratum_key = design.stratum_key
inner join species on stations.survey = species.survey
inner join cruises
    on
        stations.survey = cruises.survey and stations.year = cruises.year
        and stations.cruise is not distinct from cruises.cruise and species.species = cruises.species
left join catches on stations.record_id = catches.station_record_id and species.species = catches.species
where stations.left_out_because is null
