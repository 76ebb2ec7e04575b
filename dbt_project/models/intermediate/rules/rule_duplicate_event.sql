with rule as (
    {{ enabled_rule('duplicate_event') }}
),

standing as (
    {{ not_dropped(ref('int_repeated_event_rows'), ['superseded_version', 'revised', 'conflicting_event']) }}
),

copies as (
    select
        record_id,
        row_number() over (
            partition by event_id
            order by
                fishing_year is null asc, vessel_id is null asc, start_time is null asc, month is null asc,
                file_place desc, source_line asc, record_id asc
        ) as copy_number
    from standing
)

select {{ change('effort', 'copies', 'dropped') }}
from copies
cross join rule
where copies.copy_number > 1
