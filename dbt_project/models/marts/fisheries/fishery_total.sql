{{ config(materialized='quick_view') }}

with years as (
    select * from {{ ref('fishery_summary') }}
),

vessel_years as (
    select * from {{ ref('vessel_year') }}
),

-- A vessel that fished in several years counts once, so these are not the sums of the yearly counts.
fleets as (
    select
        fishery,
        count(distinct vessel_id) as vessels,
        count(distinct case when is_core then vessel_id end) as core_vessels
    from vessel_years
    group by fishery
)

select
    years.fishery,
    min(years.fishing_year) as first_year,
    max(years.fishing_year) as last_year,
    cast(sum(years.records) as bigint) as records,
    sum(years.catch_t) as catch_t,
    coalesce(max(fleets.vessels), 0) as vessels,
    cast(sum(years.core_records) as bigint) as core_records,
    sum(years.core_catch_t) as core_catch_t,
    coalesce(max(fleets.core_vessels), 0) as core_vessels,
    sum(years.catch_count) as catch_count,
    sum(years.core_catch_count) as core_catch_count
from years
left join fleets on years.fishery = fleets.fishery
group by years.fishery
