-- A file of weights has no row where nothing was caught, but that is no count of zero: its catches would all be
-- unknown and its blanks known, so only its failures would be modelled. Likewise the other way round.
with events as (
    select * from {{ ref('stg_effort') }}
),

catches as (
    select * from {{ ref('stg_catch') }}
),

wide as (
    select * from {{ source('config', 'catch_column') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

wanted as (
    {{ fishery_species() }}
),

effort as (
    select
        events.event_id,
        events.fishing_year,
        {{ file_of('events') }} as file_id
    from events
    where
        {{ any_row_has(source('raw', 'catch'), 'catch_count') }}
        or {{ any_row_has(source('config', 'catch_column'), 'measure', 'number') }}
),

reported as (
    select distinct
        effort.file_id,
        effort.fishing_year,
        catches.species,
        catches.catch_kg is not null as has_weight,
        catches.catch_count is not null as has_number
    from catches
    inner join effort on catches.event_id = effort.event_id
    where catches.record_id = catches.line_record_id and coalesce(catches.catch_kg, catches.catch_count) is not null
    union all
    select distinct
        effort.file_id,
        effort.fishing_year,
        wide.species,
        wide.measure = 'weight' as has_weight,
        wide.measure = 'number' as has_number
    from effort
    inner join wide on effort.file_id = wide.file_id
),

-- Where a species itself is not reported, the others show how it would have been.
judged as (
    select
        {% for measure in ['weight', 'number'] %}
            not coalesce(
                bool_or(case when reported.species = wanted.species_code then reported.has_{{ measure }} end),
                bool_or(reported.has_{{ measure }})
            ) as lacks_{{ measure }},
        {% endfor %}
        wanted.fishery,
        reported.file_id,
        reported.fishing_year
    from reported
    cross join wanted
    group by wanted.fishery, wanted.species_code, reported.file_id, reported.fishing_year
)

select
    judged.fishery,
    judged.file_id,
    judged.fishing_year,
    bool_or(judged.lacks_weight) as lacks_weight,
    bool_or(judged.lacks_number) as lacks_number
from judged
inner join fisheries on judged.fishery = fisheries.fishery
where
    fisheries.catch_basis = 'estimated'
    and ((fisheries.reads_weight and judged.lacks_weight) or (fisheries.reads_number and judged.lacks_number))
group by judged.fishery, judged.file_id, judged.fishing_year
