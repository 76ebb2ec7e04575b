with rule as (
    {{ enabled_rule('missing_date') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
)

select {{ change('effort', 'effort', 'dropped', 'start_time', old_value='effort.start_calendar_year') }}
from effort
cross join rule
where effort.fishing_year is null
