{# Student's 97.5% point: tabulated to 4 degrees of freedom, then Abramowitz & Stegun's series 26.7.5. #}
{% macro t_975(df) -%}
    case
        when {{ df }} = 1 then 12.7062
        when {{ df }} = 2 then 4.3027
        when {{ df }} = 3 then 3.1824
        when {{ df }} = 4 then 2.7764
        when {{ df }} > 4 then 1.959964 + (2.372271 + (2.822499 + (2.555850 + 1.589534 / {{ df }}) / {{ df }}) / {{ df }}) / {{ df }}
    end
{%- endmacro %}
