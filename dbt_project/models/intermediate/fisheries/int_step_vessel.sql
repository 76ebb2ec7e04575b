-- No analysis reads this, so DuckDB works it out only when it is queried.
{{ config(materialized=view_or_stage()) }}

with effort as (
    select * from {{ ref('stg_effort') }}
),

dropped as (
    select * from {{ ref('int_effort_dropped') }}
),

dropped_catches as (
    select * from {{ ref('grooming_log') }}
    where source_table = 'catch' and action = 'dropped'
),

reported as (
    select * from {{ ref('int_reported_event') }}
),

derived as (
    select * from {{ ref('int_derived_catch') }}
),

unfiltered as (
    select * from {{ ref('int_unfiltered_record') }}
),

failures as (
    select * from {{ ref('int_where_record') }}
    where _failed_at is not null
),

core as (
    select * from {{ ref('core_vessels') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

steps as (
    select * from {{ source('config', 'fishery_step') }}
),

stat_areas as (
    {{ stated_area_keys() }}
),

dropped_events as (
    select effort.vessel_id from effort
    semi join dropped on effort.record_id = dropped.record_id
),

-- Each event or record, with the step at which it enters and the one that removes it. A day's events all leave at the
-- step where the day enters.
events as (
    select
        reported.fishery,
        reported.vessel_id,
        coalesce(
            {{ first_failed('reported', 'reported._', 'event') }},
            case
                when reported._resolution = 'event' then null
                when reported.vessel_id is null or reported.start_time is null then 'has_vessel_and_day'
                else 'vessel_day'
            end
        ) as leaves_at,
        case
            when reported._is_derived then derived._derived_kg
            else coalesce(reported.catch_kg, reported.catch_count)
        end as caught
    from reported
    left join derived on reported.fishery = derived.fishery and reported.record_id = derived.record_id
),

records as (
    select
        unfiltered.fishery,
        unfiltered.vessel_id,
        {{ first_failed('unfiltered', 'unfiltered._', 'record', 'stat_areas') }} as leaves_at,
        failures._failed_at as where_position,
        coalesce(unfiltered.catch_kg, unfiltered.catch_count) as caught,
        coalesce(unfiltered.catch_below_top_kg, unfiltered.catch_below_top_count) as below_top
    from unfiltered
    left join stat_areas on {{ area_key('unfiltered.subarea') }} = stat_areas.area_key
    left join failures on unfiltered.fishery = failures.fishery and unfiltered.record_id = failures.record_id
),

record_totals as (
    select
        fishery,
        vessel_id,
        leaves_at,
        where_position,
        count(*) as records,
        sum(caught) as caught,
        sum(below_top) as below_top
    from records
    group by fishery, vessel_id, leaves_at, where_position
),

spans as (
    select
        fisheries.fishery,
        dropped_events.vessel_id,
        'source' as enters_at,
        'grooming' as leaves_at,
        count(*) as records,
        0 as caught
    from dropped_events
    cross join fisheries
    group by fisheries.fishery, dropped_events.vessel_id
    union all
    select
        fisheries.fishery,
        null as vessel_id,
        'source' as enters_at,
        'grooming' as leaves_at,
        0 as records,
        sum(case when fisheries.measure = 'weight' then dropped_catches.weight_kg else dropped_catches.catch_count end)
            as caught
    from dropped_catches
    inner join fisheries on array_contains(fisheries.species_list, dropped_catches.species)
    group by fisheries.fishery
    union all
    select
        fishery,
        vessel_id,
        'source' as enters_at,
        leaves_at,
        count(*) as records,
        sum(caught) as caught
    from events
    where leaves_at is not null
    group by fishery, vessel_id, leaves_at
    union all
    select
        record_totals.fishery,
        record_totals.vessel_id,
        case when fisheries.resolution = 'event' then 'source' else 'vessel_day' end as enters_at,
        coalesce(record_totals.leaves_at, steps.filter, case when core.vessel_id is null then 'core' end) as leaves_at,
        record_totals.records,
        record_totals.caught
    from record_totals
    inner join fisheries on record_totals.fishery = fisheries.fishery
    left join steps on record_totals.fishery = steps.fishery and record_totals.where_position = steps.where_position
    left join core on record_totals.fishery = core.fishery and record_totals.vessel_id = core.vessel_id
    union all
    select
        record_totals.fishery,
        record_totals.vessel_id,
        case when fisheries.resolution = 'event' then 'source' else 'vessel_day' end as enters_at,
        'top_species' as leaves_at,
        0 as records,
        record_totals.below_top as caught
    from record_totals
    inner join fisheries on record_totals.fishery = fisheries.fishery
),

left_after as (
    select
        steps.fishery,
        steps.position,
        steps.filter,
        spans.vessel_id,
        cast(sum(spans.records) as bigint) as records,
        coalesce(sum(spans.caught), 0) as caught
    from spans
    inner join steps as entrances on spans.fishery = entrances.fishery and spans.enters_at = entrances.filter
    left join steps as exits on spans.fishery = exits.fishery and spans.leaves_at = exits.filter
    inner join steps on spans.fishery = steps.fishery and entrances.position <= steps.position
    where exits.position is null or steps.position < exits.position
    group by steps.fishery, steps.position, steps.filter, spans.vessel_id
)

-- Landings are shared, and a catch is derived, only among groomed events.
select
    left_after.fishery,
    left_after.position,
    left_after.filter,
    left_after.vessel_id,
    left_after.records,
    case
        when left_after.filter <> 'source' or (fisheries.catch_basis = 'estimated' and not fisheries.is_derived)
            then left_after.caught
    end as caught
from left_after
inner join fisheries on left_after.fishery = fisheries.fishery
where left_after.records > 0 or left_after.caught <> 0
