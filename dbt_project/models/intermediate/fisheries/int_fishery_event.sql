{{ config(materialized='quick_view') }}

with effort as (
    select * from {{ ref('groomed_effort') }}
),

catches as (
    select * from {{ ref('int_species_catch') }}
),

allocated as (
    select * from {{ ref('allocated_catch') }}
),

unmeasured as (
    select * from {{ ref('int_other_measure') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
)

select
    fisheries.fishery,
    {% for setting in ['resolution', 'measure'] + record_filter_settings() %}
        fisheries.{{ setting }} as _{{ setting }},
    {% endfor %}
    effort.*,
    case
        when fisheries.catch_basis = 'landed' then allocated.landed_kg
        when fisheries.measure = 'number' then null
        when catches.event_id is not null then catches.catch_kg
        when unmeasured.fishery is null then 0
    end as catch_kg,
    case
        when fisheries.measure = 'weight' then null
        when catches.event_id is not null then catches.catch_count
        when unmeasured.fishery is null then 0
    end as catch_count
from effort
inner join fisheries
    on {{ fishery_filter('effort', level='event') }}
left join catches
    on effort.event_id = catches.event_id and fisheries.species = catches.species
left join allocated
    on effort.event_id = allocated.event_id and fisheries.species = allocated.species
left join unmeasured
    on
        fisheries.fishery = unmeasured.fishery and {{ file_of('effort') }} = unmeasured.file_id
        and effort.fishing_year = unmeasured.fishing_year
