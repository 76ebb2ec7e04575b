{% set names = ['vessel_id'] + category_covariates('vessel') %}

with vessels as (
    select * from {{ source('raw', 'vessel') }}
)

select
    {% for column in names %}
        coalesce({{ column }}_spelling.full_id, vessels.{{ adapter.quote(column) }}) as {{ adapter.quote(column) }},
    {% endfor %}
    vessels.* {{ exclude_columns(names + ['file_id']) }}
from vessels
{% for column in names %}
    left join {{ ref('stg_id_spelling') }} as {{ column }}_spelling
        on
            {{ column }}_spelling.column_name = '{{ column }}'
            and vessels.{{ adapter.quote(column) }} = {{ column }}_spelling.given_id
{% endfor %}
