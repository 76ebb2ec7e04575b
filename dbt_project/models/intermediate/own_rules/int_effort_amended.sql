{{ config(enabled=stage('own') | length > 0, materialized=view_or_stage()) }}

{% set columns = correctable_columns() %}

with effort as (
    select * from {{ ref('stg_effort') }}
),

changes as (
    select * from {{ ref('int_own_change') }}
)

{{ with_corrections('effort', 'changes', columns) }}
