{{ config(meta={'empty_without': 'index'}) }}

select
    series,
    lower(kind) as kind,
    species,
    age,
    year,
    value,
    cv,
    gear,
    coalesce(season_start, season_end) as season_start,
    coalesce(season_end, season_start) as season_end,
    record_id,
    source_file,
    source_line
from {{ source('raw', 'index') }}
where value is not null
