{{ config(materialized='quick_view') }}

{% set settings = source('config', 'fishery') %}

with records as {{ read_afresh() }} (
    select
        fishery,
        event_id,
        record_id,
        fishing_year,
        is_core
    from {{ ref('fishery_effort') }}
),

catches as {{ read_afresh() }} (
    select * from {{ ref('int_event_catch') }}
),

record_events as (
    select * from {{ ref('int_record_event') }}
),

cut as (
    select * from {{ ref('int_low_ranked_species') }}
    where is_cut and {{ any_row(settings, 'is_cut') }}
),

fisheries as {{ read_afresh() }} (
    select * from {{ settings }}
),

wanted as (
    {{ fishery_species() }}
),

caught as (
    select
        records.*,
        catches.species,
        catches.catch_kg,
        catches.catch_count
    from records
    inner join fisheries on records.fishery = fisheries.fishery
    inner join catches on records.event_id = catches.event_id
    where fisheries.resolution = 'event'
    union all
    select
        records.*,
        catches.species,
        case when count(catches.catch_kg) = count(*) then {{ repeatable_sum('catches.catch_kg') }} end
            as catch_kg,
        case when count(catches.catch_count) = count(*) then {{ repeatable_sum('catches.catch_count') }} end
            as catch_count
    from records
    inner join fisheries on records.fishery = fisheries.fishery
    inner join record_events on records.fishery = record_events.fishery and records.record_id = record_events.record_id
    inner join catches on record_events.event_id = catches.event_id
    where fisheries.resolution = 'vessel_day' and {{ any_row_has(settings, 'resolution', 'vessel_day') }}
    group by
        records.fishery, records.event_id, records.record_id, records.fishing_year, records.is_core, catches.species
)

select
    caught.fishery,
    caught.event_id,
    caught.record_id,
    caught.fishing_year,
    caught.is_core,
    caught.species,
    wanted.species_code is not null as is_own,
    caught.catch_kg,
    caught.catch_count
from caught
left join wanted on caught.fishery = wanted.fishery and caught.species = wanted.species_code
anti join cut on caught.fishery = cut.fishery and caught.record_id = cut.record_id and caught.species = cut.species
