with rule as (
    select * from {{ source('config', 'grooming_rule') }}
    where rule = 'catch_above_total' and is_enabled
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

catches as (
    select * from {{ ref('stg_catch') }}
),

repeats as (
    select * from {{ ref('int_repeated_catch_rows') }}
),

earlier_changes as (
    {{ changes_of(['superseded_version', 'revised'] + stage('own') + stage('catch_rows')) }}
),

dropped as (
    select record_id from earlier_changes
    where action = 'dropped'
),

-- Each row alone, and the sum of a species that has several.
weights as (
    select
        catches.event_id,
        catches.catch_kg
    from catches
    anti join dropped on catches.record_id = dropped.record_id
    union all
    select
        repeats.event_id,
        sum(repeats.catch_kg) as catch_kg
    from repeats
    anti join dropped on repeats.record_id = dropped.record_id
    group by repeats.event_id, repeats.species
),

excesses as (
    select
        effort.record_id,
        effort.total_catch_kg,
        max(weights.catch_kg) as catch_kg
    from effort
    cross join rule
    inner join weights on effort.event_id = weights.event_id
    where
        effort.total_catch_kg > 0
        and weights.catch_kg > rule.max_ratio * effort.total_catch_kg
    group by effort.record_id, effort.total_catch_kg
)

select
    'effort' as source_table,
    excesses.record_id,
    rule.rule,
    'dropped' as action,
    'catch_kg' as column_name,
    concat(excesses.catch_kg, ' of a total of ', excesses.total_catch_kg) as old_value,
    cast(null as string) as new_value
from excesses
cross join rule
