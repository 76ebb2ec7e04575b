{# A fishing year is named for the year in which it ends. #}
{% macro fishing_year(moment, start_month) -%}
    cast(year({{ moment }}) + case when month({{ moment }}) >= nullif({{ start_month }}, 1) then 1 else 0 end as int)
{%- endmacro %}

{% macro hour_of_day(moment) -%}
    (hour({{ moment }}) + minute({{ moment }}) / 60 + second({{ moment }}) / 3600)
{%- endmacro %}
