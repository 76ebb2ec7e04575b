{{ config(meta={'empty_without': 'survey_station'}) }}

with stations as (
    select * from {{ ref('survey_station') }}
),

design as (
    select * from {{ ref('int_survey_design') }}
),

options as (
    select * from {{ source('config', 'survey') }}
),

catches as (
    select * from {{ ref('int_survey_station_catch') }}
),

species as (
    select * from {{ ref('int_survey_species') }}
),

weighing as (
    select * from {{ ref('int_survey_cruise') }}
    where is_weighed
),

cruise_strata as (
    select
        survey,
        year,
        cruise,
        stratum_key,
        count(*) as stations
    from stations
    where left_out_because is null
    group by survey, year, cruise, stratum_key
),

-- Only the cruises that weighed a species sample it.
rates as (
    select
        stations.survey,
        stations.year,
        stations.stratum_key,
        catches.species,
        catches.catch_kg / stations.swept_area_km2 as kg_per_km2
    from catches
    inner join stations on catches.station_record_id = stations.record_id
    semi join weighing
        on
            catches.survey = weighing.survey and catches.year = weighing.year
            and catches.cruise is not distinct from weighing.cruise and catches.species = weighing.species
),

sampled as (
    select
        cruise_strata.survey,
        cruise_strata.year,
        cruise_strata.stratum_key,
        weighing.species,
        cast(sum(cruise_strata.stations) as bigint) as stations
    from cruise_strata
    inner join weighing
        on
            cruise_strata.survey = weighing.survey and cruise_strata.year = weighing.year
            and cruise_strata.cruise is not distinct from weighing.cruise
    group by cruise_strata.survey, cruise_strata.year, cruise_strata.stratum_key, weighing.species
),

caught as (
    select
        survey,
        year,
        stratum_key,
        species,
        count(kg_per_km2) as weighed,
        count(*) - count(kg_per_km2) as unweighed,
        avg(kg_per_km2) as mean,
        var_pop(kg_per_km2) as variance
    from rates
    group by survey, year, stratum_key, species
),

-- Stations with no catch row are zeros. They are counted in, not listed.
cells as (
    select
        design.survey,
        species.species,
        design.year,
        design.stratum,
        design.area_km2,
        species.share_caught,
        design.area_km2 / species.areal_availability / species.share_caught / 1000 as tonnes_per_rate,
        coalesce(sampled.stations, 0) - coalesce(caught.unweighed, 0) as stations,
        coalesce(caught.weighed, 0) as weighed,
        coalesce(caught.mean, 0) as mean,
        coalesce(caught.variance, 0) as variance,
        case when options.leave_out_thin_strata then 2 else 1 end as fewest_stations
    from design
    inner join species on design.survey = species.survey
    left join options on design.survey = options.survey
    left join sampled
        on
            design.survey = sampled.survey and design.year = sampled.year
            and design.stratum_key = sampled.stratum_key and species.species = sampled.species
    left join caught
        on
            design.survey = caught.survey and design.year = caught.year
            and design.stratum_key = caught.stratum_key and species.species = caught.species
),

estimates as (
    select
        *,
        mean * weighed / nullif(stations, 0) as mean_rate,
        weighed * (variance + mean * mean * (stations - weighed) / nullif(stations, 0))
        / nullif(stations * (stations - 1), 0) as variance_of_mean
    from cells
)

select
    survey,
    species,
    year,
    stratum,
    area_km2,
    stations,
    mean_rate / share_caught as density_kg_km2,
    case when stations >= fewest_stations then tonnes_per_rate * mean_rate end as biomass_t,
    tonnes_per_rate * tonnes_per_rate * variance_of_mean as variance_t2,
    sqrt(variance_of_mean) / nullif(mean_rate, 0) as cv,
    stations = 1 as is_thin,
    stations = 0 as is_unsampled
from estimates
