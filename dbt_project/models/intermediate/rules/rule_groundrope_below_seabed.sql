with rule as (
    {{ rule('groundrope_below_seabed') }}
)

select {{ change('effort', "'flagged'", 'groundrope_depth_m') }}
from {{ ref('int_effort_corrected') }} as effort
cross join rule
where effort.bottom_depth_m > 0 and effort.groundrope_depth_m > rule.max_ratio * effort.bottom_depth_m
