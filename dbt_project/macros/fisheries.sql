{#
One groomed column or covariate of `events`, summed up over a vessel's day in the way that `groomed_columns` says.
int_fishery_day makes the working columns that this reads.
#}
{% macro over_day(events, column, way) -%}
    {%- set value = events ~ '.' ~ adapter.quote(column) -%}
    {%- if way == 'first' -%} min(case when {{ events }}._place = 1 then {{ value }} end)
    {%- elif way == 'commonest' -%} {{ commonest(value) }}
    {%- elif way == 'by_tows' -%} min({{ events }}._commonest_{{ column }})
    {%- elif way == 'total' -%} {{ total(value) }}
    {%- elif way == 'effort' -%} case when count(distinct {{ events }}.effort_unit) = 1 then {{ total(value) }} end
    {%- else -%} {{ way }}({{ value }})
    {%- endif -%}
{%- endmacro %}

{# Every groomed column and covariate of `events`, summed up over a vessel's day, each followed by a comma. #}
{% macro day_columns(events) %}
    {%- for column, way in groomed_columns().items() %}
        {{ over_day(events, column, way) }} as {{ column }},
    {%- endfor %}
    {%- for column in covariate_columns(['effort', 'vessel']) %}
        {{ over_day(events, column.name, 'avg' if 'double' in column.dtype | lower else 'commonest') }}
            as {{ adapter.quote(column.name) }},
    {%- endfor %}
{% endmacro %}

{# A query for each fishery and each species that it sums. `species` names their sum, and `species_code` is one of them. #}
{% macro fishery_species() -%}
    select fishery, species, {{ each_item('species_list') }} as species_code from {{ source('config', 'fishery') }}
{%- endmacro %}
