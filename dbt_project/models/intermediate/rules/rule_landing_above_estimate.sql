{{ config(meta={'empty_without': 'landing'}) }}

with rule as (
    {{ enabled_rule('landing_above_estimate') }}
),

catches as (
    select * from {{ ref('groomed_catch') }}
),

effort as (
    select * from {{ ref('int_effort_kept') }}
),

standing as (
    {{ not_dropped(ref('stg_landing'), ['replaced'] + stage('own') + stage('landing_rows')) }}
),

landed as (
    select
        *,
        sum(green_weight_kg) over (partition by trip_id, species) as trip_landed_kg,
        max(green_weight_kg) over (partition by trip_id, species) as largest_kg
    from standing
),

estimates as (
    select
        effort.trip_id,
        catches.species,
        sum(catches.catch_kg) as catch_kg
    from catches
    inner join effort on catches.event_id = effort.event_id
    where effort.trip_id in (select landed.trip_id from landed)
    group by effort.trip_id, catches.species
)

-- With no estimate at all the species was below the top five, which casts no doubt on the landing.
select {{ change('landing', 'landed', 'rule.action', 'green_weight_kg') }}
from landed
cross join rule
inner join estimates on landed.trip_id = estimates.trip_id and landed.species = estimates.species
where
    estimates.catch_kg > 0
    and landed.trip_landed_kg > greatest(rule.max_ratio * estimates.catch_kg, rule.min_weight_kg)
    and landed.green_weight_kg = landed.largest_kg
