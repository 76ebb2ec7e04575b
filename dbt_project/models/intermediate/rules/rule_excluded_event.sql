{{ config(meta={'empty_without': 'excluded_event'}) }}

with rule as (
    select * from {{ source('config', 'grooming_rule') }}
    where rule = 'excluded_event' and is_enabled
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

select
    'effort' as source_table,
    effort.record_id,
    rule.rule,
    'dropped' as action,
    cast(null as string) as column_name,
    exclusions.reason as old_value,
    cast(null as string) as new_value
from effort
cross join rule
inner join exclusions on effort.event_id = exclusions.event_id
