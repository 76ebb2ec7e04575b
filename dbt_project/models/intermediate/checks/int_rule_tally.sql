with events as {{ read_afresh() }} (
    select * from {{ ref('int_ungroomed_event') }}
),

changes as {{ read_afresh() }} (
    select * from {{ ref('grooming_log') }}
),

rejected as (
    select
        *,
        {{ record_of_line() }} as record_id
    from {{ source('raw', 'rejected') }}
    where not is_row_set_aside
),

catches as (
    select * from {{ ref('stg_catch') }}
),

dropped_events as (
    select distinct event_id from {{ ref('int_effort_dropped') }}
),

overlap as (
    select * from {{ ref('int_overlap') }}
),

fisheries as (
    select * from {{ ref('int_checked_fishery') }}
),

of_effort as (
    select
        record_id,
        rule,
        action,
        column_name
    from changes
    where
        source_table = 'effort' and rule not in ('name_case', 'unit_change', 'missing_date', 'impossible_date')
        and not (rule = 'duration_against_times' and action = 'imputed')
    union all
    select
        record_id,
        'unreadable' as rule,
        'lost' as action,
        column_name
    from rejected
    where source_table = 'effort' and column_name not in ('catch_kg', 'catch_count')
),

of_catch as (
    select
        changes.event_id,
        changes.species,
        changes.rule,
        changes.action,
        changes.column_name
    from changes
    left join dropped_events on changes.event_id = dropped_events.event_id
    anti join overlap on changes.record_id = overlap.record_id
    where
        changes.source_table = 'catch'
        and (changes.rule = 'negative_weight' or (changes.rule = 'duplicate_catch' and dropped_events.event_id is null))
    union all
    select
        catches.event_id,
        catches.species,
        'unreadable' as rule,
        'lost' as action,
        rejected.column_name
    from catches
    inner join rejected on catches.line_record_id = rejected.record_id
    where
        (rejected.column_name = 'catch_kg' and catches.catch_kg is null)
        or (rejected.column_name = 'catch_count' and catches.catch_count is null)
),

acts as (
    select
        events.fishery,
        'effort' as source_table,
        events.record_id,
        events.fishing_year,
        events.vessel_id,
        of_effort.rule,
        of_effort.action,
        of_effort.column_name,
        of_effort.action = 'dropped' as is_dropped
    from events
    inner join of_effort on events.record_id = of_effort.record_id
    union all
    select
        events.fishery,
        'effort' as source_table,
        events.record_id,
        events.fishing_year,
        events.vessel_id,
        of_catch.rule,
        of_catch.action,
        of_catch.column_name,
        false as is_dropped
    from events
    inner join of_catch on events.event_id = of_catch.event_id
    where {{ listed('of_catch.species', 'events.species_list') }}
    union all
    select
        fisheries.fishery,
        changes.source_table,
        changes.record_id,
        changes.fishing_year,
        null as vessel_id,
        changes.rule,
        changes.action,
        changes.column_name,
        changes.action = 'dropped' as is_dropped
    from changes
    inner join fisheries on {{ listed('changes.species', 'fisheries.species_list') }}
    where
        changes.source_table = 'landing' and fisheries.uses_landings
        and changes.rule in ('negative_weight', 'landing_above_estimate', 'duplicate_landing')
)

select
    fishery,
    source_table,
    rule,
    fishing_year,
    vessel_id,
    count(distinct record_id) as records,
    count(distinct case when is_dropped then record_id end) as dropped,
    {{ sorted_list('action') }} as actions,
    {{ sorted_list('column_name') }} as column_names
from acts
where fishing_year is not null
group by fishery, source_table, rule, fishing_year, vessel_id
