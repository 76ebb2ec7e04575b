{% set has_counts = any_row_has(source('raw', 'catch'), 'catch_count') %}

with records as {{ read_afresh() }} (
    select * from {{ ref('fishery_effort') }}
    where {{ has_counts }}
),

catches as (
    select * from {{ ref('groomed_catch') }}
    where {{ has_counts }}
),

day_events as (
    select * from {{ ref('vessel_day_event') }}
    where {{ has_counts }}
),

other_measure as (
    select * from {{ ref('int_other_measure') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
    where catch_basis = 'estimated' and not is_derived
),

wanted as (
    {{ fishery_species() }}
),

unmeasured as (
    select distinct
        fisheries.fishery,
        coalesce(day_events.day_event_id, catches.event_id) as event_id
    from catches
    inner join wanted on catches.species = wanted.species_code
    inner join fisheries on wanted.fishery = fisheries.fishery
    left join day_events on fisheries.fishery = day_events.fishery and catches.event_id = day_events.event_id
    where
        case
            when fisheries.measure = 'number' then catches.catch_count is null and catches.catch_kg > 0
            else catches.catch_kg is null and catches.catch_count > 0
        end
),

-- A file that has only the other measure loses its zeros too, and has a warning of its own.
judged as (
    select
        records.fishery,
        records.fishing_year,
        coalesce(records.catch_kg, records.catch_count) as amount,
        unmeasured.event_id is not null as has_other_measure
    from records
    left join unmeasured on records.fishery = unmeasured.fishery and records.event_id = unmeasured.event_id
    anti join other_measure
        on
            records.fishery = other_measure.fishery and records.fishing_year = other_measure.fishing_year
            and {{ file_of('records') }} = other_measure.file_id
)

select
    fishery,
    fishing_year,
    count(case when amount is null and has_other_measure then 1 end) as unmeasured,
    count(case when amount > 0 then 1 end) as measured,
    count(case when amount = 0 then 1 end) as zeros
from judged
group by fishery, fishing_year
