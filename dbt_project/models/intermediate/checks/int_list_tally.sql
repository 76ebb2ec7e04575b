{% set may_be_uneven = "resolution = 'event' and catch_basis = 'estimated' and (reads_weight or reads_number)" %}

with records as (
    select * from {{ ref('fishery_effort') }}
),

catches as (
    select * from {{ ref('int_event_catch') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
    where {{ may_be_uneven }}
),

lists as (
    select
        event_id,
        count(*) as species_listed
    from catches
    group by event_id
)

select
    records.fishery,
    records.fishing_year,
    records.form_type,
    lists.species_listed,
    count(*) as records
from records
semi join fisheries on records.fishery = fisheries.fishery
inner join lists on records.event_id = lists.event_id
where {{ any_row(source('config', 'fishery'), may_be_uneven) }}
group by records.fishery, records.fishing_year, records.form_type, lists.species_listed
