with rule as (
    {{ enabled_rule('duration_against_times') }}
),

effort as {{ read_afresh() }} (
    select * from {{ ref('int_effort_coded') }}
),

as_reported as (
    select * from {{ ref('int_effort_kept') }}
),

tows as (
    select
        effort.record_id,
        effort.duration_h,
        -- With neither a form nor a count, the record could be a day's fishing with time between its tows.
        {{ is_tow_form('effort') }} or effort.effort_count is not null as is_surely_one_tow,
        {{ elapsed_hours('effort') }} as elapsed_h
    from effort
    where
        {{ is_one_tow('effort') }}
        and {{ has_clock_time('start_time') }} and {{ has_clock_time('end_time') }}
        and {{ elapsed_hours('effort') }} > 0
),

-- Where nearly all of a file's times have a clock time, its few midnights are real.
clocked_files as (
    select source_file from as_reported
    where start_time is not null and end_time is not null
    group by source_file
    having avg(cast({{ has_clock_time('start_time') }} and {{ has_clock_time('end_time') }} as int)) >= 0.9
),

untimed as (
    select
        effort.record_id,
        effort.duration_h,
        {{ elapsed_hours('effort') }} as elapsed_h,
        case when effort.gear = 'trawl' then rule.max_duration_h else rule.max_soak_h end as longest_h
    from effort
    cross join rule
    left join clocked_files on effort.source_file = clocked_files.source_file
    where
        effort.duration_h is null and {{ elapsed_hours('effort') }} > 0
        -- The times of a day's fishing, or of several sets, include the gaps between.
        and coalesce(effort.form_type, '') <> 'CELR'
        and ({{ is_tow_form('effort') }} or coalesce(effort.effort_count, 1) = 1)
        and case
            when {{ has_clock_time('effort.start_time') }} and {{ has_clock_time('effort.end_time') }} then true
            -- New Zealand's forms write midnight for a time that was left blank.
            when {{ is_tow_form('effort') }} then false
            when {{ has_clock_time('effort.start_time') }} or {{ has_clock_time('effort.end_time') }}
                then clocked_files.source_file is not null
            -- Dates alone give a soak in whole days, which is how gear that is left out is often logged.
            when effort.gear is null or effort.gear = 'lining' then clocked_files.source_file is not null
            else effort.gear in ('potting', 'set_net')
        end
),

verdicts as (
    select
        record_id,
        duration_h,
        elapsed_h,
        case when elapsed_h <= longest_h then 'imputed' else 'flagged' end as action
    from untimed
    union all
    select
        tows.record_id,
        tows.duration_h,
        tows.elapsed_h,
        -- Times too far apart point to a wrong date, so the duration stands.
        case
            when tows.is_surely_one_tow and tows.elapsed_h <= rule.max_duration_h then 'corrected' else 'flagged'
        end as action
    from tows
    cross join rule
    where abs(tows.duration_h - tows.elapsed_h) > rule.tolerance_h
)

select
    'effort' as source_table,
    verdicts.record_id,
    rule.rule,
    verdicts.action,
    'duration_h' as column_name,
    cast(verdicts.duration_h as string) as old_value,
    cast(case when verdicts.action <> 'flagged' then verdicts.elapsed_h end as string) as new_value
from verdicts
cross join rule
