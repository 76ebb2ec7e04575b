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

{# A filter from cpue.toml: a null list keeps everything. #}
{% macro listed(value, list) -%}
    ({{ list }} is null or array_contains({{ list }}, {{ value }}))
{%- endmacro %}
