with setting as (
    select * from {{ source('config', 'setting') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

subareas as (
    select distinct subarea from {{ ref('int_event_subarea') }}
),

with_subareas as (
    select distinct fisheries.fishery
    from fisheries
    inner join subareas on array_contains(fisheries.areas, {{ area_key('subareas.subarea') }})
)

-- Subareas and the method MB are worked out after grooming, and it may correct a depth, so no row is held to them.
-- Nor is it to a `where`, which reads groomed records.
select
    fisheries.fishery,
    fisheries.species_list,
    fisheries.fishery is null or fisheries.catch_basis = 'landed' as uses_landings,
    fisheries.first_year,
    fisheries.last_year,
    fisheries.exclude_years,
    fisheries.forms,
    fisheries.targets,
    fisheries.months,
    fisheries.exclude_areas,
    case when with_subareas.fishery is null then fisheries.areas end as areas,
    case
        when array_contains(fisheries.methods, 'MB') then fisheries.methods || split('MW,MPT,PRM', ',')
        else fisheries.methods
    end as methods,
    cast(null as double) as min_depth_m,
    cast(null as double) as max_depth_m
from setting  -- noqa: ST11
left join fisheries on true  -- setting has one row, so with no fishery this leaves one row of nulls
left join with_subareas on fisheries.fishery = with_subareas.fishery
