{{ config(materialized='quick_view') }}

with effort as {{ read_afresh() }} (
    select
        event_id,
        record_id,
        vessel_id,
        start_time,
        fishing_year,
        month,
        form_type,
        method,
        hooks
    from {{ ref('groomed_effort') }}
),

fisheries as {{ read_afresh() }} (
    select * from {{ source('config', 'fishery') }}
)

select
    fisheries.fishery,
    effort.event_id,
    effort.record_id,
    effort.fishing_year,
    effort.hooks
from effort
inner join fisheries on {{ fishery_filter('effort', level='event') }}
where fisheries.resolution = 'event'
union all
-- A day takes the record_id of its first event, as in int_fishery_day.
select
    fisheries.fishery,
    effort.event_id,
    first_value(effort.record_id) over (
        partition by fisheries.fishery, effort.vessel_id, cast(effort.start_time as date)
        order by effort.start_time, effort.event_id
    ) as record_id,
    effort.fishing_year,
    effort.hooks
from effort
inner join fisheries on {{ fishery_filter('effort', level='event') }}
where
    fisheries.resolution = 'vessel_day' and effort.vessel_id is not null and effort.start_time is not null
    and {{ any_row_has(source('config', 'fishery'), 'resolution', 'vessel_day') }}
