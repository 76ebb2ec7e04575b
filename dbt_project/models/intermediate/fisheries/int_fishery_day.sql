{{ config(meta={'joins_as_written': true}) }}

{% set by_tows = ['method', 'target_species', 'stat_area', 'subarea'] %}

with fisheries as (
    select * from {{ source('config', 'fishery') }}
    where resolution = 'vessel_day'
),

fishery_events as (
    select * from {{ ref('int_fishery_event') }}
),

catches as (
    select * from {{ ref('groomed_catch') }}
),

-- Working names start with an underscore, which a covariate's cannot.
dated as (
    select
        fishery_events.*,
        fisheries.measure = 'number' as _is_counted,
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
),

day_catches as (
    select
        dated.fishery,
        dated.vessel_id,
        dated._day,
        catches.species,
        row_number() over (
            partition by dated.fishery, dated.vessel_id, dated._day
            order by
                sum(case when dated._is_counted then catches.catch_count else catches.catch_kg end) desc nulls first,
                catches.species asc
        ) as species_rank
    from dated
    inner join catches on dated.event_id = catches.event_id
    -- A catch that is given only in the other measure cannot be ranked.
    where
        case
            when dated._is_counted then catches.catch_count is not null or catches.catch_kg is null
            else catches.catch_kg is not null or catches.catch_count is null
        end
    group by dated.fishery, dated.vessel_id, dated._day, catches.species
),

-- A day's form has room for only so many species. Tow-by-tow records are cut alike, so that the two compare.
cut_days as (
    select day_catches.* from day_catches
    inner join fisheries on day_catches.fishery = fisheries.fishery and day_catches.species = fisheries.species
    where day_catches.species_rank > fisheries.top_species and fisheries.catch_basis = 'estimated'
),

-- A catch that is not known stays so, since it might have raised the species' rank.
split as (
    select
        events.*,
        case when cut_days.fishery is null then events.catch_kg else 0 * events.catch_kg end as _kept_kg,
        case when cut_days.fishery is null then 0 else events.catch_kg end as _cut_kg,
        case when cut_days.fishery is null then events.catch_count else 0 * events.catch_count end as _kept_count,
        case when cut_days.fishery is null then 0 else events.catch_count end as _cut_count
    from events
    left join cut_days
        on events.fishery = cut_days.fishery and events.vessel_id = cut_days.vessel_id and events._day = cut_days._day
)

select
    split.fishery,
    {{ day_columns('split') }} count(*) as events,
    case when not split._is_counted then {{ total('split._kept_kg') }} end as catch_kg,
    case when not split._is_counted then sum(split._cut_kg) end as catch_below_top_kg,
    case when split._is_counted then {{ total('split._kept_count') }} end as catch_count,
    case when split._is_counted then sum(split._cut_count) end as catch_below_top_count
from split
where {{ any_row_has(source('config', 'fishery'), 'resolution', 'vessel_day') }}
group by split.fishery, split._is_counted, split.vessel_id, split._day
