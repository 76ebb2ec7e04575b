{{ config(materialized=view_or_stage()) }}

with effort as (
    select * from {{ ref('int_effort_amended' if stage('own') else 'stg_effort') }}
)

{{ not_dropped('effort', stage('identity') + stage('usability') + stage('own') + stage('catch_totals')) }}
