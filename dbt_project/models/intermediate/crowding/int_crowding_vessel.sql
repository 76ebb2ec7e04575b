{{ config(materialized=view_or_stage()) }}

with tows as (
    select * from {{ ref('int_crowding_tow') }}
),

periods as (
    select 'all' as period
    union all
    select 'day' as period
)

select
    tows.fishery,
    periods.period,
    tows.vessel_id,
    tows.vessels,
    sum(tows.caught) as caught,
    sum(tows.caught_per_h) as caught_per_h,
    sum(tows.duration_h) as duration_h,
    count(tows.bottom_depth_m) as tows_with_depth
from tows
cross join periods
where periods.period = 'all' or not tows.is_night
group by tows.fishery, periods.period, tows.vessel_id, rollup(tows.vessels)
