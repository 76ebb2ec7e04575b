{#
True or false, known before the query is planned. Behind `where false` an engine does no work at all, whereas it may
build the large side of a join before it finds that the other side is empty. A view keeps the answer, so may
ask only about a table of `config`, after any change to which it is made again.
#}
{% macro any_row(relation, condition='true') -%}
    {%- if not is_built_here() %}{{ return(true) }}{% endif -%}
    {{ return(run_query('select 1 from ' ~ relation ~ ' where ' ~ condition ~ ' limit 1') | length > 0) }}
{%- endmacro %}

{# Whether a model's inputs are tables that can be asked, as they are not in parsing, in linting or in a unit test. #}
{% macro is_built_here() %}
    {{ return(execute and target.name != 'lint' and model.resource_type != 'unit_test') }}
{% endmacro %}

{# As `any_row`, for a column that has this value or, with none given, any value. #}
{% macro any_row_has(relation, column, value=none) -%}
    {{ return(any_row(relation, column ~ (" is not null" if value is none else " = '" ~ value ~ "'"))) }}
{%- endmacro %}

{#
Whether the model is known to have no rows. One that can have none while a table of `raw` is empty names that table, as
in `config(meta={'empty_without': 'landing'})`. Then `quick_table` does not run its query, and a refresh does not run its
tests. This only saves time: the query must give no rows either.
#}
{% macro lacks_its_source() %}
    {% set table = model.config.meta.get('empty_without') %}
    {{ return(table and not run_query('select 1 from raw.' ~ adapter.quote(table) ~ ' limit 1').rows) }}
{% endmacro %}

{# A query's columns and their types, which an engine works out without running it. #}
{% macro no_rows_of(query) -%}
    select * from (
        {{ query }}
    ) as unread
    where false
{%- endmacro %}
