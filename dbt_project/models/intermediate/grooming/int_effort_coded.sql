{{ config(materialized='quick_view') }}

{% set columns = {
    'method': 'string', 'target_species': 'string', 'stat_area': 'string', 'end_time': 'timestamp',
    'start_latitude': 'double', 'start_longitude': 'double', 'end_latitude': 'double', 'end_longitude': 'double',
} %}

with effort as (
    select * from {{ ref('int_effort_kept') }}
),

methods as (
    select * from {{ source('config', 'method') }}
),

changes as (
    {{ changes_of(stage('codes')) }}
),

corrected as (
    {{ with_corrections('effort', 'changes', columns) }}
)

select
    corrected.*,
    coalesce(methods.gear, case when {{ is_tow_form('corrected') }} then 'trawl' end) as gear
from corrected
left join methods on corrected.method = methods.method
