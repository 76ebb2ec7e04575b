{{ config(materialized='quick_view') }}

with covariates as (
    select * from {{ ref('int_covariate_value') }}
),

levels as (
    select
        fishery,
        fishing_year,
        covariate,
        level,
        count(*) as records,
        count(distinct vessel_id) as vessels
    from covariates
    where level is not null
    group by fishery, fishing_year, covariate, level
)

select
    *,
    records / sum(records) over (partition by fishery, fishing_year, covariate) as record_share
from levels
