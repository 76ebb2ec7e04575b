{# Schemas are `staging` and `marts`, not `main_staging` and `main_marts`. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}

{# The same for a project's own models under plain dbt, whose `dispatch` looks for this name. #}
{% macro default__generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}

{#
After a build by hand, `cpue run` looks again at what is current. The next refresh also builds every model if this build
may differ from its own: only a refresh records a project's own rules, and plain dbt in a project's folder takes the
project's files as they are, and cpue's from a copy that may be of another version.
#}
{% macro forget_last_run() %}
    {%- if execute and target.name == 'duckdb' and flags.WHICH in ('run', 'build') -%}
        delete from meta.state where name = 'run' or name = 'build' and (
            {{ stage('own') | length > 0 }}
            or exists (select 1 from config.grooming_rule where rule not in ('{{ all_rules() | join("', '") }}'))
            {%- if var('copy_of', '') %}
                or {{ cpue.own_models() | length > 0 }}
                or not exists (select 1 from meta.state where name = 'models' and value = '{{ var("copy_of") }}')
            {%- endif %}
        )
    {%- endif -%}
{% endmacro %}

{% macro own_models() %}
    {% set own = graph.nodes.values() | selectattr('package_name', '==', 'project') %}
    {{ return(own | selectattr('resource_type', '==', 'model') | list) }}
{% endmacro %}

{# Plain dbt learns of a project's rules from the last refresh. It would build a newer one, and not apply it. #}
{% macro require_known_rules() %}
    {%- if execute and flags.WHICH in ('run', 'build') -%}
        {%- set applied = graph.nodes.get('model.cpue.int_own_listed', {}).get('depends_on', {}).get('nodes', []) -%}
        {%- for model in cpue.own_models() if model.fqn[1:-1][:1] == ['rules'] and model.unique_id not in applied -%}
            {{ exceptions.raise_compiler_error('The rule ' ~ model.name ~ ' is new. Type `cpue refresh` first.') }}
        {%- endfor -%}
    {%- endif -%}
{% endmacro %}
