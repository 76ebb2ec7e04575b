{{ config(post_hook="{{ document_covariates() }}") }}

with effort as (
    select * from {{ ref('stg_effort') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

dated as (
    select
        effort.*,
        {{ fishing_year('effort.start_time', 'setting.fishing_year_start_month') }} as fishing_year,
        cast(month(effort.start_time) as int) as month,
        {{ hour_of_day('effort.start_time') }} as start_hour,
        effort.duration_h * effort.speed_kn as distance_nm,
        effort.bottom_depth_m - effort.groundrope_depth_m as net_off_bottom_m
    from effort
    cross join setting
)

select
    dated.*,
    cast(1 + {{ days_between(
        'make_date(dated.fishing_year - cast(setting.fishing_year_start_month > 1 as int), '
        ~ 'setting.fishing_year_start_month, 1)', 'dated.start_time'
    ) }} as int) as day_of_fishing_year
from dated
cross join setting
