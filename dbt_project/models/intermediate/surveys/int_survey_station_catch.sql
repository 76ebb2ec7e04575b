{{ config(meta={'empty_without': 'survey_catch'}) }}

with catches as (
    select * from {{ ref('int_survey_catch') }}
    where not is_repeat
),

stations as (
    select * from {{ ref('survey_station') }}
    where left_out_because is null
)

-- A row from the file of the other measure adds nothing, and leaves no gap.
select
    stations.survey,
    stations.year,
    stations.cruise,
    catches.station_record_id,
    catches.species,
    {{ total('case when catches.gives_weight then catches.catch_kg else 0 end') }} as catch_kg,
    {{ total('case when catches.gives_count then catches.catch_count else 0 end') }} as catch_count
from catches
inner join stations on catches.station_record_id = stations.record_id
group by stations.survey, stations.year, stations.cruise, catches.station_record_id, catches.species
