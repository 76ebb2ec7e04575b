{# The columns for which a plausible range may be set, as in `RangedColumn` of the settings. #}
{% macro ranged_columns() %}
    {{ return([
        'duration_h', 'effort_count', 'speed_kn', 'bottom_depth_m', 'groundrope_depth_m', 'headline_height_m',
        'wingspread_m', 'hooks', 'net_length_m', 'pot_lifts',
    ]) }}
{% endmacro %}

{#
For rule_out_of_range: a query for the median of each column's plausible values in `judged`, by the columns in `keys`. A
median holds all its values in memory, so only those that a row of `faults` needs are worked out.
#}
{% macro plausible_medians(judged, faults, keys) -%}
    select
        {%- for column in ranged_columns() %}
            median(case
                when wanted.{{ column }} and judged.{{ column }}_is_plausible and judged.{{ column }}_takes_median
                    then judged.{{ column }}
            end) as {{ column }},
        {%- endfor %}
        {{ keys | join(', ') }}
    from {{ judged }} as judged
    inner join (
        select
            {%- for column in ranged_columns() %}
                bool_or(column_name = '{{ column }}') as {{ column }},
            {%- endfor %}
            {{ keys | join(', ') }}
        from {{ faults }}
        group by {{ keys | join(', ') }}
    ) as wanted using ({{ keys | join(', ') }})
    group by {{ keys | join(', ') }}
{%- endmacro %}
