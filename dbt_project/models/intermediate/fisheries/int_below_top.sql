with record_events as (
    select * from {{ ref('int_record_event') }}
),

low_ranked as (
    select * from {{ ref('int_low_ranked_species') }}
),

own_catches as (
    select * from {{ ref('int_species_catch') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

wanted as (
    {{ fishery_species() }}
),

cut as (
    select low_ranked.* from low_ranked
    inner join wanted on low_ranked.fishery = wanted.fishery and low_ranked.species = wanted.species_code
    where low_ranked.is_cut
),

cut_events as (
    select record_events.* from record_events
    semi join cut on record_events.fishery = cut.fishery and record_events.record_id = cut.record_id
),

amounts as (
    select
        cut_events.fishery,
        cut_events.event_id,
        cut.species is not null as is_cut,
        case when fisheries.reads_weight then own_catches.catch_kg else own_catches.catch_count end as amount
    from cut_events
    inner join fisheries on cut_events.fishery = fisheries.fishery
    inner join wanted on cut_events.fishery = wanted.fishery
    inner join own_catches on cut_events.event_id = own_catches.event_id and wanted.species_code = own_catches.species
    left join cut
        on
            cut_events.fishery = cut.fishery and cut_events.record_id = cut.record_id
            and own_catches.species = cut.species
)

select
    fishery,
    event_id,
    sum(amount) as whole,
    {{ sum_where('not is_cut', 'amount') }} as kept,
    {{ sum_where('is_cut', 'amount') }} as below_top
from amounts
where {{ any_row(source('config', 'fishery'), 'is_cut') }}
group by fishery, event_id
having sum(amount) <> 0
