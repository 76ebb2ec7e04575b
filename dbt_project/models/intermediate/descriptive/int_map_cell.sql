{% set grids = [0.25, 0.5, 1, 2, 5, 10] %}

with records as {{ read_afresh() }} (
    {{ described_records() }}
),

placed as {{ read_afresh() }} (
    select
        fishery,
        start_latitude,
        start_longitude
    from records
    where {{ has_position() }}
),

spreads as (
    select
        fishery,
        count(*) as records,
        greatest(stddev_pop(start_latitude), stddev_pop(start_longitude)) as degrees,
        min(start_latitude) = max(start_latitude) as is_one_row,
        min(start_longitude) = max(start_longitude) as is_one_column
    from placed
    group by fishery
),

-- The corners and centres of every grid are at whole eighths of a degree.
round_positions as (
    select
        fishery,
        start_latitude,
        start_longitude,
        count(*) as records
    from placed
    where 8 * start_latitude = floor(8 * start_latitude) and 8 * start_longitude = floor(8 * start_longitude)
    group by fishery, start_latitude, start_longitude
),

grids as (
    {% for size in grids %}
        select cast({{ size }} as double) as size
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

along_axes as (
    {% for axis in ['latitude', 'longitude'] %}
        select
            round_positions.fishery,
            '{{ axis }}' as axis,
            grids.size,
            round_positions.start_{{ axis }} as degrees,
            (round_positions.start_{{ axis }} + 360) % grids.size / grids.size as place_in_cell,
            round_positions.records
        from round_positions
        cross join grids
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

-- A grid fits an axis if nearly all records are on its lines, or nearly all are half way between them.
fitting as (
    select
        along_axes.fishery,
        along_axes.axis,
        along_axes.size
    from along_axes
    inner join spreads on along_axes.fishery = spreads.fishery
    where along_axes.place_in_cell in (0, 0.5)
    group by along_axes.fishery, along_axes.axis, along_axes.size, along_axes.place_in_cell, spreads.records
    having sum(along_axes.records) >= 0.95 * spreads.records and min(along_axes.degrees) < max(along_axes.degrees)
),

coarsest as (
    select
        fishery,
        max(case when axis = 'latitude' then size end) as height,
        max(case when axis = 'longitude' then size end) as width
    from fitting
    group by fishery
),

choices as (
    select
        spreads.fishery,
        coalesce(coarsest.height, case when spreads.is_one_row then coarsest.width end) as height,
        coalesce(coarsest.width, case when spreads.is_one_column then coarsest.height end) as width,
        cast(case
            when spreads.degrees < 1 then 0.1 when spreads.degrees < 4 then 0.2 when spreads.degrees < 10 then 0.5
            else 2
        end as double) as usual
    from spreads
    left join coarsest on spreads.fishery = coarsest.fishery
),

-- A grid that is far finer than suits the map would be drawn as specks.
chosen as (
    select
        *,
        coalesce(2 * height >= usual and 2 * width >= usual, false) as is_reporting_grid
    from choices
)

select
    fishery,
    is_reporting_grid,
    case when is_reporting_grid then height else usual end as cell_deg,
    case when is_reporting_grid then width else usual end as cell_width_deg
from chosen
