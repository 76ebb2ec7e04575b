with rule as (
    {{ rule('excluded_event') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

exclusions as (
    select
        event_id,
        min(reason) as reason
    from {{ ref('stg_excluded_event') }}
    group by event_id
)

select {{ change('effort', "'dropped'", old='exclusions.reason') }}
from effort
cross join rule
inner join exclusions on effort.event_id = exclusions.event_id
