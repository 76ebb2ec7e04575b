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
    {% for setting in ['resolution', 'measure', 'is_derived'] + event_filter_settings() + record_filter_settings() %}
        fisheries.{{ setting }} as _{{ setting }},
    {% endfor %}
    effort.*,
    case
        when fisheries.catch_basis = 'landed' then allocated.landed_kg
        when not fisheries.reads_weight or unmeasured.lacks_weight then null
        when catches.event_id is not null then catches.catch_kg
        else 0
    end as catch_kg,
    case
        when not fisheries.reads_number or unmeasured.lacks_number then null
        when catches.event_id is not null then catches.catch_count
        else 0
    end as catch_count
from effort
cross join fisheries
left join catches
    on effort.event_id = catches.event_id and fisheries.species = catches.species
left join allocated
    on effort.event_id = allocated.event_id and fisheries.species = allocated.species
left join unmeasured
    on
        fisheries.fishery = unmeasured.fishery and {{ file_of('effort') }} = unmeasured.file_id
        and effort.fishing_year = unmeasured.fishing_year
