{{ config(meta={'empty_without': 'area'}) }}

with edges as (
    select
        *,
        min(from_longitude) over (partition by file_id, feature, ring) as west,
        max(from_longitude) over (partition by file_id, feature, ring) as east,
        min(from_latitude) over (partition by file_id, feature, ring) as south,
        max(from_latitude) over (partition by file_id, feature, ring) as north
    from {{ source('raw', 'area') }}
)

select
    record_id,
    dense_rank() over (order by source_file, file_id, feature) as polygon,
    name,
    {{ area_key('name') }} as area_key,
    west,
    round(east - west, 9) as width,
    south,
    north,
    round(from_longitude - west, 9) as from_x,
    from_latitude as from_y,
    round(to_longitude - west, 9) as to_x,
    to_latitude as to_y
from edges
where from_latitude <> to_latitude
