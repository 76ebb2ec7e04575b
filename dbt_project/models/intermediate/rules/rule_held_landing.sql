with rule as (
    {{ rule('held_landing') }}
),

landings as (
    select * from {{ ref('stg_landing') }}
)

select {{ change('landings', "'dropped'", 'destination', table='landing') }}
from landings
cross join rule
where array_contains(rule.destinations, landings.destination)
