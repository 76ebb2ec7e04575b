with rule as (
    {{ enabled_rule('position_outside_area') }}
),

effort as (
    select * from {{ ref('int_effort_corrected') }}
),

placed as (
    select
        effort.record_id,
        effort.start_latitude,
        effort.start_longitude,
        {{ area_key('effort.stat_area') }} as area_key
    from effort
    cross join rule
    where effort.stat_area is not null and effort.start_latitude is not null and effort.start_longitude is not null
),

rings as (
    select distinct
        area_key,
        west,
        width,
        south,
        north
    from {{ ref('int_polygon_edge') }}
),

-- Where a polygon has the area's name, a position far from the boxes round it is removed.
outside as (
    select
        placed.record_id,
        placed.start_latitude,
        placed.start_longitude
    from placed
    cross join rule
    inner join rings on placed.area_key = rings.area_key
    group by placed.record_id, placed.start_latitude, placed.start_longitude
    having min(111.2 * greatest(
        rings.south - placed.start_latitude,
        placed.start_latitude - rings.north,
        cos(radians(placed.start_latitude)) * least(
            {{ east_of('rings.west', 'placed.start_longitude') }} - rings.width,
            360 - {{ east_of('rings.west', 'placed.start_longitude') }}
        )
    )) > min(rule.max_distance_km)
),

-- Otherwise the area is known only from its other records, so a stray is flagged and no more.
cells as (
    select
        area_key,
        floor(start_latitude) as latitude,
        floor(start_longitude) as longitude,
        count(*) as records
    from placed
    where area_key not in (select rings.area_key from rings)
    group by area_key, floor(start_latitude), floor(start_longitude)
),

neighbours as (
    select
        cells.area_key,
        cells.latitude,
        cells.longitude,
        sum(others.records) as in_area,
        sum(case
            when
                {{ distance_km('cells.latitude', 'cells.longitude', 'others.latitude', 'others.longitude') }}
                <= rule.max_distance_km then others.records
        end) as nearby
    from cells
    cross join rule
    inner join cells as others on cells.area_key = others.area_key
    group by cells.area_key, cells.latitude, cells.longitude
),

-- Only an area that has most of its records close together can have strays. In an ocean, every record is far from most.
compact_areas as (
    select area_key from neighbours
    group by area_key
    having 2 * max(nearby) >= max(in_area)
)

{% for column in ['start_latitude', 'start_longitude'] %}
    select {{ change('effort', 'outside', 'corrected', column) }}
    from outside
    cross join rule
    union all
{% endfor %}
select
    {{ change(
        'effort', 'placed', 'flagged', 'start_latitude',
        old_value="concat(placed.start_latitude, ', ', placed.start_longitude)"
    ) }}
from placed
cross join rule
inner join neighbours
    on
        placed.area_key = neighbours.area_key
        and floor(placed.start_latitude) = neighbours.latitude
        and floor(placed.start_longitude) = neighbours.longitude
semi join compact_areas on placed.area_key = compact_areas.area_key
where neighbours.nearby <= 0.01 * neighbours.in_area or (neighbours.nearby = 1 and neighbours.in_area > 3)
