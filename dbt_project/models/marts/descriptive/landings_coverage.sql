{{ config(meta={'empty_without': 'landing'}) }}

with effort as (
    select * from {{ ref('groomed_effort') }}
),

catches as (
    select * from {{ ref('groomed_catch') }}
),

landings as (
    select * from {{ ref('groomed_landing') }}
),

records as (
    select * from {{ ref('fishery_effort') }}
),

summary as (
    select * from {{ ref('fishery_summary') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

wanted as (
    {{ fishery_species() }}
),

estimated_trips as (
    select distinct
        effort.trip_id,
        wanted.fishery
    from effort
    inner join catches on effort.event_id = catches.event_id
    inner join wanted on catches.species = wanted.species_code
    where
        coalesce(catches.catch_kg, catches.catch_count, 1) > 0
        and effort.trip_id in (select landings.trip_id from landings)
),

unestimated_trips as (
    select distinct
        records.fishery,
        records.trip_id
    from records
    left join estimated_trips
        on records.trip_id = estimated_trips.trip_id and records.fishery = estimated_trips.fishery
    where
        estimated_trips.trip_id is null
        and records.trip_id in (select landings.trip_id from landings)
),

landed as (
    select
        fisheries.fishery,
        landings.fishing_year,
        case when min(fisheries.measure) = 'weight' then 0 end as no_catch_t,
        sum(landings.green_weight_kg) / 1000 as landed_t,
        sum(case when unestimated_trips.trip_id is null then 0 else landings.green_weight_kg end) / 1000
            as unestimated_t
    from landings
    inner join wanted on landings.species = wanted.species_code
    inner join fisheries on wanted.fishery = fisheries.fishery
    left join unestimated_trips
        on fisheries.fishery = unestimated_trips.fishery and landings.trip_id = unestimated_trips.trip_id
    where
        {{ listed('landings.fishstock', 'fisheries.fishstocks') }}
        and {{ in_years('landings') }}
    group by fisheries.fishery, landings.fishing_year
)

select
    landed.fishery,
    landed.fishing_year,
    landed.landed_t,
    landed.unestimated_t,
    coalesce(summary.catch_t, landed.no_catch_t) as catch_t,
    coalesce(summary.catch_t, landed.no_catch_t) / nullif(landed.landed_t, 0) as share_of_landings,
    coalesce(summary.core_catch_t, landed.no_catch_t) / nullif(landed.landed_t, 0) as core_share_of_landings
from landed
left join summary
    on landed.fishery = summary.fishery and landed.fishing_year = summary.fishing_year
