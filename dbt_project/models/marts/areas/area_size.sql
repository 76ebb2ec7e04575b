{{ config(meta={'empty_without': 'area'}) }}

with given as (
    select * from {{ source('raw', 'area') }}
),

edges as (
    select
        *,
        radians(to_longitude - from_longitude) as width,
        radians(from_latitude + to_latitude) / 2 as middle,
        radians(to_latitude - from_latitude) / 2 as half_rise
    from given
),

-- By Green's theorem, a ring on a unit sphere holds the integral of sin(latitude) d(longitude) around it. This is exact
-- for edges that are straight in degrees. The loader has made longitudes run on across the date line.
rings as (
    select
        name,
        case when hole_number > 0 then -1 else 1 end
        * abs(sum(width * sin(middle) * coalesce(sin(half_rise) / nullif(half_rise, 0), 1))) as steradians
    from edges
    group by name, file_id, feature, ring, hole_number
)

select
    min(name) as area,
    {{ area_key('name') }} as area_key,
    6371 * 6371 * sum(steradians) as area_km2
from rings
group by {{ area_key('name') }}
