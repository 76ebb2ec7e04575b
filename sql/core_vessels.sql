-- Which vessels are core, with their catch and years.
select
    fishery,
    vessel_id,
    catch_rank,
    catch_kg / 1000 as catch_t,
    years_fished,
    consecutive_years
from marts.core_vessels
order by fishery, catch_rank;
