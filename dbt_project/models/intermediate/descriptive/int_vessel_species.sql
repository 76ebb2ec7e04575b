{{ config(materialized='quick_view') }}

{% set mix, catches = ref('species_mix'), ref('int_event_catch') %}

with records as (
    {{ described_records() }}
),

caught as (
    select
        records.fishery,
        records.fishing_year,
        records.vessel_id,
        catches.species,
        catches.catch_kg,
        catches.catch_count
    from records
    {% if any_row(source('config', 'fishery')) %}
        inner join {{ mix }} as catches on records.fishery = catches.fishery and records.record_id = catches.record_id
    {% else %}
        inner join {{ catches }} as catches on records.event_id = catches.event_id
    {% endif %}
)

select
    fishery,
    fishing_year,
    vessel_id,
    species,
    count(*) as records,
    sum(catch_kg) as catch_kg,
    sum(catch_count) as catch_count
from caught
group by fishery, fishing_year, vessel_id, species
