{{ config(materialized='quick_view') }}

-- Without this rule, a row that a later file repeats may differ from it.
with rule as (
    {{ enabled_rule('revised') }}
),

repeats as (
    select
        record_id,
        file_place < max(file_place) over (partition by event_id) as is_earlier
    from {{ ref('int_repeated_event_rows') }}
    union all
    select
        record_id,
        file_place < max(file_place) over (partition by event_id, species) as is_earlier
    from {{ ref('int_repeated_catch_rows') }}
),

copies as (
    select record_id from {{ ref('grooming_log') }}
    where rule in ('duplicate_event', 'duplicate_catch')
)

select repeats.record_id
from repeats
semi join copies on repeats.record_id = copies.record_id
where repeats.is_earlier and exists (select 1 from rule)
