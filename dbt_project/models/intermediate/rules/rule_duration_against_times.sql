with rule as (
    {{ rule('duration_against_times') }}
),

effort as (
    select * from {{ ref('int_effort_coded') }}
),

tows as (
    select
        effort.record_id,
        effort.duration_h,
        -- With neither a form nor a count, the record could be a day's fishing with time between its tows.
        {{ is_tow_form('effort') }} or effort.effort_count is not null as is_surely_one_tow,
        {{ hours_between('start_time', 'end_time') }} as elapsed_h
    from effort
    where
        {{ is_one_tow('effort') }}
        and {{ has_clock_time('start_time') }} and {{ has_clock_time('end_time') }}
        and effort.end_time > effort.start_time
)

select {{ change('tows', "'imputed'", 'duration_h', 'tows.elapsed_h') }}
from tows
cross join rule
where tows.is_surely_one_tow and tows.duration_h is null and tows.elapsed_h <= rule.max_duration_h
union all
select {{ change('tows', "'corrected'", 'duration_h', 'tows.elapsed_h') }}
from tows
cross join rule
where
    abs(tows.duration_h - tows.elapsed_h) > rule.tolerance_h
    and tows.is_surely_one_tow and tows.elapsed_h <= rule.max_duration_h
union all
-- Times this far apart point to a wrong date, so the duration stands.
select {{ change('tows', "'flagged'", 'duration_h') }}
from tows
cross join rule
where
    abs(tows.duration_h - tows.elapsed_h) > rule.tolerance_h
    and not (tows.is_surely_one_tow and tows.elapsed_h <= rule.max_duration_h)
