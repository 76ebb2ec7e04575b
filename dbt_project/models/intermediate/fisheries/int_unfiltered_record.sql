{{ config(materialized='quick_view') }}

with events as (
    select * from {{ ref('int_fishery_event') }}
),

days as (
    select * from {{ ref('int_fishery_day') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
)

select
    events.fishery,
    {{ covariates('events', ['effort', 'vessel']) }} events.{{ groomed_columns() | join(', events.') }},
    cast(1 as bigint) as events,
    events.catch_kg,
    events.catch_below_top_kg,
    events.catch_count,
    events.catch_below_top_count,
    events.{{ carried(record_filter_settings()) | join(', events.') }}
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
    fisheries.{{ record_filter_settings() | join(', fisheries.') }}
from days
inner join fisheries on days.fishery = fisheries.fishery
