{{ config(meta={'joins_as_written': true}) }}

-- Few events have more than one row, so the rules on identity need look only at these.
with effort as {{ read_afresh() }} (
    select * from {{ ref('stg_effort') }}
),

files as (
    select * from {{ source('config', 'source_order') }}
),

hashed as {{ read_afresh() }} (
    select
        event_id,
        hash(event_id) as row_hash
    from effort
),

-- Comparing hashes first spares grouping every event.
alike as (
    {{ repeated_hashes('hashed') }}
),

repeated as (
    select event_id from hashed
    where row_hash in (select alike.row_hash from alike)
    group by event_id
    having count(*) > 1
)

select
    effort.event_id,
    effort.version_seqno,
    effort.vessel_id,
    effort.start_time,
    effort.fishing_year,
    effort.month,
    effort.record_id,
    files.file_place,
    effort.source_line
from effort
inner join files on {{ file_of('effort') }} = files.file_id
where effort.event_id in (select repeated.event_id from repeated)
