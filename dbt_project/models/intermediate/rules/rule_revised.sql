{% set columns = reported_columns() %}

with rule as (
    {{ enabled_rule('revised') }}
),

all_effort as (
    select * from {{ ref('stg_effort') }}
),

standing as (
    {{ not_dropped(ref('int_repeated_event_rows'), ['superseded_version']) }}
),

event_rows as (
    select
        record_id,
        file_place,
        max(file_place) over (partition by event_id) as last_place,
        first_value(record_id) over (partition by event_id order by file_place desc, source_line asc) as standing_id
    from standing
),

effort as (
    select
        all_effort.*,
        event_rows.standing_id as _standing_id,
        event_rows.file_place < event_rows.last_place as _is_earlier
    from all_effort
    inner join event_rows on all_effort.record_id = event_rows.record_id
),

-- Another vessel on another day is another event that happens to have the id, which conflicting_event deals with.
pairs as (
    select
        {% for column in columns %}
            earlier.{{ adapter.quote(column) }} as old_{{ loop.index }},
            later.{{ adapter.quote(column) }} as new_{{ loop.index }},
        {% endfor %}
        earlier.record_id
    from effort as earlier
    inner join effort as later on earlier._standing_id = later.record_id
    where
        earlier._is_earlier
        and not coalesce(
            earlier.vessel_id <> later.vessel_id and cast(earlier.start_time as date) <> cast(later.start_time as date),
            false
        )
),

differences as (
    {% for column in columns %}
        select
            record_id,
            {{ loop.index }} as place,
            '{{ column }}' as column_name,
            cast(old_{{ loop.index }} as string) as old_value,
            cast(new_{{ loop.index }} as string) as new_value
        from pairs
        where old_{{ loop.index }} is distinct from new_{{ loop.index }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

catches as (
    select
        record_id,
        is_replaced,
        is_alone,
        case when is_counted then 'catch_count' else 'catch_kg' end as column_name,
        case when is_counted then catch_count else catch_kg end as amount,
        case when is_counted then other_count else other_kg end as other_amount
    from {{ ref('int_catch_revision') }}
)

-- A row is dropped once, with its first difference. Any others are listed as flags.
select
    'effort' as source_table,
    differences.record_id,
    rule.rule,
    case
        when differences.place = min(differences.place) over (partition by differences.record_id) then 'dropped'
        else 'flagged'
    end as action,
    differences.column_name,
    differences.old_value,
    differences.new_value
from differences
cross join rule
union all
-- A catch that the earlier file lacked has no old row to drop, so the new one is flagged.
select
    'catch' as source_table,
    catches.record_id,
    rule.rule,
    case when catches.is_replaced then 'dropped' else 'flagged' end as action,
    catches.column_name,
    cast(case when catches.is_replaced then catches.amount else catches.other_amount end as string) as old_value,
    cast(case when catches.is_replaced then catches.other_amount else catches.amount end as string) as new_value
from catches
cross join rule
where catches.amount is distinct from catches.other_amount and (catches.is_replaced or catches.is_alone)
