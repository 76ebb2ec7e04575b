-- Few species have more than one row in an event, so the rules on repeats need look only at these.
with standing as {{ read_afresh() }} (
    {{ not_dropped(ref('stg_catch'), ['superseded_version']) }}
),

repeats as (
    select * from {{ ref('int_repeated_event_rows') }}
),

files as (
    select * from {{ source('config', 'source_order') }}
),

long_rows as (
    select * from standing
    where record_id = line_record_id
),

-- A wide column has one value to a line, so can repeat only with its event or in a catch file.
wide_rows as (
    select * from standing
    where
        record_id <> line_record_id
        and event_id in (
            select repeats.event_id from repeats
            union all
            select long_rows.event_id from long_rows
        )
),

catches as (
    select * from long_rows
    union all
    select * from wide_rows
),

hashed as (
    select hash(event_id, species) as row_hash from catches
),

-- Comparing hashes first spares sorting every catch.
alike as (
    {{ repeated_hashes('hashed') }}
)

select
    catches.*,
    files.file_place
from catches
inner join files on {{ file_of('catches') }} = files.file_id
where hash(catches.event_id, catches.species) in (select alike.row_hash from alike)
