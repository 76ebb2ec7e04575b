{#
A query for the rows of a CTE, with the user's `[variables]` as further columns. Each has a select of its own, so that it
can use those before it. cpue checked each expression before it wrote it to `variables`. The text arrives as the answer to
a query, so Jinja never renders it. A value that cannot be worked out is null here, and the refresh then stops with the
variable's name.
#}
{% macro with_variables(cte, variables) -%}
    {%- set rows = [] -%}
    {%- if execute and target.name != 'lint' -%}
        {%- set query %}select variable, {{ target.type }}_sql from {{ variables }} order by position desc{% endset -%}
        {%- set rows = run_query(query).rows -%}
    {%- endif -%}
    {%- for name, sql in rows -%}
        select *, {{ or_null(sql) }} as {{ adapter.quote(name) }} from (
    {% endfor -%}
    select * from {{ cte }}{{ ')' * rows | length }}
{%- endmacro %}
