with rule as (
    {{ enabled_rule('hooks_and_sets_swapped') }}
),

effort as (
    select * from {{ ref('int_effort_coded') }}
),

swapped as (
    select effort.* from effort
    cross join rule
    where
        effort.gear = 'lining' and effort.effort_count > rule.max_sets and effort.hooks between 1 and rule.max_sets
        and effort.start_time is not null  -- a month or a year has room for any number of sets
)

select {{ change('effort', 'swapped', 'corrected', 'hooks', new_value='swapped.effort_count') }}
from swapped
cross join rule
union all
select {{ change('effort', 'swapped', 'corrected', 'effort_count', new_value='swapped.hooks') }}
from swapped
cross join rule
