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

repeats as (
    select * from {{ ref('int_repeated_catch_rows') }}
),

by_file as (
    select
        catches.event_id,
        catches.species,
        {{ total('catches.catch_kg') }} as catch_kg,
        {{ total('catches.catch_count') }} as catch_count,
        count(catches.catch_kg) = 0 and count(repeats.catch_count) > 0 as is_only_counted,
        count(catches.catch_count) = 0 and count(repeats.catch_kg) > 0 as is_only_weighed
    from catches
    inner join repeats on catches.record_id = repeats.record_id
    group by catches.event_id, catches.species, {{ file_of('catches') }}
),

-- Only the few rows that are known to repeat need grouping.
by_species as {{ read_afresh() }} (
    select
        catches.event_id,
        catches.species,
        catches.catch_kg,
        catches.catch_count
    from catches
    anti join repeats on catches.record_id = repeats.record_id
    union all
    -- A file of counts beside a file of weights leaves no gap in either.
    select
        event_id,
        species,
        case when bool_and(catch_kg is not null or is_only_counted) then sum(catch_kg) end as catch_kg,
        case when bool_and(catch_count is not null or is_only_weighed) then sum(catch_count) end as catch_count
    from by_file
    group by event_id, species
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
