{{ config(materialized='quick_view') }}

with covariates as (
    select * from {{ ref('int_covariate_value') }}
)

select
    fishery,
    fishing_year,
    covariate,
    count(*) as records,
    percentile_disc(0.25) within group (order by number) as lower_quartile,
    percentile_disc(0.5) within group (order by number) as median,
    percentile_disc(0.75) within group (order by number) as upper_quartile
from covariates
where number is not null
group by fishery, fishing_year, covariate
