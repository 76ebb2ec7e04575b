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
),

ranked as (
    select
        mix.fishery,
        mix.record_id,
        mix.is_own,
        row_number() over (
            partition by mix.fishery, mix.record_id
            order by
                case when fisheries.reads_weight then mix.catch_kg else mix.catch_count end desc nulls last,
                mix.species asc
        ) as species_rank
    from mix
    inner join fisheries on mix.fishery = fisheries.fishery
)

select
    ranked.fishery,
    records.fishing_year,
    records.form_type,
    ranked.species_rank,
    count(*) as records
from ranked
inner join records on ranked.fishery = records.fishery and ranked.record_id = records.record_id
where ranked.is_own
group by ranked.fishery, records.fishing_year, records.form_type, ranked.species_rank
