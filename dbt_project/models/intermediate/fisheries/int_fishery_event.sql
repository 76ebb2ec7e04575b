{{ config(materialized='view', meta={'has_covariates': true}) }}

with fisheries as (
    select * from {{ source('config', 'fishery') }}
)

select
    fisheries.fishery,
    effort.*,
    case
        when fisheries.catch_basis = 'landed' then allocated.landed_kg
        when catches.event_id is null then 0
        else catches.catch_kg
    end as catch_kg
from {{ ref('groomed_effort') }} as effort
inner join fisheries
    on effort.fishing_year between coalesce(fisheries.first_year, 0) and coalesce(fisheries.last_year, 9999)
left join {{ ref('int_species_catch') }} as catches
    on effort.event_id = catches.event_id and fisheries.species = catches.species
left join {{ ref('allocated_catch') }} as allocated
    on effort.event_id = allocated.event_id and fisheries.species = allocated.species
where
    effort.vessel_id is not null
    and {{ listed('effort.form_type', 'fisheries.forms') }}
    and {{ listed('effort.method', 'fisheries.methods') }}
    and {{ listed('effort.month', 'fisheries.months') }}
