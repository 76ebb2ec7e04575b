{{ config(enabled=stage('own') | length > 0, materialized=view_or_stage()) }}

{% set columns = correctable_columns() %}

with effort as (
    select * from {{ ref('stg_effort') }}
),

changes as (
    select * from {{ ref('int_own_change') }}
),

corrections as (
    select
        {% for column, type in columns.items() %}
            bool_or(column_name = '{{ column }}') as _has_{{ column }},
            cast(max(case when column_name = '{{ column }}' then new_value end) as {{ type }}) as _new_{{ column }},
        {% endfor %}
        record_id
    from changes
    where action = 'corrected'
    group by record_id
)

select
    {% for column in columns %}
        case
            when corrections._has_{{ column }} then corrections._new_{{ column }}
            else effort.{{ adapter.quote(column) }}
        end as {{ adapter.quote(column) }},
    {% endfor %}
    effort.* {{ exclude_columns(columns) }}
from effort
left join corrections on effort.record_id = corrections.record_id
