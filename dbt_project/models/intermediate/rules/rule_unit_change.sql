with rule as (
    {{ enabled_rule('unit_change') }}
),

steps as (
    select * from {{ ref('int_unit_step') }}
),

catches as (
    select * from {{ ref('stg_catch') }}
),

effort as (
    select * from {{ ref('int_effort_corrected') }}
    where fishing_year in (select steps.fishing_year from steps)
),

readings as (
    {% for column in screened_measures() %}
        select
            'effort' as source_table,
            effort.record_id,
            '{{ column }}' as column_name,
            effort.{{ column }} as reading,
            {{ kind_of_record('effort') }} as kind,
            '' as catch_kind,
            effort.vessel_id,
            effort.fishing_year
        from effort
        union all
    {% endfor %}
    select
        'catch' as source_table,
        catches.record_id,
        'catch_kg' as column_name,
        catches.catch_kg as reading,
        {{ kind_of_record('effort') }} as kind,
        {{ kind_of_catch('effort', 'catches') }} as catch_kind,
        effort.vessel_id,
        effort.fishing_year
    from catches
    inner join effort on catches.event_id = effort.event_id
)

-- In the year of the change a vessel has both units, and each record is judged by its own value.
select distinct
    readings.source_table,
    readings.record_id,
    rule.rule,
    'flagged' as action,
    readings.column_name,
    cast(readings.reading as string) as old_value,
    cast(null as string) as new_value
from readings
cross join rule
inner join steps
    on
        readings.column_name = steps.column_name and readings.kind = steps.kind
        and readings.catch_kind = steps.catch_kind and {{ file_of('readings') }} = steps.file_id
        and readings.vessel_id is not distinct from steps.vessel_id and readings.fishing_year = steps.fishing_year
where
    readings.reading > 0
    and (steps.is_whole or ({{ log_of('readings.reading') }} - steps.log_midpoint) / steps.log_step > 0)
