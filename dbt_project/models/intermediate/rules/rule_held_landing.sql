{{ config(meta={'empty_without': 'landing'}) }}

with rule as (
    select * from {{ source('config', 'grooming_rule') }}
    where rule = 'held_landing' and is_enabled
),

landings as (
    select * from {{ ref('stg_landing') }}
)

select
    'landing' as source_table,
    landings.record_id,
    rule.rule,
    'dropped' as action,
    'destination' as column_name,
    landings.destination as old_value,
    cast(null as string) as new_value
from landings
cross join rule
where array_contains(rule.destinations, landings.destination)
