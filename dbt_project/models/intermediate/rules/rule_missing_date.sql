with rule as (
    {{ rule('missing_date') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
)

select {{ change('effort', "'dropped'", 'start_time') }}
from effort
cross join rule
where effort.start_time is null
