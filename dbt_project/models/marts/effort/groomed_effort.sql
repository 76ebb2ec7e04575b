{{ config(meta={'has_covariates': true}) }}

with soi as (
    select * from {{ ref('stg_environment') }}
    where variable = 'soi'
),

timed as (
    select
        effort.*,
        cast(month(effort.start_time) as int) as month,
        cast(1 + {{ days_between(
            'make_date(effort.fishing_year - cast(setting.fishing_year_start_month > 1 as int), '
            ~ 'setting.fishing_year_start_month, 1)', 'effort.start_time'
        ) }} as int) as day_of_fishing_year,
        -- Midnight is taken as a real time only if the event has a time at its end, and is not a day's fishing.
        case
            when
                {{ has_clock_time('effort.start_time') }}
                or ({{ has_clock_time('effort.end_time') }} and {{ is_one_tow('effort') }})
                then {{ hour_of_day('effort.start_time') }}
        end as start_hour,
        coalesce(setting.utc_offset_h, round(effort.start_longitude / 15)) as _utc_offset_h
    from {{ ref('int_effort_measured') }} as effort
    cross join {{ source('config', 'setting') }} as setting
),

lit as (
    select
        *,
        {{ sun_altitude(
            '(' ~ days_between("date '2000-01-01'", 'start_time') ~ ' + (start_hour - _utc_offset_h - 12) / 24)',
            'start_latitude', 'start_longitude'
        ) }} as sun_altitude_deg
    from timed
),

joined as (
    select
        lit.*,
        lit.duration_h * lit.speed_kn as distance_nm,
        lit.bottom_depth_m - lit.groundrope_depth_m as net_off_bottom_m,
        lit.sun_altitude_deg < -0.833 as is_night,  -- the top of the sun is below the horizon
        subareas.subarea,
        coalesce(monthly.value, annual.value) as soi,
        vessels.length_m,
        vessels.power_kw,
        vessels.tonnage,
        vessels.built_year,
        vessels.flag
    from lit
    left join {{ ref('int_event_subarea') }} as subareas on lit.record_id = subareas.record_id
    left join soi as monthly on year(lit.start_time) = monthly.year and lit.month = monthly.month
    left join soi as annual on lit.fishing_year = annual.year and annual.month is null
    left join {{ ref('int_vessel_period') }} as vessels
        on
            lit.vessel_id = vessels.vessel_id
            and cast(lit.start_time as date) >= vessels.first_day and cast(lit.start_time as date) < vessels.day_after
)

select {{ covariates('joined') }} {{ groomed_columns() | join(', ') }} from joined
