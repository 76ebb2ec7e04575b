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

corrections as (
    select
        {% for column, type in columns.items() %}
            bool_or(column_name = '{{ column }}') as has_{{ column }},
            cast(max(case when column_name = '{{ column }}' then new_value end) as {{ type }}) as {{ column }},
        {% endfor %}
        record_id
    from changes
    where action in ('corrected', 'imputed')
    group by record_id
),

corrected as (
    select
        {% for column in columns %}
            case when corrections.has_{{ column }} then corrections.{{ column }} else effort.{{ column }} end
                as {{ column }},
        {% endfor %}
        effort.* {{ exclude_columns(columns) }}
    from effort
    left join corrections on effort.record_id = corrections.record_id
)

select
    corrected.*,
    coalesce(methods.gear, case when {{ is_tow_form('corrected') }} then 'trawl' end) as gear
from corrected
left join methods on corrected.method = methods.method
