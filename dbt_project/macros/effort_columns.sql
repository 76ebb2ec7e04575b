{# The loader declares the effort's columns. Models pass them on with *, or look them up here. #}

{# A table's columns, each with its `name` and `dtype`. There are none until there is a database to ask. #}
{% macro columns_of(relation) %}
    {% if not execute or target.name == 'lint' %}{{ return([]) }}{% endif %}
    {{ return(adapter.get_column_schema_from_query('select * from ' ~ relation ~ ' limit 0')) }}
{% endmacro %}

{% macro raw_columns(table) %}{{ return(columns_of('raw.' ~ table)) }}{% endmacro %}

{# What the loader adds to a logbook's times. #}
{% macro worked_out_columns() %}
    {{ return(['start_calendar_year', 'start_utc_offset_h', 'end_utc_offset_h']) }}
{% endmacro %}

{# What a logbook says of an event, in the order in which two accounts of it are compared. #}
{% macro reported_columns() %}
    {% set unread = ['event_id', 'record_id', 'file_id', 'source_file', 'source_line'] + worked_out_columns() %}
    {% set last = ['effort', 'month', 'fishing_year'] + covariate_columns() | map(attribute='name') | list %}
    {{ return(raw_columns('effort') | map(attribute='name') | reject('in', unread + last) | list + last) }}
{% endmacro %}

{# What the vessel table says of a vessel, but for covariates. #}
{% macro vessel_columns() %}
    {{ return(['length_m', 'power_kw', 'tonnage', 'built_year', 'flag']) }}
{% endmacro %}

{# The user's covariates: whatever else these raw tables hold. #}
{% macro covariate_columns(tables=['effort']) %}
    {% set ours = groomed_columns() | list + worked_out_columns() + ['file_id'] %}
    {% set also = {'vessel': ['valid_from', 'valid_to'], 'grid': ['grid', 'latitude', 'longitude', 'area_km2', 'subarea']} %}
    {% set found = [] %}
    {% for table in tables %}
        {% do found.extend(raw_columns(table) | rejectattr('name', 'in', ours + also.get(table, []))) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{# The names of a raw table's covariates that are categories. #}
{% macro category_covariates(table) %}
    {% set names = [] %}
    {% for column in covariate_columns([table]) if 'double' not in column.dtype | lower %}
        {% do names.append(column.name) %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

{# Each covariate of `alias`, followed by a comma. Those of vessels join the rest in groomed_effort. #}
{% macro covariates(alias, tables=['effort']) %}
    {%- for column in covariate_columns(tables) %}{{ alias }}.{{ adapter.quote(column.name) }}, {% endfor -%}
{% endmacro %}

{# The columns of groomed_effort but for covariates, each with how a vessel's day sums up its events. #}
{% macro groomed_columns() %}
    {{ return({
        'event_id': 'first', 'vessel_id': 'min', 'start_time': 'min', 'end_time': 'max', 'trip_id': 'commonest',
        'form_type': 'commonest', 'method': 'by_tows', 'target_species': 'by_tows', 'stat_area': 'by_tows',
        'start_latitude': 'avg', 'start_longitude': 'avg', 'end_latitude': 'avg', 'end_longitude': 'avg',
        'duration_h': 'total', 'effort_count': 'total', 'speed_kn': 'avg', 'bottom_depth_m': 'avg',
        'groundrope_depth_m': 'avg', 'headline_height_m': 'avg', 'wingspread_m': 'avg', 'hooks': 'total',
        'net_length_m': 'total', 'pot_lifts': 'total', 'total_catch_kg': 'total', 'version_seqno': 'first',
        'fishing_year': 'min', 'month': 'min', 'day_of_fishing_year': 'min', 'start_hour': 'min',
        'distance_nm': 'total', 'net_off_bottom_m': 'avg', 'gear': 'commonest', 'reported_method': 'commonest',
        'effort': 'effort', 'effort_unit': 'commonest', 'mesh_size_mm': 'avg', 'sun_altitude_deg': 'avg',
        'is_night': 'commonest', 'subarea': 'by_tows', 'soi': 'min', 'length_m': 'first', 'power_kw': 'first',
        'tonnage': 'first', 'built_year': 'first', 'flag': 'first',
        'record_id': 'first', 'source_file': 'first', 'source_line': 'first',
    }) }}
{% endmacro %}
