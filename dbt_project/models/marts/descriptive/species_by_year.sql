{{ config(materialized='quick_view') }}

with by_vessel as (
    select * from {{ ref('int_vessel_species') }}
)

select
    fishery,
    fishing_year,
    species,
    cast(sum(records) as bigint) as records,
    count(vessel_id) as vessels,
    sum(catch_kg) / 1000 as catch_t,
    sum(catch_count) as catch_count
from by_vessel
group by fishery, fishing_year, species
