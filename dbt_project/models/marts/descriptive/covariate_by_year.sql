{{ config(materialized='quick_view') }}

with covariates as (
    select * from {{ ref('int_covariate_value') }}
)

select
    fishery,
    fishing_year,
    covariate,
    count(*) as records,
    {{ quartile('number', 1) }} as lower_quartile,
    {{ quartile('number', 2) }} as median,
    {{ quartile('number', 3) }} as upper_quartile
from covariates
where number is not null
group by fishery, fishing_year, covariate
