{{ config(meta={'joins_as_written': true}) }}

with vessel_years as (
    select
        fishery,
        vessel_id,
        fishing_year,
        count(*) as records,
        count(case when catch_kg = 0 then 1 end) as zero_records,
        count(distinct trip_id) as trips,
        coalesce(sum(catch_kg), 0) as catch_kg,
        coalesce(sum(catch_below_top_kg), 0) as catch_below_top_kg
    from {{ ref('int_fishery_record') }}
    group by fishery, vessel_id, fishing_year
)

select
    *,
    cast(row_number() over (partition by fishery, vessel_id order by fishing_year) as int) as vessel_experience_years
from vessel_years
