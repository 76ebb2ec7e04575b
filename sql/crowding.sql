-- Whether catch rates fall where vessels crowd, and whether tows there are longer or shallower.
-- A pattern takes whichever columns there are: a warehouse of an earlier release has only one test.
with others as (
    select
        fishery,
        period,
        vessels,
        max(case when measure = 'duration_h' then mean end) as duration_h,
        max(case when measure = 'bottom_depth_m' then mean end) as bottom_depth_m
    from marts.crowding
    group by fishery, period, vessels
)

select
    rates.fishery,
    rates.period,
    rates.vessels,
    rates.tows,
    case when rates.measure = 'catch_kg_per_h' then rates.mean end as catch_kg_per_h,
    rates.se,
    rates.is_significant,
    rates.night_share,
    case when rates.measure = 'catch_count_per_h' then rates.mean end as catch_count_per_h,
    columns('^(duration_h|bottom_depth_m|is_significant_with_overall_se)$')
from marts.crowding as rates
inner join others
    on
        rates.fishery = others.fishery and rates.period = others.period
        and rates.vessels is not distinct from others.vessels
where rates.measure in ('catch_kg_per_h', 'catch_count_per_h')
order by rates.fishery, rates.period, rates.vessels;
