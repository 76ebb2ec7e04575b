-- Fleet size and share of catch under other core-vessel rules.
select
    fishery,
    rule,
    catch_share,
    consecutive_years,
    min_trips,
    min_years,
    vessels,
    catch_share_kept
from marts.core_fleet_grid
order by fishery, rule, catch_share, consecutive_years, min_trips, min_years;
