{{ config(meta={'has_covariates': true, 'joins_as_written': true}) }}

with records as (
    select * from {{ ref('int_fishery_record') }}
),

vessel_years as (
    select * from {{ ref('vessel_year') }}
)

select
    records.*,
    vessel_years.is_core,
    vessel_years.vessel_experience_years
from records
inner join vessel_years
    on
        records.fishery = vessel_years.fishery
        and records.vessel_id = vessel_years.vessel_id
        and records.fishing_year = vessel_years.fishing_year
