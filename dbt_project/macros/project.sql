{# Schemas are `staging` and `marts`, not `main_staging` and `main_marts`. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}

{# Views name no database, so they still work when the file is renamed or attached under another name. #}
{% macro ref(model_name) %}
    {{ return(builtins.ref(model_name).include(database=false)) }}
{% endmacro %}

{% macro source(source_name, table_name) %}
    {{ return(builtins.source(source_name, table_name).include(database=false)) }}
{% endmacro %}

{% macro forget_last_run() %}
    {%- if target.name == 'duckdb' and flags.WHICH in ('run', 'build') -%}
        delete from meta.state where name = 'run'
    {%- endif -%}
{% endmacro %}
