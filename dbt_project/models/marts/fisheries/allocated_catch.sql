with fisheries as (
    select * from {{ source('config', 'fishery') }}
),

effort as (
    select * from {{ ref('groomed_effort') }}
),

dropped_effort as (
    select * from {{ ref('int_effort_dropped') }}
),

catches as (
    select * from {{ ref('int_species_catch') }}
),

kept_landings as (
    select * from {{ ref('groomed_landing') }}
),

changes as (
    select * from {{ ref('grooming_log') }}
),

wanted as (
    select distinct species from fisheries
    where catch_basis = 'landed'
),

listed as (
    {{ fishery_species() }}
),

-- A list is shared out as if it were one species, since fish that are estimated under one code may be landed under
-- another.
codes as (
    select distinct
        species,
        species_code
    from listed
),

landings as (
    select
        trip_id,
        species,
        green_weight_kg
    from kept_landings
    union all
    -- A landing that was dropped as not credible leaves the trip's weight unknown.
    select
        trip_id,
        species,
        null as green_weight_kg
    from changes
    where rule = 'landing_above_estimate' and action = 'dropped'
),

held as (
    select distinct
        changes.trip_id,
        codes.species
    from changes
    inner join codes on changes.species = codes.species_code
    where changes.rule = 'held_landing'
),

landed as (
    select
        landings.trip_id,
        codes.species,
        {{ total('landings.green_weight_kg') }} as landed_kg
    from landings
    inner join codes on landings.species = codes.species_code
    group by landings.trip_id, codes.species
),

dropped_catch as (
    select
        changes.event_id,
        codes.species,
        changes.rule,
        sum(changes.weight_kg) as catch_kg
    from changes
    inner join codes on changes.species = codes.species_code
    where changes.source_table = 'catch' and changes.action = 'dropped'
    group by changes.event_id, codes.species, changes.rule
),

events as (
    select
        effort.event_id,
        effort.trip_id,
        effort.vessel_id,
        effort.fishing_year,
        effort.effort_count,
        wanted.species,
        case when catches.event_id is null then 0 else catches.catch_kg end as estimated_kg,
        true as is_kept
    from effort
    cross join wanted
    left join catches
        on effort.event_id = catches.event_id and wanted.species = catches.species
    union all
    -- A dropped event did catch fish, so it keeps its share. Otherwise the trip's other events would look too good.
    select
        dropped_effort.event_id,
        dropped_effort.trip_id,
        null as vessel_id,
        null as fishing_year,
        coalesce(dropped_effort.effort_count, 1) as effort_count,
        wanted.species,
        least(coalesce(dropped_catch.catch_kg, 0), nullif(dropped_effort.total_catch_kg, 0)) as estimated_kg,
        false as is_kept
    from dropped_effort
    cross join wanted
    left join dropped_catch
        on
            dropped_effort.event_id = dropped_catch.event_id and dropped_effort.rule = dropped_catch.rule
            and wanted.species = dropped_catch.species
    where dropped_effort.is_whole_event and dropped_effort.rule not in ('repeated_tow', 'replaced')
),

trips as (
    select
        trip_id,
        species,
        sum(estimated_kg) as estimated_kg,
        sum(effort_count) as effort_count,
        count(*) as events,
        min(vessel_id) < max(vessel_id) as is_shared,
        case
            when count(estimated_kg) = count(*) and sum(estimated_kg) > 0 then 'estimated_catch'
            when count(effort_count) = count(*) and sum(effort_count) > 0 then 'effort_count'
            else 'equally'
        end as allocated_by
    from events
    group by trip_id, species
)

select
    events.event_id,
    events.species,
    events.trip_id,
    events.estimated_kg,
    trips.allocated_by,
    case
        when trips.is_shared then null  -- landings name no vessel, so cannot be told apart
        when landed.trip_id is not null
            then landed.landed_kg * case trips.allocated_by
                when 'estimated_catch' then events.estimated_kg / trips.estimated_kg
                when 'effort_count' then events.effort_count / trips.effort_count
                else 1 / trips.events
            end
        -- No landing is a zero only where there is no sign of a gap in the data.
        when held.trip_id is not null then null
        when events.trip_id in (select landings.trip_id from landings) then 0
        when
            trips.estimated_kg = 0
            and events.fishing_year in (select kept_landings.fishing_year from kept_landings)
            then 0
    end as landed_kg
from events
left join trips on events.trip_id = trips.trip_id and events.species = trips.species
left join landed on events.trip_id = landed.trip_id and events.species = landed.species
left join held on events.trip_id = held.trip_id and events.species = held.species
where events.is_kept and {{ any_row_has(source('config', 'fishery'), 'catch_basis', 'landed') }}
