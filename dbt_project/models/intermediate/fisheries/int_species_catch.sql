{{ config(materialized='view') }}

select
    event_id,
    species,
    {{ total('catch_kg') }} as catch_kg
from {{ ref('groomed_catch') }}
where species in (select fisheries.species from {{ source('config', 'fishery') }} as fisheries)
group by event_id, species
