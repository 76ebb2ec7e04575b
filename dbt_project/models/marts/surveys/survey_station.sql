{{ config(meta={'empty_without': 'survey_station'}) }}

with given as (
    select * from {{ ref('stg_survey_station') }}
),

options as (
    select * from {{ source('config', 'survey') }}
),

strata as (
    select * from {{ ref('int_survey_stratum') }}
),

bounded_years as (
    select distinct
        survey,
        year
    from strata
    where is_bounded
),

stations as (
    select
        given.*,
        coalesce(given.stratum, holding.stratum) as own_stratum,
        bounded_years.year is not null as has_bounded_strata,
        options.strata,
        coalesce(options.max_gear_performance, 2) as max_gear_performance,
        -- One width for a whole survey: doors at some stations and wings at others would not compare.
        coalesce(
            options.width,
            case
                when count(given.doorspread_m) over (partition by given.survey) > 0 then 'doorspread'
                else 'wingspread'
            end
        ) as width
    from given
    left join options on given.survey = options.survey
    left join bounded_years on given.survey = bounded_years.survey and given.year = bounded_years.year
    left join strata as holding
        on
            given.stratum is null and holding.is_bounded
            and given.survey = holding.survey and given.year = holding.year
            and (holding.min_depth_m is null or given.depth_m >= holding.min_depth_m)
            and (holding.max_depth_m is null or given.depth_m < holding.max_depth_m)
            and (holding.south is null or given.latitude >= holding.south)
            and (holding.north is null or given.latitude < holding.north)
),

swept as (
    select
        *,
        {{ area_key('own_stratum') }} as stratum_key,
        coalesce(
            swept_area_km2,
            1.852
            * distance_nm
            * case width when 'doorspread' then doorspread_m else wingspread_m end
            / 1000
        ) as swept_km2
    from stations
)

select
    swept.survey,
    swept.year,
    swept.trip_code,
    swept.station_id,
    swept.own_stratum as stratum,
    swept.stratum_key,
    nullif(swept.swept_km2, 0) as swept_area_km2,
    case
        when swept.year is null then 'station with no year'
        when swept.own_stratum is not null and not {{ listed('swept.stratum_key', 'swept.strata') }} then 'not chosen'
        when swept.gear_performance > swept.max_gear_performance then 'poor gear performance'
        when swept.own_stratum is null and swept.has_bounded_strata then 'station in no stratum'
        when strata.area_km2 is null then 'station with no stratum area'
        when coalesce(swept.swept_km2, 0) <= 0 then 'station with no swept area'
    end as left_out_because,
    swept.record_id,
    swept.source_file,
    swept.source_line,
    swept.latitude,
    swept.longitude,
    swept.depth_m,
    swept.width,
    swept.cruise
from swept
left join strata
    on swept.survey = strata.survey and swept.year = strata.year and swept.stratum_key = strata.stratum_key
