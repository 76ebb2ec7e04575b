{{ config(materialized='quick_view') }}

{% set filters = ['_targets', '_areas', '_exclude_areas', '_min_depth_m', '_max_depth_m'] %}

with events as (
    select * from {{ ref('int_fishery_event') }}
),

days as (
    select * from {{ ref('int_fishery_day') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

stated_areas as (
    select distinct stat_area from {{ ref('groomed_effort') }}
),

stat_areas as (
    select distinct {{ area_key('stat_area') }} as area_key from stated_areas
),

records as (
    select
        events.fishery,
        {{ covariates('events', ['effort', 'vessel']) }} events.{{ groomed_columns() | join(', events.') }},
        cast(1 as bigint) as events,
        events.catch_kg,
        cast(case when events._measure = 'weight' then 0 end as double) as catch_below_top_kg,
        events.catch_count,
        cast(case when events._measure = 'number' then 0 end as double) as catch_below_top_count,
        events.{{ filters | join(', events.') }}
    from events
    where events._resolution = 'event'
    union all
    select
        days.fishery,
        {{ covariates('days', ['effort', 'vessel']) }} days.{{ groomed_columns() | join(', days.') }},
        days.events,
        days.catch_kg,
        days.catch_below_top_kg,
        days.catch_count,
        days.catch_below_top_count,
        fisheries.targets,
        fisheries.areas,
        fisheries.exclude_areas,
        fisheries.min_depth_m,
        fisheries.max_depth_m
    from days
    inner join fisheries on days.fishery = fisheries.fishery
)

-- These filters come after days are summed, since a day's form has one target, area and depth.
select records.* {{ but_for(filters) }}
from records
left join stat_areas on {{ area_key('records.subarea') }} = stat_areas.area_key
where
    {{ listed('records.target_species', 'records._targets') }}
    and (records._areas is null or {{ in_areas('records', 'stat_areas', 'records._areas') }})
    and (records._exclude_areas is null or not {{ in_areas('records', 'stat_areas', 'records._exclude_areas') }})
    and (
        records._min_depth_m is null
        or records.bottom_depth_m between records._min_depth_m and records._max_depth_m
    )
