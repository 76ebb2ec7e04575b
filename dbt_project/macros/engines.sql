{# The few things that engines spell differently. Models use only these and the SQL that all engines share. #}

{% macro days_between(earlier, later) %}{{ return(adapter.dispatch('days_between')(earlier, later)) }}{% endmacro %}
{% macro default__days_between(earlier, later) -%}
    date_diff('day', cast({{ earlier }} as date), cast({{ later }} as date))
{%- endmacro %}
{% macro spark__days_between(earlier, later) -%}
    datediff(cast({{ later }} as date), cast({{ earlier }} as date))
{%- endmacro %}

{% macro hours_between(earlier, later) %}{{ return(adapter.dispatch('hours_between')(earlier, later)) }}{% endmacro %}
{% macro default__hours_between(earlier, later) -%}
    (date_diff('second', {{ earlier }}, {{ later }}) / 3600)
{%- endmacro %}
{% macro spark__hours_between(earlier, later) -%}
    ((unix_seconds({{ later }}) - unix_seconds({{ earlier }})) / 3600)
{%- endmacro %}

{% macro microseconds_since_1970(moment) -%}
    {{ 'unix_micros' if target.type == 'spark' else 'epoch_us' }}({{ moment }})
{%- endmacro %}

{# The commonest value, and the lowest of several that tie. #}
{% macro commonest(value) %}{{ return(adapter.dispatch('commonest')(value)) }}{% endmacro %}
{% macro default__commonest(value) -%}
    case when min({{ value }}) = max({{ value }}) then min({{ value }}) else mode({{ value }} order by {{ value }}) end
{%- endmacro %}
{% macro spark__commonest(value) -%}
    mode({{ value }}, true)
{%- endmacro %}

{# In a select list: one row for each whole number from first to last. #}
{% macro each_integer(first, last) %}{{ return(adapter.dispatch('each_integer')(first, last)) }}{% endmacro %}
{% macro default__each_integer(first, last) -%}
    unnest(generate_series(cast({{ first }} as bigint), cast({{ last }} as bigint)))
{%- endmacro %}
{% macro spark__each_integer(first, last) -%}
    explode(sequence(cast({{ first }} as bigint), cast({{ last }} as bigint)))
{%- endmacro %}

{# In a select list: one row for each item of a list. #}
{% macro each_item(list) -%}
    {{ 'explode' if target.type == 'spark' else 'unnest' }}({{ list }})
{%- endmacro %}

{# How many numbers of a list, which may be null, are below a value. #}
{% macro count_below(list, value) %}{{ return(adapter.dispatch('count_below')(list, value)) }}{% endmacro %}
{% macro default__count_below(list, value) -%}
    case when {{ list }} is null then 0 else len(list_intersect({{ list }}, range({{ value }}))) end
{%- endmacro %}
{% macro spark__count_below(list, value) -%}
    greatest(size(array_intersect({{ list }}, sequence(0, {{ value }} - 1))), 0)
{%- endmacro %}

{% macro single_spaced(text) -%}
    regexp_replace({{ text }}, ' +', ' '{{ ", 'g'" if target.type != 'spark' }})
{%- endmacro %}

{#
A query for the values of `row_hash` that are in more than one row of a CTE. It may list a value several times.
DuckDB sorts millions of numbers in half the time that it takes to group them. Spark would sort them on one core.
#}
{% macro repeated_hashes(cte) %}{{ return(adapter.dispatch('repeated_hashes')(cte)) }}{% endmacro %}
{% macro default__repeated_hashes(cte) -%}
    select row_hash from {{ cte }}
    qualify row_hash = lag(row_hash) over (order by row_hash)
{%- endmacro %}
{% macro spark__repeated_hashes(cte) -%}
    select row_hash from {{ cte }}
    group by row_hash
    having count(*) > 1
{%- endmacro %}

{# After `alias.*`: the columns to leave out. #}
{% macro exclude_columns(columns) -%}
    {{ 'except' if target.type == 'spark' else 'exclude' }} (
        {%- for column in columns %}{{ adapter.quote(column) }}{{ ', ' if not loop.last }}{% endfor -%}
    )
{%- endmacro %}

{#
For a CTE of every record that is read twice. DuckDB would copy it, which takes longer than reading it again. It is not
for a view of many columns, where it makes DuckDB read them all, wanted or not.
#}
{% macro read_afresh() %}{{ '' if target.type == 'spark' else 'not materialized' }}{% endmacro %}

{# DuckDB reads a deep stack of views faster than it could write them. Spark plans the whole stack again at each use. #}
{% macro view_or_stage() %}{{ return('quick_table' if target.type == 'spark' else 'quick_view') }}{% endmacro %}

{# A group's distinct texts, in order, with commas between. #}
{% macro comma_list(text) %}{{ return(adapter.dispatch('comma_list')(text)) }}{% endmacro %}
{% macro default__comma_list(text) -%}
    string_agg(distinct {{ text }}, ', ' order by {{ text }})
{%- endmacro %}
{% macro spark__comma_list(text) -%}
    array_join(array_sort(collect_set({{ text }})), ', ')
{%- endmacro %}

{# Null where working a value out fails. Spark does that itself, since cpue turns its ANSI mode off. #}
{% macro or_null(value) -%}
    {{ 'try' if target.type != 'spark' }}({{ value }})
{%- endmacro %}

{# A group's distinct values, in order, as a list. With no value it is null in DuckDB and empty in Spark. #}
{% macro sorted_list(value, condition='true') -%}
    array_sort(array_agg(distinct {{ value }}) filter (where {{ value }} is not null and {{ condition }}))
{%- endmacro %}

{#
A group's first, second or third quartile: the least value that so many quarters are at or below. DuckDB works out a
repeated aggregate once, so it holds the values once for all three.
#}
{% macro quartile(value, number) %}{{ return(adapter.dispatch('quartile')(value, number)) }}{% endmacro %}
{% macro default__quartile(value, number) -%}
    list_extract(quantile_disc({{ value }}, [0.25, 0.5, 0.75]), {{ number }})
{%- endmacro %}
{% macro spark__quartile(value, number) -%}
    percentile_disc({{ number / 4 }}) within group (order by {{ value }})
{%- endmacro %}
