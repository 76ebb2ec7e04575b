{{ config(meta={'empty_without': 'landing'}) }}

{% set rules = ['replaced'] + stage('own') + stage('landing_rows') + stage('landing_totals') %}

with landings as (
    {{ not_dropped(ref('int_landing_dated'), rules) }}
),

negatives as (
    select * from {{ ref('rule_negative_weight') }}
)

select
    landings.trip_id,
    landings.species,
    case when negatives.record_id is null then landings.green_weight_kg end as green_weight_kg,
    landings.landed_date,
    landings.fishstock,
    landings.destination,
    landings.fishing_year,
    landings.record_id,
    landings.source_file,
    landings.source_line
from landings
left join negatives on landings.record_id = negatives.record_id
