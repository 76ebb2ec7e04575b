select
    fishery,
    fishing_year,
    cast(sum(records) as bigint) as records,
    sum(catch_kg) / 1000 as catch_t,
    count(*) as vessels,
    cast(sum(case when is_core then records else 0 end) as bigint) as core_records,
    sum(case when is_core then catch_kg else 0 end) / 1000 as core_catch_t,
    count(case when is_core then 1 end) as core_vessels,
    sum(zero_records) / sum(records) as zero_share,
    sum(case when is_core then zero_records end) / sum(case when is_core then records end) as core_zero_share,
    sum(catch_below_top_kg) / 1000 as catch_below_top_t
from {{ ref('vessel_year') }}
group by fishery, fishing_year
