{{ config(materialized=view_or_stage()) }}

{% set columns = ['start_latitude', 'start_longitude', 'end_latitude', 'end_longitude'] + ranged_columns() %}

with effort as (
    select * from {{ ref('int_effort_corrected') }}
),

changes as (
    {{ changes_of(stage('ranges')) }}
),

corrections as (
    select
        {% for column in columns %}
            bool_or(column_name = '{{ column }}') as has_{{ column }},
            cast(max(case when column_name = '{{ column }}' then new_value end) as double) as {{ column }},
        {% endfor %}
        record_id
    from changes
    where action in ('corrected', 'imputed')
    group by record_id
)

select
    {% for column in columns %}
        case when corrections.has_{{ column }} then corrections.{{ column }} else effort.{{ column }} end
            as {{ column }},
    {% endfor %}
    effort.* {{ exclude_columns(columns) }}
from effort
left join corrections on effort.record_id = corrections.record_id
