{{ config(meta={'empty_without': 'survey_station'}) }}

with given as (
    select * from {{ ref('stg_survey_station') }}
),

judged as (
    select * from {{ ref('survey_station') }}
),

stations as (
    select
        given.*,
        judged.width,
        judged.swept_area_km2 as used_area_km2,
        given.swept_area_km2 is null as is_worked_out
    from given
    inner join judged on given.record_id = judged.record_id
    where judged.left_out_because is null
),

-- Tows are halved in length by design, or cut short, so their length may vary more than their speed or spread.
limits as (
    select listed.* from (
        values
        ('swept_area_km2', 0.001, 1.5, 20, 8, 3.0),
        ('distance_nm', 0.1, 15.0, 20, 8, 3.0),
        ('duration_h', 0.05, 4.0, 20, 8, 3.0),
        ('speed_kn', 1.0, 5.0, 3, 3, 1.7),
        ('doorspread_m', 10.0, 200.0, 3, 3, 1.7),
        ('wingspread_m', 2.0, 40.0, 3, 3, 1.7)
    ) as listed (column_name, lowest, highest, below_limit, above_limit, trip_limit)
),

measurements as (
    select
        stations.survey,
        stations.year,
        stations.trip_code,
        stations.record_id,
        limits.*,
        case limits.column_name
            when 'swept_area_km2' then stations.used_area_km2
            when 'distance_nm' then stations.given_distance_nm
            when 'duration_h' then stations.duration_h
            when 'speed_kn' then stations.speed_kn
            when 'doorspread_m' then stations.doorspread_m
            when 'wingspread_m' then stations.wingspread_m
        end as value,
        case limits.column_name
            when 'swept_area_km2' then true
            when 'distance_nm' then stations.is_worked_out
            when 'doorspread_m' then stations.is_worked_out and stations.width = 'doorspread'
            when 'wingspread_m' then stations.is_worked_out and stations.width = 'wingspread'
            else stations.is_worked_out and stations.given_distance_nm is null
        end as is_used
    from stations
    cross join limits
)

select
    survey,
    year,
    trip_code,
    record_id,
    column_name,
    value,
    is_used,
    value between lowest and highest as is_ordinary,
    below_limit,
    above_limit,
    cast(trip_limit as double) as trip_limit
from measurements
where value > 0
