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
    {% for setting in ['resolution', 'measure', 'targets', 'areas', 'exclude_areas', 'min_depth_m', 'max_depth_m'] %}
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
    on effort.fishing_year between coalesce(fisheries.first_year, 0) and coalesce(fisheries.last_year, 9999)
left join catches
    on effort.event_id = catches.event_id and fisheries.species = catches.species
left join allocated
    on effort.event_id = allocated.event_id and fisheries.species = allocated.species
left join unmeasured
    on
        fisheries.fishery = unmeasured.fishery and {{ file_of('effort') }} = unmeasured.file_id
        and effort.fishing_year = unmeasured.fishing_year
where
    (fisheries.exclude_years is null or not array_contains(fisheries.exclude_years, effort.fishing_year))
    and {{ listed('effort.form_type', 'fisheries.forms') }}
    and {{ listed('effort.method', 'fisheries.methods') }}
    and {{ listed('effort.month', 'fisheries.months') }}
