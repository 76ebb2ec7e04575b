-- A view, since a check reads it only once a cheaper tally has raised a doubt.
{{ config(materialized='quick_view') }}

with mix as (
    select * from {{ ref('species_mix') }}
),

records as (
    select * from {{ ref('fishery_effort') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
)

select
    mix.fishery,
    mix.fishing_year,
    records.form_type,
    mix.species,
    count(*) as records,
    coalesce(sum(case when fisheries.reads_weight then mix.catch_kg else mix.catch_count end), 0) as amount
from mix
inner join records on mix.fishery = records.fishery and mix.record_id = records.record_id
inner join fisheries on mix.fishery = fisheries.fishery
group by mix.fishery, mix.fishing_year, records.form_type, mix.species
