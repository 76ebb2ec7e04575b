{{ config(materialized='quick_view') }}

with records as {{ read_afresh() }} (
    {{ described_records() }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

placed as {{ read_afresh() }} (
    select
        fishery,
        fishing_year,
        vessel_id,
        start_latitude,
        start_longitude,
        catch_kg,
        catch_count
    from records
    where {{ has_position() }} and fishing_year is not null
),

-- A period has fewer records than the whole, and a smaller map.
sizes as (
    select
        fishery,
        case when is_reporting_grid then 1 else 2 end * cell_deg as cell_deg,
        case when is_reporting_grid then 1 else 2 end * cell_width_deg as cell_width_deg
    from {{ ref('int_map_cell') }}
),

years as (
    select
        fishery,
        fishing_year,
        ntile(4) over (partition by fishery order by fishing_year) as period
    from placed
    group by fishery, fishing_year
),

periods as (
    select
        fishery,
        fishing_year,
        min(fishing_year) over (partition by fishery, period) as first_year,
        max(fishing_year) over (partition by fishery, period) as last_year,
        count(*) over (partition by fishery, period) as years
    from years
),

in_cells as (
    select
        placed.*,
        periods.first_year,
        periods.last_year,
        periods.years,
        sizes.cell_deg,
        sizes.cell_width_deg,
        floor(placed.start_latitude / sizes.cell_deg + 1e-9) as cell_y,
        floor(placed.start_longitude / sizes.cell_width_deg + 1e-9) as cell_x
    from placed
    inner join sizes on placed.fishery = sizes.fishery
    inner join periods on placed.fishery = periods.fishery and placed.fishing_year = periods.fishing_year
),

cells as (
    select
        fishery,
        first_year,
        last_year,
        years,
        round(cell_y * cell_deg, 6) as latitude,
        round(cell_x * cell_width_deg, 6) as longitude,
        cell_deg,
        cell_width_deg,
        count(*) as records,
        count(distinct vessel_id) as vessels,
        coalesce(sum(catch_kg), 0) as catch_kg,
        coalesce(sum(catch_count), 0) as catch_count
    from in_cells
    group by fishery, first_year, last_year, years, cell_y, cell_x, cell_deg, cell_width_deg
)

select
    cells.fishery,
    cells.first_year,
    cells.last_year,
    cells.years,
    cells.latitude,
    cells.longitude,
    cells.cell_deg,
    cells.cell_width_deg,
    cells.records,
    cells.vessels,
    case when fisheries.measure = 'weight' then cells.catch_kg / 1000 end as catch_t,
    case when fisheries.measure = 'number' then cells.catch_count end as catch_count
from cells
left join fisheries on cells.fishery = fisheries.fishery
