{% set earlier_rules = ['superseded_version', 'revised'] + stage('own') + stage('catch_rows') %}

with rule as (
    {{ enabled_rule('catch_above_total') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

catches as (
    {{ not_dropped(ref('stg_catch'), earlier_rules) }}
),

repeats as (
    {{ not_dropped(ref('int_repeated_catch_rows'), earlier_rules) }}
),

-- Each row alone, and the sum of a species that has several.
weights as (
    select
        event_id,
        catch_kg
    from catches
    union all
    select
        event_id,
        sum(catch_kg) as catch_kg
    from repeats
    group by event_id, species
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
    {{ change(
        'effort', 'excesses', 'dropped', 'catch_kg',
        old_value="concat(excesses.catch_kg, ' of a total of ', excesses.total_catch_kg)"
    ) }}
from excesses
cross join rule
