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

{# The rows of config.fishery_expression for one setting, `where` or `catch_kg`, in order. They are checked likewise. #}
{% macro fishery_expressions(setting) %}
    {% set expressions, found = source('config', 'fishery_expression'), [] %}
    {% if execute and target.name != 'lint' %}
        {% set query -%}
            select fishery_number, position, {{ target.type }}_sql, columns_read from {{ expressions }}
            where setting = '{{ setting }}' order by fishery_number, position
        {%- endset %}
        {% for number, position, sql, columns in run_query(query).rows %}
            {% do found.append(
                {'fishery_number': number | int, 'position': position | int, 'sql': sql, 'columns': (columns or '').split()}
            ) %}
        {% endfor %}
    {% endif %}
    {{ return(found) }}
{% endmacro %}

{# The columns that some expressions read, after those that trace a record, each followed by a comma. #}
{% macro columns_read(expressions) -%}
    {%- set tracing = ['fishery', 'record_id', 'fishing_year', 'source_file', 'source_line'] -%}
    {%- for column in expressions | sum(attribute='columns', start=tracing) | unique -%}
        {{ adapter.quote(column) }},
    {%- endfor -%}
{%- endmacro %}
