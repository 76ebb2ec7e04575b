{{ config(materialized='view') }}

select
    catches.event_id,
    catches.species,
    case when negatives.record_id is null then catches.catch_kg end as catch_kg,
    catches.record_id,
    catches.source_file,
    catches.source_line
from {{ ref('stg_catch') }} as catches
left join {{ ref('rule_negative_weight') }} as negatives on catches.record_id = negatives.record_id
anti join {{ ref('int_catch_dropped') }} as dropped on catches.record_id = dropped.record_id
