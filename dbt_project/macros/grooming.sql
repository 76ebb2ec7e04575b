{#
Each rule is a model that lists its changes, and the groomed tables are made by applying those lists. So the log
cannot differ from what was done.
#}

{# The rules of one stage of `grooming_stages`, in dbt_project.yml. #}
{% macro stage(name) %}
    {#- A unit test has only the inputs that it is given, so none of a project's own rules. #}
    {% if name == 'own' and model.resource_type == 'unit_test' %}{{ return([]) }}{% endif %}
    {% if name == 'own' %}{{ return(var('own_rules', env_var('CPUE_OWN_RULES', '').split())) }}{% endif %}
    {{ return(var('grooming_stages')[name]) }}
{% endmacro %}

{% macro all_rules() %}
    {% set rules = [] %}
    {% for name in var('grooming_stages') %}{% do rules.extend(stage(name)) %}{% endfor %}
    {{ return(rules) }}
{% endmacro %}

{# The changes of several rules, each with its rule's position in the order. #}
{% macro changes_of(rules) -%}
    {%- set order, own = all_rules(), stage('own') -%}
    {%- for name in rules %}
        select *, {{ order.index(name) + 1 }} as position
        {%- if name in own %} from {{ ref('int_own_change') }} where rule = '{{ name }}'
        {%- else %} from {{ ref('rule_' ~ name) }}
        {%- endif %}
        {{- ' union all' if not loop.last }}
    {%- endfor %}
{%- endmacro %}

{# A query for a rule's settings. It has no row if the rule is off, so a rule that joins it then lists nothing. #}
{% macro enabled_rule(name) -%}
    select * from {{ source('config', 'grooming_rule') }}
    where rule = '{{ name }}' and is_enabled
{%- endmacro %}

{#
The columns in which every rule lists a change, for a select that joins `record` to `rule`.

table      effort, catch or landing.
action     dropped, corrected, imputed or flagged. Or rule.action, where the rule's settings choose.
column     The column at fault, if there is one.
old_value  SQL for what the log shows of the record. Unless it is given, that is the column's value.
new_value  SQL for the value that takes its place. A correction without one removes the value.
#}
{% macro change(table, record, action, column=none, old_value=none, new_value='null') -%}
    '{{ table }}' as source_table,
    {{ record }}.record_id,
    rule.rule,
    {% if action == 'rule.action' %}rule.action{% else %}'{{ action }}'{% endif %} as action,
    {% if column %}'{{ column }}'{% else %}cast(null as string){% endif %} as column_name,
    cast({{ old_value or (record ~ '.' ~ column if column else 'null') }} as string) as old_value,
    cast({{ new_value }} as string) as new_value
{%- endmacro %}

{# A query for the rows of a model or CTE that none of these rules drops. #}
{% macro not_dropped(records, rules) -%}
    select records.* from {{ records }} as records
    anti join (
        select record_id from ({{ changes_of(rules) }}) as listed
        where action = 'dropped'
    ) as dropped on records.record_id = dropped.record_id
{%- endmacro %}

{#
A query for the rows of the CTE `records`, with the new values that the CTE `changes` lists for them. `columns` are those
that may change: each with its type, or just a list if all are numbers.
#}
{% macro with_corrections(records, changes, columns) -%}
    select
        {%- for column in columns %}
            case
                when corrections._has_{{ column }} then corrections._new_{{ column }}
                else records.{{ adapter.quote(column) }}
            end as {{ adapter.quote(column) }},
        {%- endfor %}
        records.* {{ exclude_columns(columns) }}
    from {{ records }} as records
    left join (
        select
            {%- for column in columns %}
                {%- set type = columns[column] if columns is mapping else 'double' %}
                bool_or(column_name = '{{ column }}') as _has_{{ column }},
                cast(max(case when column_name = '{{ column }}' then new_value end) as {{ type }}) as _new_{{ column }},
            {%- endfor %}
            record_id
        from {{ changes }}
        where action in ('corrected', 'imputed')
        group by record_id
    ) as corrections on records.record_id = corrections.record_id
{%- endmacro %}

{# What a project's own rule may correct, with each column's type. An event keeps its ids, form and dates. #}
{% macro correctable_columns() %}
    {% set fixed = [
        'event_id', 'vessel_id', 'trip_id', 'form_type', 'version_seqno', 'start_time', 'end_time', 'fishing_year',
        'month', 'total_catch_kg', 'record_id', 'file_id', 'source_file', 'source_line',
    ] + worked_out_columns() %}
    {% set types = {} %}
    {% for column in raw_columns('effort') if column.name not in fixed %}
        {% do types.update({column.name: 'double' if 'double' in column.dtype | lower else 'string'}) %}
    {% endfor %}
    {{ return(types) }}
{% endmacro %}

{# Forms on which a row is one tow. #}
{% macro is_tow_form(record) -%}
    coalesce({{ record }}.form_type in ('TCEPR', 'TCER', 'ERS'), false)
{%- endmacro %}

{# New Zealand's forms, by the names that we store and by the codes of its extracts. #}
{% macro is_new_zealand_form(form) -%}
    coalesce({{ form }} in (
        'TCEPR', 'TCP', 'TCER', 'TCE', 'CELR', 'CEL', 'LCER', 'LCE', 'LTCER', 'LTC', 'NCELR', 'NCE', 'TLCER', 'TUN',
        'SJCER', 'SJC', 'PCELR', 'PCE', 'ECER', 'HCE', 'HTC', 'HLC', 'HTU', 'HSJ'
    ) or {{ form }} like 'ERS%', false)
{%- endmacro %}

{# Whether a record is one tow, as far as its form, gear and count can tell. #}
{% macro is_one_tow(record) -%}
    (
        coalesce({{ record }}.gear, 'trawl') = 'trawl'
        and coalesce({{ record }}.form_type, '') <> 'CELR'
        and ({{ is_tow_form(record) }} or coalesce({{ record }}.effort_count, 1) = 1)
    )
{%- endmacro %}

{# Whether a record is known to be no more than one tow, set or day. Any other may be a trip's or a month's total. #}
{% macro is_single(record) -%}
    case
        when {{ is_tow_form(record) }} then true
        when {{ record }}.form_type in ('CELR', 'LCER', 'LCE', 'LTCER', 'LTC', 'NCELR', 'NCE') then true
        when {{ record }}.form_type like 'ERS%' or {{ record }}.effort_count = 1 then true
        when {{ has_clock_time(record ~ '.start_time') }} and {{ has_clock_time(record ~ '.end_time') }}
            then {{ elapsed_hours(record) }} <= 24
        else false
    end
{%- endmacro %}
