with catches as (
    select * from {{ source('raw', 'catch') }}
),

spellings as (
    select * from {{ ref('stg_id_spelling') }}
    where column_name = 'event_id'
)

select
    coalesce(spellings.full_id, catches.event_id) as event_id,
    catches.species,
    catches.catch_kg,
    catches.catch_count,
    catches.version_seqno,
    catches.record_id,
    -- The last 12 bits of a record_id count the wide catch columns of one line. This clears them.
    catches.record_id & -4096 as line_record_id,
    catches.source_file,
    catches.source_line
from catches
left join spellings on catches.event_id = spellings.given_id
