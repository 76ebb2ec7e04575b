{{ config(meta={'empty_without': 'survey_station'}) }}

with given as (
    select * from {{ source('raw', 'survey_station') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

options as (
    select * from {{ source('config', 'survey') }}
),

-- A file with a row for each species repeats its stations. Rows that differ in nothing are one station.
numbered as (
    select
        *,
        row_number() over (
            partition by
                survey, trip_code, station_id, stratum, year, date, distance_nm, speed_kn, duration_h, doorspread_m,
                wingspread_m, swept_area_km2, gear_performance, latitude, longitude, depth_m
            order by source_file, source_line, record_id
        ) as repetition
    from given
),

stations as (
    select
        numbered.*,
        -- A voyage that spans New Year is one survey.
        cast(coalesce(
            numbered.year,
            case
                when numbered.trip_code is not null
                    then max(year(numbered.date)) over (partition by numbered.survey, numbered.trip_code)
            end,
            year(numbered.date)
        ) as int) as given_year,
        {{ fishing_year('numbered.date', 'setting.fishing_year_start_month') }} as fishing_year,
        options.year_basis
    from numbered
    cross join setting
    left join options on numbered.survey = options.survey
    where numbered.repetition = 1
),

-- Stations that a year or a trip holds together move together, to the fishing year in which most were fished.
shifted as (
    select
        *,
        case
            when coalesce(year_basis, 'calendar') = 'calendar' then 0
            when year is null and trip_code is null then fishing_year - given_year
            else round(coalesce(
                avg(fishing_year - given_year) over (partition by survey, given_year),
                avg(fishing_year - given_year) over (partition by survey),
                0
            ))
        end as shift_years
    from stations
),

-- A negative measurement is a code for one that was not made. Two of them must never multiply to a positive.
measured as (
    select
        survey,
        trip_code,
        coalesce(cruise, trip_code) as cruise,
        station_id,
        stratum,
        cast(given_year + shift_years as int) as year,
        given_year,
        fishing_year,
        date,
        case when distance_nm >= 0 then distance_nm end as given_distance_nm,
        case when speed_kn >= 0 then speed_kn end as speed_kn,
        case when duration_h >= 0 then duration_h end as duration_h,
        case when doorspread_m >= 0 then doorspread_m end as doorspread_m,
        case when wingspread_m >= 0 then wingspread_m end as wingspread_m,
        case when swept_area_km2 >= 0 then swept_area_km2 end as swept_area_km2,
        least(distance_nm, speed_kn, duration_h, doorspread_m, wingspread_m, swept_area_km2, 0) < 0 as has_negative,
        gear_performance,
        latitude,
        longitude,
        depth_m,
        record_id,
        source_file,
        source_line
    from shifted
)

select
    *,
    coalesce(given_distance_nm, speed_kn * duration_h) as distance_nm
from measured
