with rule as (
    {{ rule('end_far_from_start') }}
),

effort as (
    select * from {{ ref('int_effort_corrected') }}
),

overlong as (
    select effort.* from effort
    cross join rule
    where
        {{ is_one_tow('effort') }} and effort.gear = 'trawl'
        and {{ distance_km(
            'effort.start_latitude', 'effort.start_longitude', 'effort.end_latitude', 'effort.end_longitude'
        ) }} > rule.max_distance_km
)

select {{ change('overlong', "'corrected'", 'end_latitude') }}
from overlong
cross join rule
union all
select {{ change('overlong', "'corrected'", 'end_longitude') }}
from overlong
cross join rule
