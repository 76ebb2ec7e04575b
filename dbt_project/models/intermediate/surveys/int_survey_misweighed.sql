{{ config(meta={'empty_without': 'survey_catch'}) }}

{# Most fish are within this factor of the weight that their length implies, and a wrong unit is beyond it. #}
{% set limit = 5 %}
{% set cruise = 'survey, year, cruise' %}

with catches as (
    select * from {{ ref('int_survey_catch') }}
    where not is_repeat and catch_kg > 0 and weight_from_lengths_kg > 0
),

stations as (
    select * from {{ ref('survey_station') }}
    where left_out_because is null
),

ratios as (
    select
        catches.survey,
        catches.year,
        stations.cruise,
        catches.species,
        catches.record_id,
        ln(catches.catch_kg / catches.weight_from_lengths_kg) as log_ratio
    from catches
    inner join stations on catches.station_record_id = stations.record_id
),

cruises as (
    select
        {{ cruise }},
        abs(median(log_ratio)) < ln({{ limit }}) as is_sound
    from ratios
    group by {{ cruise }}
),

placed as (
    select
        ratios.*,
        cruises.is_sound
    from ratios
    inner join cruises
        on
            ratios.survey = cruises.survey and ratios.year = cruises.year
            and ratios.cruise is not distinct from cruises.cruise
),

of_sound_cruises as (
    select
        survey,
        species,
        median(log_ratio) as log_ratio
    from placed
    where is_sound
    group by {{ cruise }}, species
),

-- A pipefish is light for its length, and a crab heavy. The sound cruise that is nearest to the rule shows by how much.
shapes as (
    select
        survey,
        species,
        min_by(log_ratio, abs(log_ratio)) as log_ratio
    from of_sound_cruises
    group by survey, species
),

compared as (
    select
        placed.survey,
        placed.year,
        placed.cruise,
        placed.species,
        placed.record_id,
        placed.is_sound,
        placed.log_ratio - coalesce(shapes.log_ratio, 0) as log_factor
    from placed
    left join shapes on placed.survey = shapes.survey and placed.species = shapes.species
),

tallied as (
    select
        *,
        count(*) over (partition by {{ cruise }}, species) as catches,
        count(case when abs(log_factor) > ln({{ limit }}) then 1 end)
            over (partition by {{ cruise }}, species) as far_catches
    from compared
)

-- In a sound cruise, a few odd catches of a species are no sign of another unit.
select
    record_id,
    cruise,
    exp(log_factor) as factor
from tallied
where abs(log_factor) > ln({{ limit }}) and (not is_sound or far_catches >= greatest(3, catches / 4))
