{# Schemas are `staging` and `marts`, not `main_staging` and `main_marts`. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}

{# Only a refresh records a project's own rules, so after a build by hand beside them the next refresh builds all. #}
{% macro forget_last_run() %}
    {%- if target.name == 'duckdb' and flags.WHICH in ('run', 'build') -%}
        delete from meta.state where name = 'run' or name = 'build' and (
            {{ stage('own') | length > 0 }}
            or exists (select 1 from config.grooming_rule where rule not in ('{{ all_rules() | join("', '") }}'))
        )
    {%- endif -%}
{% endmacro %}
