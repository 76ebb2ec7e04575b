{# Each raw table and column that holds names, in which letter case and runs of spaces mean nothing. #}
{% macro name_columns() %}
    {% set places = [
        ('effort', 'vessel_id'), ('vessel', 'vessel_id'), ('effort', 'trip_id'), ('landing', 'trip_id'),
        ('effort', 'stat_area'),
    ] %}
    {% for table in ['effort', 'vessel'] %}
        {% for column in category_covariates(table) %}{% do places.append((table, column)) %}{% endfor %}
    {% endfor %}
    {{ return(places) }}
{% endmacro %}

{% macro without_leading_zeros(text) -%}
    trim(leading '0' from {{ text }})
{%- endmacro %}

{# The file_id that the loader packed into the top 20 bits of a record_id. #}
{% macro file_of(record) -%}
    cast({{ record }}.record_id >> 44 as int)
{%- endmacro %}

{# The record_id that the loader gives to the line named by `file_id` and `source_line`. #}
{% macro record_of_line() -%}
    (cast(file_id as bigint) << 44) + (source_line << 12)
{%- endmacro %}
