select
    event_id,
    species,
    catch_kg,
    version_seqno,
    record_id,
    source_file,
    source_line
from {{ source('raw', 'catch') }}
