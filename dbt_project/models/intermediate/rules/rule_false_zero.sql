with rule as (
    {{ enabled_rule('false_zero') }}
),

catches as {{ read_afresh() }} (
    select * from {{ ref('stg_catch') }}
    where {{ any_row_has(source('raw', 'catch'), 'catch_count') }}
),

dropped as (
    select * from {{ ref('int_catch_dropped') }}
),

repeats as (
    select * from {{ ref('int_repeated_catch_rows') }}
),

-- A row speaks for itself, unless its event has other rows for the species.
doubtful as (
    select catches.* from catches
    left join repeats on catches.record_id = repeats.record_id
    anti join dropped on catches.record_id = dropped.record_id
    where repeats.record_id is not null or (catches.catch_kg = 0) <> (catches.catch_count = 0)
),

judged as (
    select
        *,
        {{ is_false_zero('catch_kg', 'catch_count', 'event_id, species') }} as is_unweighed,
        {{ is_false_zero('catch_count', 'catch_kg', 'event_id, species') }} as is_uncounted
    from doubtful
)

select {{ change('catch', 'judged', 'corrected', 'catch_kg') }}
from judged
cross join rule
where judged.is_unweighed
union all
select {{ change('catch', 'judged', 'corrected', 'catch_count') }}
from judged
cross join rule
where judged.is_uncounted
