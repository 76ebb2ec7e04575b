{{ config(meta={'empty_without': 'excluded_event'}) }}

with rule as (
    {{ enabled_rule('excluded_event') }}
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

select {{ change('effort', 'effort', 'dropped', old_value='exclusions.reason') }}
from effort
cross join rule
inner join exclusions on effort.event_id = exclusions.event_id
