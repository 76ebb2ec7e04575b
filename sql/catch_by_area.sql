-- Catch in each statistical area by year.
select
    fishery,
    fishing_year,
    level as stat_area,
    records,
    vessels,
    catch_t,
    catch_share
from marts.catch_by_year
where dimension = 'stat_area'
order by fishery, fishing_year, stat_area;
