select
    fishery,
    fishing_year,
    cast(sum(records) as bigint) as records,
    sum(catch_kg) / 1000 as catch_t,
    count(*) as vessels,
    cast(sum(case when is_core then records else 0 end) as bigint) as core_records,
    sum(case when is_core then catch_kg else 0 end) / 1000 as core_catch_t,
    count(case when is_core then 1 end) as core_vessels
from {{ ref('vessel_year') }}
group by fishery, fishing_year
