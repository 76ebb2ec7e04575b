{{ config(meta={'covariates_of': ['effort', 'vessel']}) }}

{% set of_vessel = vessel_columns() + covariate_columns(['vessel']) | map(attribute='name') | list %}

with effort as (
    select * from {{ ref('int_effort_measured') }}
),

as_reported as (
    select * from {{ ref('stg_effort') }}
),

subareas as (
    select * from {{ ref('int_event_subarea') }}
),

periods as {{ read_afresh() }} (
    select * from {{ ref('int_vessel_period') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

soi as {{ read_afresh() }} (
    select * from {{ ref('stg_environment') }}
    where variable = 'soi'
),

spans as (
    select distinct
        as_reported.vessel_id,
        {{ earliest_day('as_reported', 'setting.fishing_year_start_month') }} as earliest_day,
        {{ latest_day('as_reported', 'setting.fishing_year_start_month') }} as latest_day
    from as_reported
    cross join setting
    where as_reported.start_time is null
),

-- With no day, what is known of a vessel is what did not change during the month or year.
steady as (
    select
        {% for name in of_vessel %}
            case
                when min(periods.{{ adapter.quote(name) }}) = max(periods.{{ adapter.quote(name) }})
                    then min(periods.{{ adapter.quote(name) }})
            end as {{ adapter.quote(name) }},
        {% endfor %}
        spans.vessel_id,
        spans.earliest_day as _earliest_day,
        spans.latest_day as _latest_day
    from spans
    inner join periods
        on
            spans.vessel_id = periods.vessel_id
            and spans.latest_day >= periods.first_day and spans.earliest_day < periods.day_after
    group by spans.vessel_id, spans.earliest_day, spans.latest_day
),

-- Working names start with an underscore, which a covariate's cannot.
timed as (
    select
        effort.*,
        case
            when effort.start_time is null then {{ earliest_day('effort', 'setting.fishing_year_start_month') }}
        end as _earliest_day,
        case
            when effort.start_time is null then {{ latest_day('effort', 'setting.fishing_year_start_month') }}
        end as _latest_day,
        -- Days are counted in the date's own fishing year, which a stated one may not be.
        {{ fishing_year('effort.start_time', 'setting.fishing_year_start_month') }} as _year_of_date,
        setting.fishing_year_start_month as _start_month,
        -- Midnight is taken as a real time only if the event has a time at its end, and is not a day's fishing.
        case
            when
                {{ has_clock_time('effort.start_time') }}
                or ({{ has_clock_time('effort.end_time') }} and {{ is_one_tow('effort') }})
                then {{ hour_of_day('effort.start_time') }}
        end as start_hour,
        coalesce(effort.start_utc_offset_h, setting.utc_offset_h, round(effort.start_longitude / 15)) as _utc_offset_h
    from effort
    cross join setting
),

counted as (
    select
        *,
        {{ first_day_of('_year_of_date', '_start_month') }} as _first_day,
        {{ days_since_2000('start_time') }} + (start_hour - _utc_offset_h - 12) / 24 as _days_since_j2000
    from timed
),

-- The sun's place and altitude, from the low-precision formulae of the Astronomical Almanac.
sun as (
    select
        *,
        radians(
            280.460 + 0.9856474 * _days_since_j2000 + 1.915 * sin(radians(357.528 + 0.9856003 * _days_since_j2000))
        ) as _ecliptic,
        radians(280.46062 + 360.98564737 * _days_since_j2000 + start_longitude) as _sidereal
    from counted
),

lit as (
    select
        *,
        degrees(asin(
            sin(radians(start_latitude)) * 0.39777 * sin(_ecliptic)
            + cos(radians(start_latitude))
            * (cos(_sidereal) * cos(_ecliptic) + sin(_sidereal) * 0.91748 * sin(_ecliptic))
        )) as sun_altitude_deg
    from sun
),

joined as (
    select
        lit.*,
        cast(1 + {{ days_between('lit._first_day', 'lit.start_time') }} as int) as day_of_fishing_year,
        lit.duration_h * lit.speed_kn as distance_nm,
        lit.bottom_depth_m - lit.groundrope_depth_m as net_off_bottom_m,
        lit.sun_altitude_deg < -0.833 as is_night,  -- the top of the sun is below the horizon
        subareas.subarea,
        {% for name in of_vessel %}
            coalesce(vessels.{{ adapter.quote(name) }}, steady.{{ adapter.quote(name) }}) as {{ adapter.quote(name) }},
        {% endfor %}
        coalesce(monthly.value, annual.value) as soi
    from lit
    left join subareas on lit.record_id = subareas.record_id
    left join soi as monthly on lit.start_calendar_year = monthly.year and lit.month = monthly.month
    left join soi as annual on lit.fishing_year = annual.year and annual.month is null
    left join periods as vessels
        on
            lit.vessel_id = vessels.vessel_id
            and cast(lit.start_time as date) >= vessels.first_day and cast(lit.start_time as date) < vessels.day_after
    left join steady
        on
            lit.vessel_id = steady.vessel_id
            and lit._earliest_day = steady._earliest_day and lit._latest_day = steady._latest_day
)

select
    {{ covariates('joined', ['effort', 'vessel']) }}
    {{ groomed_columns() | join(', ') }}
from joined
