with rule as (
    {{ enabled_rule('catch_without_effort') }}
),

catches as (
    {{ not_dropped(ref('stg_catch'), ['superseded_version']) }}
),

effort as (
    select * from {{ ref('stg_effort') }}
),

orphans as (
    select catches.record_id from catches
    where
        catches.record_id = catches.line_record_id  -- a wide catch column is on its effort's own line
        and not exists (
            select 1 from effort
            where effort.event_id = catches.event_id
        )
)

select {{ change('catch', 'orphans', 'dropped') }}
from orphans
cross join rule
