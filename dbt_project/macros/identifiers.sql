{# An id with the leading zeros that other files show it to have. Goes with `join_spellings` for the same column. #}
{% macro respelt(record, column) -%}
    coalesce({{ column }}_spelling.full_id, {{ record }}.{{ column }})
{%- endmacro %}

{% macro join_spellings(record, columns) -%}
    {%- for column in columns %}
    left join (select * from {{ ref('stg_id_spelling') }} where column_name = '{{ column }}') as {{ column }}_spelling
        on {{ record }}.{{ column }} = {{ column }}_spelling.stripped_id
    {%- endfor %}
{%- endmacro %}
