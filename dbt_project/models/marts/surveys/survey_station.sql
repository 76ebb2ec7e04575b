with stations as (
    select
        stations.*,
        options.strata,
        coalesce(options.max_gear_performance, 2) as max_gear_performance,
        -- One width for a whole survey: doors at some stations and wings at others would not compare.
        coalesce(
            options.width,
            case
                when count(stations.doorspread_m) over (partition by stations.survey) > 0 then 'doorspread'
                else 'wingspread'
            end
        ) as width
    from {{ ref('stg_survey_station') }} as stations
    left join {{ source('config', 'survey') }} as options on stations.survey = options.survey
),

swept as (
    select
        *,
        coalesce(
            swept_area_km2,
            1.852
            * greatest(distance_nm, 0)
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
    swept.stratum,
    swept.stratum_key,
    nullif(swept.swept_km2, 0) as swept_area_km2,
    case
        when swept.year is null then 'station with no year'
        when swept.stratum is not null and not {{ listed('swept.stratum_key', 'swept.strata') }} then 'not chosen'
        when swept.gear_performance > swept.max_gear_performance then 'poor gear performance'
        when strata.area_km2 is null then 'station with no stratum area'
        when coalesce(swept.swept_km2, 0) <= 0 then 'station with no swept area'
    end as left_out_because,
    swept.record_id,
    swept.source_file,
    swept.source_line
from swept
left join {{ ref('int_survey_stratum') }} as strata
    on swept.survey = strata.survey and swept.year = strata.year and swept.stratum_key = strata.stratum_key
