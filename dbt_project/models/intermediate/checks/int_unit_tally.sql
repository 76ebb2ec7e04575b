with events as (
    select * from {{ ref('int_ungroomed_event') }}
),

flagged as (
    select * from {{ ref('grooming_log') }}
    where rule = 'unit_change'
),

steps as (
    select
        column_name,
        file_id,
        vessel_id,
        fishing_year,
        min(unit) as unit,
        median(log_step) as log_step
    from {{ ref('int_unit_step') }}
    group by column_name, file_id, vessel_id, fishing_year
)

select
    events.fishery,
    steps.column_name,
    steps.unit,
    exp(median(steps.log_step)) as ratio,
    count(distinct flagged.record_id) as records,
    {{ sorted_list('flagged.source_file') }} as files,
    {{ sorted_list('events.fishing_year') }} as years,
    {{ sorted_list('events.vessel_id') }} as vessels
from events
inner join flagged on events.event_id = flagged.event_id
inner join steps
    on
        flagged.column_name = steps.column_name and {{ file_of('flagged') }} = steps.file_id
        and events.vessel_id is not distinct from steps.vessel_id and events.fishing_year = steps.fishing_year
where
    (flagged.species is null or {{ listed('flagged.species', 'events.species_list') }})
    and {{ any_row(ref('int_unit_step')) }}
group by events.fishery, steps.column_name, steps.unit
