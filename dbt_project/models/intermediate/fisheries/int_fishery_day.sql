{{ config(meta={'joins_as_written': true}) }}

{% set by_tows = ['method', 'target_species', 'stat_area', 'subarea'] %}

with fisheries as (
    select * from {{ source('config', 'fishery') }}
    where resolution = 'vessel_day'
),

fishery_events as (
    select * from {{ ref('int_fishery_event') }}
),

-- Working names start with an underscore, which a covariate's cannot.
dated as (
    select
        fishery_events.*,
        cast(fishery_events.start_time as date) as _day
    from fishery_events
    inner join fisheries on fishery_events.fishery = fisheries.fishery
    where fishery_events.vessel_id is not null and fishery_events.start_time is not null
),

counted as (
    select
        *,
        {% for column in by_tows %}
            sum(coalesce(effort_count, 1)) over (partition by fishery, vessel_id, _day, {{ column }})
                as _tows_with_{{ column }},
        {% endfor %}
        row_number() over (partition by fishery, vessel_id, _day order by start_time, event_id) as _place
    from dated
),

-- The commonest is that of most tows, not most rows. A missing code does not count, but being in no subarea does.
events as (
    select
        {% for column in by_tows %}
            first_value({{ column }}) over (
                partition by fishery, vessel_id, _day
                order by
                    {{ column }} is null and {{ column != 'subarea' }} asc,
                    _tows_with_{{ column }} desc,
                    {{ column }} asc nulls last
            ) as _commonest_{{ column }},
        {% endfor %}
        *
    from counted
)

select
    events.fishery,
    {{ day_columns('events') }} count(*) as events,
    {{ total('events.catch_kg') }} as catch_kg,
    sum(events.catch_below_top_kg) as catch_below_top_kg,
    {{ total('events.catch_count') }} as catch_count,
    sum(events.catch_below_top_count) as catch_below_top_count
from events
where {{ any_row_has(source('config', 'fishery'), 'resolution', 'vessel_day') }}
group by events.fishery, events.vessel_id, events._day
