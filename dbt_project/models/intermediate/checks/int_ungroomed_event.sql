{{ config(materialized='quick_view') }}

with effort as (
    select * from {{ ref('stg_effort') }}
),

-- Copies and old versions of an event are no loss.
copies as (
    select record_id from {{ ref('int_effort_dropped') }}
    where not is_whole_event
),

as_set as (
    {{ checked_fisheries() }}
),

subareas as (
    select distinct subarea from {{ ref('int_event_subarea') }}
),

with_subareas as (
    select distinct named.fishery
    from {{ source('config', 'fishery') }} as named
    inner join subareas on array_contains(named.areas, {{ area_key('subareas.subarea') }})
),

-- Subareas and the method MB are worked out after grooming, and it may correct a depth, so no row is held to them.
fisheries as (
    select
        as_set.fishery,
        as_set.species,
        as_set.first_year,
        as_set.last_year,
        as_set.exclude_years,
        as_set.forms,
        as_set.targets,
        as_set.months,
        as_set.exclude_areas,
        case when with_subareas.fishery is null then as_set.areas end as areas,
        case
            when array_contains(as_set.methods, 'MB') then as_set.methods || split('MW,MPT,PRM', ',')
            else as_set.methods
        end as methods,
        cast(null as double) as min_depth_m,
        cast(null as double) as max_depth_m
    from as_set
    left join with_subareas on as_set.fishery = with_subareas.fishery
)

select
    fisheries.fishery,
    fisheries.species,
    effort.record_id,
    effort.event_id,
    effort.vessel_id,
    effort.fishing_year,
    effort.source_file
from effort
anti join copies on effort.record_id = copies.record_id
inner join fisheries on {{ fishery_filter('effort', blank_passes=true) }}
