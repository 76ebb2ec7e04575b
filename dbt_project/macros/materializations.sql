{#
The one exception to dbt's own behaviour, for cpue's models only. DuckDB replaces a table or a view in one transactional
statement. dbt's `table` and `view` build beside the old one, swap the two by renaming, and query the catalogue for each,
which takes longer than most of these models do. docs/architecture.md has the measurement. Other engines get dbt's own.
#}

{% materialization quick_table, adapter='duckdb' %}
    {#- After a build on Spark, each table is a view of the files that Spark wrote for it. -#}
    {% set built = env_var('CPUE_SPARK_TABLES', '') %}
    {% if built %}
        {% set files = built ~ '/' ~ this.schema ~ '.db/' ~ this.identifier ~ '/*.parquet' %}
        {{ return(replace_relation('view', "select * from read_parquet('" ~ files | replace("'", "''") ~ "')")) }}
    {% endif %}
    {{ return(replace_relation('table', no_rows_of(sql) if lacks_its_source() else sql)) }}
{% endmaterialization %}

{% materialization quick_view, adapter='duckdb' %}
    {#- It names no database, so that it still works when the file is renamed or attached under another name. -#}
    {{ return(replace_relation('view', sql | replace(adapter.quote(this.database) ~ '.', ''))) }}
{% endmaterialization %}

{% materialization quick_table, adapter='spark' %}
    {#- A refresh builds in a new folder, so there is no table to replace. -#}
    {% if lacks_its_source() and not load_cached_relation(this) %}
        {% set relation = this.incorporate(type='table') %}
        {% call statement('main') %}{{ create_table_as(false, relation, no_rows_of(sql)) }}{% endcall %}
        {{ return({'relations': [relation]}) }}
    {% endif %}
    {{ return(materialization_table_spark()) }}
{% endmaterialization %}

{% materialization quick_view, adapter='spark' %}
    {{ return(materialization_view_spark()) }}
{% endmaterialization %}

{% macro replace_relation(type, query) %}
    {% set existing, relation = load_cached_relation(this), this.incorporate(type=type) %}
    {% if existing and existing.type != type %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}
    {{ run_hooks(pre_hooks) }}
    {% call statement('main') %}
        {#-
        For where DuckDB misjudges a filter, and so would hold the larger side of a join in memory. The setting holds
        for the whole database, so it is left alone if another model may be building at the same time.
        #}
        {% set as_written = model.config.meta.get('joins_as_written') and target.threads == 1 %}
        {{ "set disabled_optimizers = 'join_order,build_side_probe_side';" if as_written }}
        create or replace {{ type }} {{ relation }} as (
            {{ query }}
        );
        {{ 'reset disabled_optimizers;' if as_written }}
        {{ comments(relation) }}
    {% endcall %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}

{# The model's docs, kept in the database. `covariates_of` lists the raw tables whose covariates it has too. #}
{% macro comments(relation) %}
    comment on {{ relation.type }} {{ relation }} is '{{ model.description | trim | replace("'", "''") }}';
    {%- for name, column in model.columns.items() %}
        comment on column {{ relation }}."{{ name }}" is '{{ column.description | trim | replace("'", "''") }}';
    {%- endfor %}
    {%- for column in covariate_columns(model.config.meta.get('covariates_of', [])) %}
        comment on column {{ relation }}."{{ column.name }}" is 'A covariate named in cpue.toml.';
    {%- endfor %}
{% endmacro %}
