with rule as (
    {{ rule('catch_above_total') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

catches as (
    {{ surviving(ref('stg_catch'), ['superseded_version'] + stage('catch_rows')) }}
),

excesses as (
    select
        effort.record_id,
        effort.total_catch_kg,
        max(catches.catch_kg) as catch_kg
    from effort
    cross join rule
    inner join catches on effort.event_id = catches.event_id
    where
        effort.total_catch_kg > 0
        and catches.catch_kg > rule.max_ratio * effort.total_catch_kg
        and catches.line_record_id in (catches.record_id, effort.record_id)
    group by effort.record_id, effort.total_catch_kg
)

select {{ change(
    'excesses', "'dropped'", 'catch_kg', old="concat(excesses.catch_kg, ' of a total of ', excesses.total_catch_kg)"
) }}
from excesses
cross join rule
