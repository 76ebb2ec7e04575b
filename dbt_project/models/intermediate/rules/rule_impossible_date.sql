with rule as (
    {{ enabled_rule('impossible_date') }}
),

effort as (
    select * from {{ ref('int_effort_distinct') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

dated as (
    select
        effort.record_id,
        effort.start_time,
        effort.month,
        effort.fishing_year,
        coalesce(effort.start_calendar_year, effort.fishing_year) as given_year,
        coalesce(cast(effort.start_time as date), {{ earliest_day('effort', 'setting.fishing_year_start_month') }})
            as first_day
    from effort
    cross join setting
)

select
    {{ change(
        'effort', 'dated', 'dropped', 'start_time',
        old_value="coalesce(cast(dated.start_time as string), concat_ws('-', dated.given_year, dated.month))"
    ) }}
from dated
cross join rule
where
    least(dated.given_year, dated.fishing_year) < rule.first_year
    -- A stated fishing year may be wrong beside a sound date, and may end in the year after the last.
    or dated.fishing_year > coalesce(rule.last_year, year(current_date + 1)) + 1
    or coalesce(dated.given_year > rule.last_year, dated.first_day > current_date + 1)
