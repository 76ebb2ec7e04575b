{{ config(materialized=view_or_stage()) }}

with effort as (
    select * from {{ ref('fishery_effort') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

tows as (
    select
        effort.fishery,
        effort.vessel_id,
        effort.is_night,
        case when fisheries.measure = 'number' then 'catch_count' else 'catch_kg' end as catch_column,
        coalesce(effort.catch_kg, effort.catch_count) as caught,
        effort.duration_h,
        coalesce(effort.catch_kg, effort.catch_count) / nullif(effort.duration_h, 0) as caught_per_h,
        effort.bottom_depth_m,
        cast(effort.start_time as date) as fishing_day,
        cast(floor(effort.start_latitude / setting.crowding_cell_deg + 1e-9) as int) as cell_y,
        cast(floor(effort.start_longitude / setting.crowding_cell_deg + 1e-9) as int) as cell_x
    from effort
    cross join setting
    inner join fisheries on effort.fishery = fisheries.fishery
    where
        fisheries.resolution = 'event' and abs(effort.start_latitude) <= 90 and abs(effort.start_longitude) <= 360
        and effort.vessel_id is not null and effort.start_time is not null
),

shared_cells as (
    select
        fishery,
        fishing_day,
        cell_y,
        cell_x,
        count(distinct vessel_id) as vessels
    from tows
    group by fishery, fishing_day, cell_y, cell_x
    having count(distinct vessel_id) > 1
)

select
    tows.*,
    coalesce(shared_cells.vessels, 1) as vessels
from tows
left join shared_cells
    on
        tows.fishery = shared_cells.fishery and tows.fishing_day = shared_cells.fishing_day
        and tows.cell_y = shared_cells.cell_y and tows.cell_x = shared_cells.cell_x
