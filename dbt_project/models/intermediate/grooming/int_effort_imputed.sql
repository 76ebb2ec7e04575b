{{ config(materialized=view_or_stage()) }}

{% set columns = ['start_latitude', 'start_longitude', 'end_latitude', 'end_longitude'] + ranged_columns() %}

with effort as (
    select * from {{ ref('int_effort_corrected') }}
),

changes as (
    {{ changes_of(stage('ranges')) }}
)

{{ with_corrections('effort', 'changes', columns) }}
