{{ config(meta={'empty_without': 'landing'}) }}

with landings as (
    select * from {{ ref('int_landing_dated') }}
),

negatives as (
    select * from {{ ref('rule_negative_weight') }}
),

changes as (
    {{ changes_of(['replaced'] + stage('own') + stage('landing_rows') + stage('landing_totals')) }}
),

dropped as (
    select record_id from changes
    where action = 'dropped'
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
anti join dropped on landings.record_id = dropped.record_id
