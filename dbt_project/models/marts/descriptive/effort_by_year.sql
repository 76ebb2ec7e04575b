{{ config(materialized='quick_view') }}

with records as (
    {{ described_records() }}
),

covariates as (
    select * from {{ ref('int_covariate_value') }}
)

select
    fishery,
    fishing_year,
    'records' as measure,
    count(*) as records,
    count(distinct vessel_id) as vessels,
    cast(count(*) as double) as total
from records
group by fishery, fishing_year
union all
select
    fishery,
    fishing_year,
    covariate as measure,
    count(*) as records,
    count(distinct vessel_id) as vessels,
    {{ repeatable_sum('number') }} as total
from covariates
where
    covariate in (
        {% for measure in effort_measures() %}
            '{{ measure }}'{% if not loop.last %},{% endif %}
        {% endfor %}
    )
group by fishery, fishing_year, covariate
