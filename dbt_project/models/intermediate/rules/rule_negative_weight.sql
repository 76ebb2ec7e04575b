with rule as (
    {{ enabled_rule('negative_weight') }}
),

catches as {{ read_afresh() }} (
    select * from {{ ref('stg_catch') }}
),

landings as (
    select * from {{ ref('stg_landing') }}
)

select {{ change('catch', 'catches', 'corrected', 'catch_kg') }}
from catches
cross join rule
where catches.catch_kg < 0
union all
select {{ change('catch', 'catches', 'corrected', 'catch_count') }}
from catches
cross join rule
where catches.catch_count < 0
union all
select {{ change('landing', 'landings', 'corrected', 'green_weight_kg') }}
from landings
cross join rule
where landings.green_weight_kg < 0
