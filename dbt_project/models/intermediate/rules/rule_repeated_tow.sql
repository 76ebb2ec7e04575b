with rule as (
    {{ enabled_rule('repeated_tow') }}
),

effort as {{ read_afresh() }} (
    select * from {{ ref('int_effort_distinct') }}
),

timed as {{ read_afresh() }} (
    select
        effort.*,
        hash(
            effort.vessel_id, effort.start_time, effort.start_latitude, effort.start_longitude, effort.duration_h
        ) as row_hash
    from effort
    cross join rule
    where
        {{ has_clock_time('effort.start_time') }} and effort.start_latitude is not null
        and effort.vessel_id is not null
),

-- Comparing hashes first spares sorting every event.
alike as (
    {{ repeated_hashes('timed') }}
),

copies as (
    select
        timed.record_id,
        timed.event_id,
        first_value(timed.event_id) over (
            partition by
                timed.vessel_id, timed.start_time, timed.start_latitude, timed.start_longitude, timed.duration_h,
                timed.total_catch_kg
            order by timed.source_file, timed.source_line
        ) as original
    from timed
    where timed.row_hash in (select alike.row_hash from alike)
)

select {{ change('effort', 'copies', 'rule.action', old_value="concat('repeats event ', copies.original)") }}
from copies
cross join rule
where copies.event_id <> copies.original
