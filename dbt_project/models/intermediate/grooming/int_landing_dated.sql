{{ config(materialized='quick_view', meta={'empty_without': 'landing'}) }}

with landings as (
    select * from {{ ref('stg_landing') }}
),

effort as (
    select * from {{ ref('int_effort_kept') }}
),

trips as (
    select
        trip_id,
        max(fishing_year) as fishing_year
    from effort
    where
        trip_id in (
            select landings.trip_id from landings
            where landings.landed_date is null
        )
    group by trip_id
)

select
    landings.trip_id,
    landings.species,
    landings.green_weight_kg,
    landings.landed_date,
    landings.fishstock,
    landings.destination,
    coalesce(landings.fishing_year, trips.fishing_year) as fishing_year,
    landings.record_id,
    landings.source_file,
    landings.source_line
from landings
left join trips on landings.trip_id = trips.trip_id
