-- What each refresh gained and lost, by table and year, latest first. The logbooks' weights are in the rows for catch.
select
    refreshed_at,
    change_id,
    source_table,
    fishing_year,
    records_gained,
    records_lost,
    lost_unexplained,
    vessels_gained,
    vessels_lost,
    catch_gained_kg,
    catch_lost_kg,
    catch_gained_count,
    catch_lost_count
from results.data_change
order by refreshed_at desc, source_table asc, fishing_year asc;
