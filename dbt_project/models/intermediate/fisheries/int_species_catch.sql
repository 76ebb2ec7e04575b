with catches as (
    select * from {{ ref('groomed_catch') }}
    where species in (select fisheries.species from {{ source('config', 'fishery') }} as fisheries)
),

repeats as (
    select * from {{ ref('int_repeated_catch_rows') }}
)

-- Only the few rows that are known to repeat need grouping.
select
    catches.event_id,
    catches.species,
    catches.catch_kg
from catches
anti join repeats on catches.record_id = repeats.record_id
union all
select
    catches.event_id,
    catches.species,
    {{ total('catches.catch_kg') }} as catch_kg
from catches
inner join repeats on catches.record_id = repeats.record_id
group by catches.event_id, catches.species
