-- Whether catch rates fall where vessels crowd.
select
    fishery,
    period,
    vessels,
    tows,
    mean as catch_kg_per_h,
    se,
    is_significant,
    night_share
from marts.crowding
where measure = 'catch_kg_per_h'
order by fishery, period, vessels;
