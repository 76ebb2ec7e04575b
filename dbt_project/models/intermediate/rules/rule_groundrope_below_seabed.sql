with rule as (
    {{ enabled_rule('groundrope_below_seabed') }}
),

effort as (
    select * from {{ ref('int_effort_corrected') }}
)

select {{ change('effort', 'effort', 'flagged', 'groundrope_depth_m') }}
from effort
cross join rule
where effort.bottom_depth_m > 0 and effort.groundrope_depth_m > rule.max_ratio * effort.bottom_depth_m
