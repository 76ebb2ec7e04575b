-- Records, catch and distinct vessels over all years, for all vessels and for the core fleet.
select *
from marts.fishery_total
order by fishery;
