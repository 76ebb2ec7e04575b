select
    event_id,
    species,
    catch_kg,
    version_seqno,
    record_id,
    -- The last 12 bits of a record_id count the wide catch columns of one line.
    record_id - record_id % 4096 as line_record_id,
    source_file,
    source_line
from {{ source('raw', 'catch') }}
