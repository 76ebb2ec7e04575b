{#
A query for the records that the descriptive marts sum up: those of each fishery. A project with no fishery has all its
groomed events in their place, under the name `the logbooks`, and with no catch of their own.
#}
{% macro described_records() -%}
    {%- set of_fisheries, events = ref('fishery_effort'), ref('groomed_effort') -%}
    {%- if any_row(source('config', 'fishery')) -%}
        select * from {{ of_fisheries }}
    {%- else -%}
        select
            *,
            'the logbooks' as fishery,
            cast(null as double) as catch_kg,
            cast(null as double) as catch_count
        from {{ events }}
    {%- endif -%}
{%- endmacro %}

{% macro effort_measures() %}
    {{ return(['effort_count', 'duration_h', 'distance_nm', 'hooks', 'net_length_m', 'pot_lifts', 'effort']) }}
{% endmacro %}

{# The columns of `described_records` that describe fishing, as `numbers` and `categories`. The user's own come last. #}
{% macro described_columns() %}
    {% set numbers = effort_measures() + [
        'start_latitude', 'start_longitude', 'bottom_depth_m', 'groundrope_depth_m', 'speed_kn', 'headline_height_m',
        'wingspread_m', 'mesh_size_mm', 'start_hour', 'soi', 'length_m', 'power_kw', 'tonnage', 'built_year',
    ] %}
    {% set categories = ['month', 'stat_area', 'subarea', 'target_species', 'method', 'form_type', 'is_night', 'flag'] %}
    {% set variables, records = source('config', 'variable'), described_records() %}
    {% if is_built_here() %}
        {% set own = covariate_columns(['effort', 'vessel']) | map(attribute='name') | list %}
        {% do own.extend(run_query('select variable from ' ~ variables).columns[0].values()) %}
        {% for column in columns_of('(' ~ records ~ ') as records') if column.name in own %}
            {% set type = column.dtype | lower %}
            {% if column.name.endswith('_id') or type in ('varchar', 'string', 'boolean') %}
                {% do categories.append(column.name) %}
            {% elif not type.startswith(('timestamp', 'date')) %}
                {% do numbers.append(column.name) %}
            {% endif %}
        {% endfor %}
    {% endif %}
    {{ return({'numbers': numbers | unique | list, 'categories': categories | unique | list}) }}
{% endmacro %}

{% macro has_position() -%}
    abs(start_latitude) <= 90 and abs(start_longitude) <= 360
{%- endmacro %}
