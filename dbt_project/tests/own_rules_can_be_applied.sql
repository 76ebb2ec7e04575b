{# Described here, since dbt warns of a description in tests.yml for a test that is not enabled. #}
{% set description = 'A rule in models/rules lists a change that cannot be made.' %}
{{ config(enabled=stage('own') | length > 0, meta={'description': description}) }}

{% set columns = correctable_columns() %}

with listed as (
    select
        *,
        count(*) over (partition by record_id, action, column_name) as corrections,
        count(*) over (partition by record_id, action, rule) as rows_of_rule
    from {{ ref('int_own_listed') }}
),

records as (
    {% for table in ['effort', 'catch', 'landing'] %}
        select
            '{{ table }}' as source_table,
            record_id,
            source_file,
            source_line
        from {{ source('raw', table) }}
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

-- In any other file, effort is worked out from the gear's own column, which would undo a correction.
files_with_effort as (
    select distinct file_id from {{ source('raw', 'effort') }}
    where effort is not null
),

judged as (
    select
        listed.rule,
        records.source_file,
        records.source_line,
        listed.column_name,
        listed.new_value,
        case
            when records.record_id is null then 'record_id is not one of stg_effort, stg_catch or stg_landing'
            when coalesce(listed.action, '') not in ('dropped', 'corrected', 'flagged')
                then 'action must be dropped, corrected or flagged'
            when listed.action = 'dropped' and listed.rows_of_rule > 1 then 'the rule drops this record twice'
            when listed.action <> 'corrected' then null
            when records.source_table <> 'effort' then 'only a record of stg_effort can be corrected'
            when not listed.gives_values then 'a correction needs a new_value'
            when coalesce(listed.column_name, '') not in ('{{ columns | join("', '") }}')
                then 'column_name is not a column that can be corrected'
            when listed.column_name = 'effort' and files_with_effort.file_id is null
                then 'this file has no effort column, so correct duration_h, hooks, net_length_m or pot_lifts'
            when listed.corrections > 1 then 'this value is corrected more than once'
            {% for name, type in columns.items() if type == 'double' %}
                when
                    listed.column_name = '{{ name }}' and listed.new_value is not null
                    and not coalesce(isfinite(try_cast(listed.new_value as double)), false)
                    then 'new_value is not a number'
            {% endfor %}
        end as problem
    from listed
    left join records on listed.record_id = records.record_id
    left join files_with_effort on {{ file_of('records') }} = files_with_effort.file_id
)

select * from judged
where problem is not null
