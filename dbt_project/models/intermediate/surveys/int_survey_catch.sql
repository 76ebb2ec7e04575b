{{ config(meta={'empty_without': 'survey_catch'}) }}

with given as (
    select * from {{ ref('stg_survey_station') }}
),

catches as (
    select * from {{ source('raw', 'survey_catch') }}
),

stations as (
    select
        survey,
        year,
        given_year,
        year(date) as calendar_year,
        trip_code,
        {{ area_key('station_id') }} as station_key,
        record_id,
        count(*) over (partition by survey, {{ area_key('station_id') }}) = 1 as is_unique_in_survey,
        count(*) over (partition by survey, trip_code, {{ area_key('station_id') }}) = 1 as is_unique_in_trip
    from given
),

-- A trip code places a catch if it can, and otherwise the year does. A trip across New Year has two calendar years.
placed as (
    select
        catches.survey,
        coalesce(stations.year, catches.year) as year,
        catches.station_id,
        stations.record_id as station_record_id,
        catches.species,
        case when catches.catch_kg >= 0 then catches.catch_kg end as catch_kg,
        catches.record_id,
        catches.source_file,
        catches.source_line
    from catches
    left join stations
        on
            catches.survey = stations.survey
            and {{ area_key('catches.station_id') }} = stations.station_key
            and coalesce(catches.trip_code = stations.trip_code, true)
            and (
                coalesce(catches.year = stations.given_year, true)
                or (stations.is_unique_in_trip and catches.trip_code = stations.trip_code)
                or (stations.is_unique_in_survey and catches.year = stations.calendar_year)
            )
)

-- One file speaks for each species at a station. Within it, different weights are parts of one catch.
select
    *,
    station_record_id is not null
    and (
        source_file <> min(source_file) over (partition by station_record_id, species)
        or row_number() over (
            partition by station_record_id, species, source_file, catch_kg order by source_line
        ) > 1
    ) as is_repeat
from placed
