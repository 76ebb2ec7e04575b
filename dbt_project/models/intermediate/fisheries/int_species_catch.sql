{{ config(materialized=view_or_stage()) }}

{% set has_lists = any_row(source('config', 'fishery'), 'not array_contains(species_list, species)') %}

with wanted as (
    {{ fishery_species() }}
),

lists as (
    select distinct
        species,
        species_code
    from wanted
    where species <> species_code
),

catches as {{ read_afresh() }} (
    select * from {{ ref('groomed_catch') }}
    where species in (select wanted.species_code from wanted)
),

by_species as {{ read_afresh() }} (
    {{ by_event_and_species('catches') }}
)

select * from by_species
union all
select
    by_species.event_id,
    lists.species,
    {{ total('by_species.catch_kg') }} as catch_kg,
    {{ total('by_species.catch_count') }} as catch_count
from by_species
inner join lists on by_species.species = lists.species_code
where {{ has_lists }}
group by by_species.event_id, lists.species
