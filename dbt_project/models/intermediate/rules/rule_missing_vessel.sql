with rule as (
    {{ rule('missing_vessel') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
)

select {{ change('effort', "'dropped'", 'vessel_id') }}
from effort
cross join rule
where effort.vessel_id is null
