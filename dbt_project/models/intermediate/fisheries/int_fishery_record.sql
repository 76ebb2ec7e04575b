{{ config(materialized='quick_view') }}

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
        cast(case when events._measure = 'number' then 0 end as double) as catch_below_top_count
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
        days.catch_below_top_count
    from days
)

-- These filters come after days are summed, since a day's form has one target, area and depth.
select records.*
from records
inner join fisheries on records.fishery = fisheries.fishery
left join stat_areas on {{ area_key('records.subarea') }} = stat_areas.area_key
where
    {{ listed('records.target_species', 'fisheries.targets') }}
    and (fisheries.areas is null or {{ in_areas('records', 'stat_areas', 'fisheries.areas') }})
    and (fisheries.exclude_areas is null or not {{ in_areas('records', 'stat_areas', 'fisheries.exclude_areas') }})
    and (
        fisheries.min_depth_m is null
        or records.bottom_depth_m between fisheries.min_depth_m and fisheries.max_depth_m
    )
