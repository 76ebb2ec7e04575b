{{ config(materialized='view', post_hook="{{ document_covariates() }}") }}

with effort as (
    select * from {{ ref('groomed_effort') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

catches as (
    select
        event_id,
        species,
        -- One unknown weight makes the total unknown; it must not pass for a zero.
        case when count(catch_kg) = count(*) then sum(catch_kg) end as catch_kg
    from {{ ref('stg_catch') }}
    where species in (select fisheries.species from fisheries)
    group by event_id, species
)

select
    fisheries.fishery,
    effort.*,
    case when catches.event_id is null then 0 else catches.catch_kg end as catch_kg
from effort
inner join fisheries
    on effort.fishing_year between coalesce(fisheries.first_year, 0) and coalesce(fisheries.last_year, 9999)
left join catches on effort.event_id = catches.event_id and fisheries.species = catches.species
where effort.vessel_id is not null
