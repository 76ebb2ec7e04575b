{{ config(meta={'empty_without': 'survey_catch'}) }}

with stations as (
    select * from {{ ref('survey_station') }}
    where left_out_because is null
),

catch_rows as (
    select * from {{ ref('int_survey_catch') }}
),

catches as (
    select * from {{ ref('int_survey_station_catch') }}
),

cruises as (
    select
        survey,
        year,
        cruise,
        count(*) as stations
    from stations
    group by survey, year, cruise
),

species as (
    select
        survey,
        species,
        count(catch_kg) > 0 as is_ever_weighed,
        count(catch_count) > 0 as is_ever_counted
    from catch_rows
    group by survey, species
),

caught as (
    select
        survey,
        year,
        cruise,
        species,
        count(*) as catches,
        count(catch_kg) as weighed,
        count(catch_count) as counted
    from catches
    where coalesce(catch_kg, catch_count, 1) > 0
    group by survey, year, cruise, species
),

tallies as (
    select
        cruises.*,
        species.species,
        species.is_ever_weighed,
        species.is_ever_counted,
        caught.catches,
        caught.weighed,
        caught.counted,
        max(caught.weighed) over (partition by cruises.survey, cruises.year, cruises.cruise) as most_weighed,
        max(caught.counted) over (partition by cruises.survey, cruises.year, cruises.cruise) as most_counted
    from cruises
    inner join species on cruises.survey = species.survey
    left join caught
        on
            cruises.survey = caught.survey and cruises.year = caught.year
            and cruises.cruise is not distinct from caught.cruise and species.species = caught.species
)

-- A cruise that weighed none of its catches of a species would give only its zeros, so those are not used either.
-- Where it did not catch the species, the others show whether it would have weighed it.
select
    survey,
    year,
    cruise,
    species,
    stations,
    coalesce(catches, 0) as catches,
    coalesce(weighed, 0) as weighed,
    coalesce(counted, 0) as counted,
    is_ever_weighed and coalesce(weighed, most_weighed, 1) > 0 as is_weighed,
    is_ever_counted and coalesce(counted, most_counted, 1) > 0 as is_counted
from tallies
