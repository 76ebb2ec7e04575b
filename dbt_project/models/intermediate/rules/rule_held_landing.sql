{{ config(meta={'empty_without': 'landing'}) }}

with rule as (
    {{ enabled_rule('held_landing') }}
),

landings as (
    select * from {{ ref('stg_landing') }}
)

select {{ change('landing', 'landings', 'dropped', 'destination') }}
from landings
cross join rule
where array_contains(rule.destinations, landings.destination)
