{# Lists of columns that pass unchanged through several models. #}

{% macro effort_columns() %}
    {{ return([
        'event_id', 'vessel_id', 'start_time', 'end_time', 'trip_id', 'form_type', 'method', 'target_species',
        'stat_area', 'start_latitude', 'start_longitude', 'end_latitude', 'end_longitude', 'duration_h',
        'effort_count', 'speed_kn', 'bottom_depth_m', 'groundrope_depth_m', 'headline_height_m', 'wingspread_m',
        'hooks', 'net_length_m', 'pot_lifts', 'total_catch_kg', 'version_seqno',
        'record_id', 'source_file', 'source_line',
    ]) }}
{% endmacro %}

{# The user's covariates: whatever else raw.effort holds. #}
{% macro covariate_columns() %}
    {% set raw = adapter.get_relation(target.database, 'raw', 'effort') if execute else none %}
    {% set columns = adapter.get_columns_in_relation(raw) if raw else [] %}
    {{ return(columns | rejectattr('name', 'in', effort_columns() + ['file_id']) | list) }}
{% endmacro %}

{# Each covariate of `alias`, followed by a comma. #}
{% macro covariates(alias) %}
    {%- for column in covariate_columns() %}{{ alias }}.{{ adapter.quote(column.name) }}, {% endfor -%}
{% endmacro %}

{% macro document_covariates() %}
    {%- for column in covariate_columns() if target.type == 'duckdb' %}
        comment on column {{ this }}.{{ adapter.quote(column.name) }} is 'A covariate named in cpue.toml.';
    {%- endfor -%}
{% endmacro %}
