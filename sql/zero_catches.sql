-- The share of records with no catch, by year.
select
    fishery,
    fishing_year,
    records,
    zero_share,
    core_zero_share
from marts.fishery_summary
order by fishery, fishing_year;
