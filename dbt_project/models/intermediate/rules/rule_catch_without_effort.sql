with rule as (
    {{ rule('catch_without_effort') }}
),

catches as (
    {{ surviving(ref('stg_catch'), ['superseded_version']) }}
)

select {{ dropped('catches', 'catch') }}
from catches
cross join rule
where
    catches.record_id = catches.line_record_id  -- a wide catch column is on its effort's own line
    and not exists (
        select 1 from {{ ref('stg_effort') }} as effort
        where effort.event_id = catches.event_id
    )
