{{ config(meta={'joins_as_written': true}) }}

-- A value out of range takes the median of the vessel's good values on that form and method, or else the fleet's. If
-- there are none, or the range allows no median, it becomes missing.
with rule as (
    {{ enabled_rule('out_of_range') }}
),

ranges as (
    select * from {{ source('config', 'grooming_range') }}
),

effort as {{ read_afresh() }} (
    select
        {% for column in ranged_columns() %}
            records.{{ column }},
        {% endfor %}
        records.record_id,
        records.vessel_id,
        records.gear,
        coalesce(records.form_type, '') as form_type,
        coalesce(records.method, '') as method,
        {{ is_single('records') }} as is_single
    from {{ ref('int_effort_corrected') }} as records
),

kinds as (
    select
        {% for column in ranged_columns() %}
            min({{ column }}) as least_{{ column }},
            max({{ column }}) as most_{{ column }},
        {% endfor %}
        form_type,
        method,
        gear,
        is_single
    from effort
    group by form_type, method, gear, is_single
),

-- For each kind of record, the first range of each column that matches it.
limits as (
    select
        {% for column in ranged_columns() %}
            {% for limit in ['lowest', 'highest', 'takes_median'] %}
                min_by(ranges.{{ limit }}, case when ranges.column_name = '{{ column }}' then ranges.position end)
                    as {{ column }}_{{ limit }},
            {% endfor %}
        {% endfor %}
        kinds.form_type,
        kinds.method,
        kinds.is_single
    from kinds
    cross join rule
    inner join ranges
        on
            {{ listed('kinds.form_type', 'ranges.forms') }} and {{ listed('kinds.method', 'ranges.methods') }}
            and (ranges.gear is null or kinds.gear = ranges.gear) and (kinds.is_single or not ranges.needs_single)
    group by kinds.form_type, kinds.method, kinds.is_single
),

-- The extremes show which forms and methods have a fault. No other record is looked at again.
doubtful as (
    select distinct
        kinds.form_type,
        kinds.method
    from kinds
    inner join limits
        on kinds.form_type = limits.form_type and kinds.method = limits.method and kinds.is_single = limits.is_single
    where
        false
        {% for column in ranged_columns() %}
            or kinds.least_{{ column }} < limits.{{ column }}_lowest
            or kinds.most_{{ column }} > limits.{{ column }}_highest
        {% endfor %}
),

doubtful_limits as (
    select limits.* from limits
    inner join doubtful on limits.form_type = doubtful.form_type and limits.method = doubtful.method
),

judged as {{ read_afresh() }} (
    select
        {% for column in ranged_columns() %}
            effort.{{ column }} between limits.{{ column }}_lowest and limits.{{ column }}_highest
                as {{ column }}_is_plausible,
            limits.{{ column }}_takes_median,
        {% endfor %}
        effort.*
    from effort
    inner join doubtful_limits as limits
        on effort.form_type = limits.form_type and effort.method = limits.method and effort.is_single = limits.is_single
),

faulty_records as (
    select * from judged
    where
        false
        {% for column in ranged_columns() %}
            or not {{ column }}_is_plausible
        {% endfor %}
),

faults as (
    {% for column in ranged_columns() %}
        select
            record_id,
            vessel_id,
            form_type,
            method,
            '{{ column }}' as column_name,
            {{ column }} as reading,
            {{ column }}_takes_median as takes_median
        from faulty_records
        where not {{ column }}_is_plausible
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

vessel_medians as (
    {{ plausible_medians('judged', 'faults', ['vessel_id', 'form_type', 'method']) }}
),

by_vessel as (
    select
        faults.*,
        case faults.column_name
            {% for column in ranged_columns() %}
                when '{{ column }}' then medians.{{ column }}
            {% endfor %}
        end as vessel_median
    from faults
    left join vessel_medians as medians
        on
            faults.vessel_id = medians.vessel_id and faults.form_type = medians.form_type
            and faults.method = medians.method
),

unreplaced as (
    select * from by_vessel
    where vessel_median is null
),

fleet_medians as (
    {{ plausible_medians('judged', 'unreplaced', ['form_type', 'method']) }}
),

replacements as (
    select
        by_vessel.record_id,
        by_vessel.column_name,
        by_vessel.reading,
        case
            when not by_vessel.takes_median then null
            when by_vessel.vessel_median is not null then by_vessel.vessel_median
            {% for column in ranged_columns() %}
                when by_vessel.column_name = '{{ column }}' then medians.{{ column }}
            {% endfor %}
        end as replacement
    from by_vessel
    left join fleet_medians as medians on by_vessel.form_type = medians.form_type and by_vessel.method = medians.method
)

select
    'effort' as source_table,
    replacements.record_id,
    rule.rule,
    case when replacements.replacement is null then 'corrected' else 'imputed' end as action,
    replacements.column_name,
    cast(replacements.reading as string) as old_value,
    cast(replacements.replacement as string) as new_value
from replacements
cross join rule
