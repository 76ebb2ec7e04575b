with records as {{ read_afresh() }} (
    select * from {{ ref('fishery_effort') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

placed as {{ read_afresh() }} (
    select
        fishery,
        vessel_id,
        start_latitude,
        start_longitude,
        catch_kg,
        catch_count
    from records
    where {{ has_position() }}
),

sizes as (
    select * from {{ ref('int_map_cell') }}
),

in_cells as (
    select
        placed.*,
        sizes.cell_deg,
        sizes.cell_width_deg,
        floor(placed.start_latitude / sizes.cell_deg + 1e-9) as cell_y,
        floor(placed.start_longitude / sizes.cell_width_deg + 1e-9) as cell_x
    from placed
    inner join sizes on placed.fishery = sizes.fishery
),

cells as (
    select
        fishery,
        cell_y,
        cell_x,
        cell_deg,
        cell_width_deg,
        count(*) as records,
        count(distinct vessel_id) as vessels,
        coalesce(sum(catch_kg), 0) as catch_kg,
        coalesce(sum(catch_count), 0) as catch_count
    from in_cells
    group by fishery, cell_y, cell_x, cell_deg, cell_width_deg
)

select
    cells.fishery,
    round(cells.cell_y * cells.cell_deg, 6) as latitude,
    round(cells.cell_x * cells.cell_width_deg, 6) as longitude,
    cells.cell_deg,
    cells.records,
    cells.vessels,
    case when fisheries.measure = 'weight' then cells.catch_kg / 1000 end as catch_t,
    case when fisheries.measure = 'number' then cells.catch_count end as catch_count,
    cells.cell_width_deg
from cells
inner join fisheries on cells.fishery = fisheries.fishery
