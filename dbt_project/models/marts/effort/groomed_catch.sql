{{ config(materialized='quick_view') }}

with catches as (
    select * from {{ ref('stg_catch') }}
),

dropped as (
    select * from {{ ref('int_catch_dropped') }}
),

changes as (
    {{ changes_of(stage('weights')) }}
),

unknowns as (
    select
        record_id,
        bool_or(column_name = 'catch_kg') as in_weight,
        bool_or(column_name = 'catch_count') as in_count
    from changes
    group by record_id
)

select
    catches.event_id,
    catches.species,
    case when unknowns.in_weight is not true then catches.catch_kg end as catch_kg,
    case when unknowns.in_count is not true then catches.catch_count end as catch_count,
    catches.record_id,
    catches.source_file,
    catches.source_line
from catches
left join unknowns on catches.record_id = unknowns.record_id
anti join dropped on catches.record_id = dropped.record_id
