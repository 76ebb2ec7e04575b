{% set names = ['event_id', 'vessel_id', 'trip_id', 'stat_area', 'form_type'] + category_covariates('effort') %}
{% set positions = ['start_latitude', 'start_longitude', 'end_latitude', 'end_longitude'] %}

with effort as (
    select * from {{ source('raw', 'effort') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

respelt as (
    select
        {% for column in names %}
            coalesce({{ column }}_spelling.full_id, effort.{{ adapter.quote(column) }}) as {{ adapter.quote(column) }},
        {% endfor %}
        {% for column in positions %}
            nullif(effort.{{ column }}, 999.9) as {{ column }},
        {% endfor %}
        cast(coalesce(month(effort.start_time), effort.month) as int) as month,
        cast(coalesce(year(effort.start_time), effort.start_calendar_year) as int) as _year,
        effort.* {{ exclude_columns(names + positions + ['month', 'start_calendar_year', 'file_id']) }}
    from effort
    {% for column in names %}
        left join {{ ref('stg_id_spelling') }} as {{ column }}_spelling
            on
                {{ column }}_spelling.column_name = '{{ column }}'
                and effort.{{ adapter.quote(column) }} = {{ column }}_spelling.given_id
    {% endfor %}
),

dated as (
    select
        respelt.*,
        {{ before_new_year('respelt.month', 'setting.fishing_year_start_month') }} as _years_ahead
    from respelt
    cross join setting
)

select
    dated.* {{ exclude_columns(['fishing_year', '_year', '_years_ahead']) }},
    coalesce(dated._year, dated.fishing_year - dated._years_ahead) as start_calendar_year,
    coalesce(dated.fishing_year, dated._year + dated._years_ahead) as fishing_year
from dated
