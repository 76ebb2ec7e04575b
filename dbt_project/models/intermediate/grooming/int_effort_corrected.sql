{{ config(materialized=view_or_stage()) }}

{% set columns = ['hooks', 'effort_count', 'duration_h', 'pot_lifts', 'start_latitude', 'end_latitude'] %}

with effort as (
    select * from {{ ref('int_effort_coded') }}
),

changes as (
    {{ changes_of(stage('slips')) }}
)

{{ with_corrections('effort', 'changes', columns) }}
