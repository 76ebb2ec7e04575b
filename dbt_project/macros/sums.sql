{# A sum that is unknown if any part is, so that a gap never passes for a zero. #}
{% macro total(value) -%}
    case when count({{ value }}) = count(*) then sum({{ value }}) end
{%- endmacro %}

{#
A sum of whole millionths, which is the same in whatever order it is added up. A view that an analysis reads needs that, or
the analysis would seem stale at random. `over` names a window.
#}
{% macro repeatable_sum(value, over=none) -%}
    (sum(round({{ value }} * 1e6)){{ ' over ' ~ over if over }} / 1e6)
{%- endmacro %}

{# The part of a sum that meets a condition: 0 if no row does, but null if the whole sum is. #}
{% macro sum_where(condition, value) -%}
    sum(case when {{ condition }} then {{ value }} when {{ value }} is not null then 0 end)
{%- endmacro %}

{#
Whether a catch of 0 in one measure is contradicted by the `other`: on its own row or, where that is blank and no row of
the same `catch` has an amount, on another row.
#}
{% macro is_false_zero(measure, other, catch) -%}
    coalesce({{ measure }} = 0 and coalesce({{ other }}, case
        when max({{ measure }}) over (partition by {{ catch }}) = 0 then max({{ other }}) over (partition by {{ catch }})
    end) > 0, false)
{%- endmacro %}
