-- Records, catch and vessels by year, for all vessels and for the core fleet.
select
    fishery,
    fishing_year,
    records,
    catch_t,
    vessels,
    core_records,
    core_catch_t,
    core_vessels
from marts.fishery_summary
order by fishery, fishing_year;
