with rule as (
    {{ rule('impossible_date') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
)

select {{ change('effort', "'dropped'", 'start_time') }}
from effort
cross join rule
where
    year(effort.start_time) < rule.first_year
    or coalesce(year(effort.start_time) > rule.last_year, cast(effort.start_time as date) > current_date + 1)
