with rule as (
    {{ enabled_rule('end_before_start') }}
),

effort as (
    select * from {{ ref('int_effort_kept') }}
)

select {{ change('effort', 'effort', 'corrected', 'end_time') }}
from effort
cross join rule
where
    {{ elapsed_hours('effort') }} < 0
    and effort.end_time <> cast(cast(effort.start_time as date) as timestamp)  -- the right day, with no time
