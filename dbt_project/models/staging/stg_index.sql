select
    series,
    lower(kind) as kind,
    species,
    age,
    year,
    value,
    cv,
    gear,
    record_id,
    source_file,
    source_line
from {{ source('raw', 'index') }}
where value is not null
