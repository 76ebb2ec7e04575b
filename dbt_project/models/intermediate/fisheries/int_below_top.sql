-- A form has room for only so many species. Other records are cut alike, so that the two compare.
with effort as (
    select * from {{ ref('groomed_effort') }}
),

catches as (
    select * from {{ ref('groomed_catch') }}
),

own_catches as (
    select * from {{ ref('int_species_catch') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
    where is_cut
),

wanted as (
    {{ fishery_species() }}
),

-- The events that would share a form have the same sheet and day: a vessel's day, or else one event alone.
events as (
    select
        fisheries.fishery,
        fisheries.top_species,
        not fisheries.reads_weight as is_counted,
        effort.event_id,
        case when fisheries.resolution = 'event' then effort.event_id else effort.vessel_id end as sheet,
        case when fisheries.resolution = 'event' then date '2000-01-01' else cast(effort.start_time as date) end
            as sheet_day
    from effort
    inner join fisheries on {{ fishery_filter('effort', level='event') }}
),

ranked as (
    select
        events.fishery,
        events.sheet,
        events.sheet_day,
        events.top_species,
        catches.species,
        row_number() over (
            partition by events.fishery, events.sheet, events.sheet_day
            order by
                sum(case when events.is_counted then catches.catch_count else catches.catch_kg end) desc nulls first,
                catches.species asc
        ) as species_rank
    from events
    inner join catches on events.event_id = catches.event_id
    -- A catch that is given only in the other measure cannot be ranked.
    where
        case
            when events.is_counted then catches.catch_count is not null or catches.catch_kg is null
            else catches.catch_kg is not null or catches.catch_count is null
        end
    group by events.fishery, events.sheet, events.sheet_day, events.top_species, catches.species
),

cut as (
    select ranked.* from ranked
    inner join wanted on ranked.fishery = wanted.fishery and ranked.species = wanted.species_code
    where ranked.species_rank > ranked.top_species
),

cut_events as (
    select events.* from events
    semi join cut on events.fishery = cut.fishery and events.sheet = cut.sheet and events.sheet_day = cut.sheet_day
),

amounts as (
    select
        cut_events.fishery,
        cut_events.event_id,
        cut.species is not null as is_cut,
        case when cut_events.is_counted then own_catches.catch_count else own_catches.catch_kg end as amount
    from cut_events
    inner join wanted on cut_events.fishery = wanted.fishery
    inner join own_catches on cut_events.event_id = own_catches.event_id and wanted.species_code = own_catches.species
    left join cut
        on
            cut_events.fishery = cut.fishery and cut_events.sheet = cut.sheet and cut_events.sheet_day = cut.sheet_day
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
