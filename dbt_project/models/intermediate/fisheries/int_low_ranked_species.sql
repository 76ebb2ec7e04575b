-- A form has room for only so many species. Other records are cut alike, so that the two compare.
with record_events as (
    select * from {{ ref('int_record_event') }}
),

catches as (
    select * from {{ ref('groomed_catch') }}
),

fisheries as (
    select
        *,
        -- A bound on a count or on a derived catch would not be in the unit of the reported weights.
        states_top_species and reads_weight and not is_derived as has_least_listed
    from {{ source('config', 'fishery') }}
    where is_cut
),

wanted as (
    {{ fishery_species() }}
),

-- A fishery's own codes take one place between them, as they did on the form before their code was split.
amounts as (
    select
        record_events.fishery,
        record_events.record_id,
        coalesce(wanted.species, catches.species) as species,
        sum(case when fisheries.reads_weight then catches.catch_kg else catches.catch_count end) as amount
    from record_events
    inner join fisheries on record_events.fishery = fisheries.fishery
    inner join catches on record_events.event_id = catches.event_id
    left join wanted on record_events.fishery = wanted.fishery and catches.species = wanted.species_code
    -- A catch that is given only in the other measure cannot be ranked.
    where
        case
            when fisheries.reads_weight then catches.catch_kg is not null or catches.catch_count is null
            else catches.catch_count is not null or catches.catch_kg is null
        end
    group by record_events.fishery, record_events.record_id, coalesce(wanted.species, catches.species)
),

ranked as (
    select
        *,
        row_number() over (partition by fishery, record_id order by amount desc nulls first, species asc)
            as species_rank
    from amounts
)

select
    ranked.fishery,
    ranked.record_id,
    coalesce(wanted.species_code, ranked.species) as species,
    ranked.species_rank > fisheries.top_species as is_cut,
    case
        when fisheries.has_least_listed and ranked.species_rank = fisheries.top_species and ranked.amount > 0
            then ranked.amount
    end as least_listed_kg
from ranked
inner join fisheries on ranked.fishery = fisheries.fishery
left join wanted
    on
        ranked.fishery = wanted.fishery and ranked.species = wanted.species
        and ranked.species_rank > fisheries.top_species
where ranked.species_rank >= fisheries.top_species and {{ any_row(source('config', 'fishery'), 'is_cut') }}
