{# Degrees east of `west`, from 0 up to 360, whichever way either is written. Rounded so that edges stay exact. #}
{% macro east_of(west, longitude) -%}
    (round(({{ longitude }} - {{ west }} + 720) % 360, 9) % 360)
{%- endmacro %}

{% macro distance_km(latitude_a, longitude_a, latitude_b, longitude_b) -%}
    (12742 * asin(sqrt(least(1, coalesce(
        power(sin(radians({{ latitude_b }} - {{ latitude_a }}) / 2), 2)
        + cos(radians({{ latitude_a }})) * cos(radians({{ latitude_b }}))
        * power(sin(radians({{ longitude_b }} - {{ longitude_a }}) / 2), 2),
        0
    )))))
{%- endmacro %}

{# What areas are matched on, since spreadsheets strip leading zeros. #}
{% macro area_key(area) -%}
    {{ without_leading_zeros('upper(' ~ area ~ ')') }}
{%- endmacro %}

{#
Whether a record is in a list of area keys. A key that is some record's statistical area (`known.area_key`) means that
area as stated, so that a polygon of the same name cannot put one tow in two areas.
#}
{% macro in_areas(record, known, areas) -%}
    (
        coalesce(array_contains({{ areas }}, {{ area_key(record ~ '.stat_area') }}), false)
        or (
            ({{ known }}.area_key is null or {{ record }}.stat_area is null)
            and coalesce(array_contains({{ areas }}, {{ area_key(record ~ '.subarea') }}), false)
        )
    )
{%- endmacro %}

{# A filter from cpue.toml: a null list keeps everything. #}
{% macro listed(value, list) -%}
    ({{ list }} is null or array_contains({{ list }}, {{ value }}))
{%- endmacro %}
