{{ config(materialized='quick_view') }}

{% set filters = [] %}
{% for setting in record_filter_settings() %}{% do filters.append('_' ~ setting) %}{% endfor %}

with events as (
    select * from {{ ref('int_fishery_event') }}
),

days as (
    select * from {{ ref('int_fishery_day') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

stat_areas as (
    {{ stated_area_keys() }}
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
        fisheries.{{ record_filter_settings() | join(', fisheries.') }}
    from days
    inner join fisheries on days.fishery = fisheries.fishery
)

select records.* {{ exclude_columns(filters) }}
from records
left join stat_areas on {{ area_key('records.subarea') }} = stat_areas.area_key
where {{ fishery_filter('records', 'records._', level='record', stat_areas='stat_areas') }}
