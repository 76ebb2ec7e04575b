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
    select * from {{ ref('int_survey_catch') }}
    where not is_repeat
),

species as (
    select * from {{ ref('int_survey_species') }}
),

rates as (
    select
        stations.survey,
        stations.year,
        stations.stratum_key,
        catches.species,
        {{ total('catches.catch_kg') }} / stations.swept_area_km2 as kg_per_km2
    from catches
    inner join stations on catches.station_record_id = stations.record_id
    where stations.left_out_because is null
    group by
        stations.survey, stations.year, stations.stratum_key, stations.record_id, stations.swept_area_km2,
        catches.species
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
        design.stations - coalesce(caught.unweighed, 0) as stations,
        coalesce(caught.weighed, 0) as weighed,
        coalesce(caught.mean, 0) as mean,
        coalesce(caught.variance, 0) as variance,
        case when options.leave_out_thin_strata then 2 else 1 end as fewest_stations
    from design
    inner join species on design.survey = species.survey
    left join options on design.survey = options.survey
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
