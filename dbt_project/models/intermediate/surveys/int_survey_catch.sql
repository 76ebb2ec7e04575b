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
        case when catches.catch_count >= 0 then catches.catch_count end as catch_count,
        catches.weight_from_lengths_kg,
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
),

-- One file speaks for each species at a station, though another may supply a measure that it lacks. Within a file,
-- different amounts are parts of one catch.
ranked as (
    select
        *,
        first_value(source_file) over (
            partition by station_record_id, species order by catch_kg is null, source_file
        ) as weight_file,
        first_value(source_file) over (
            partition by station_record_id, species order by catch_count is null, catch_kg is null, source_file
        ) as count_file,
        row_number() over (
            partition by station_record_id, species, source_file, catch_kg, catch_count order by source_line
        ) as copy_number,
        {{ is_false_zero('catch_kg', 'catch_count', 'station_record_id, species') }} as has_false_weight,
        {{ is_false_zero('catch_count', 'catch_kg', 'station_record_id, species') }} as has_false_count
    from placed
)

select
    survey,
    year,
    station_id,
    station_record_id,
    species,
    case when station_record_id is null or not has_false_weight then catch_kg end as catch_kg,
    case when station_record_id is null or not has_false_count then catch_count end as catch_count,
    weight_from_lengths_kg,
    has_false_count,
    source_file = weight_file as gives_weight,
    source_file = count_file as gives_count,
    station_record_id is not null and (copy_number > 1 or source_file not in (weight_file, count_file)) as is_repeat,
    record_id,
    source_file,
    source_line
from ranked
