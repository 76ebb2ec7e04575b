-- How much of each year's landings a fishery accounts for.
select
    fishery,
    fishing_year,
    landed_t,
    catch_t,
    share_of_landings,
    core_share_of_landings
from marts.landings_coverage
order by fishery, fishing_year;
