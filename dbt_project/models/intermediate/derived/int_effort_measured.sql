{{ config(materialized='quick_view') }}

with effort as (
    select * from {{ ref('int_effort_imputed') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

changes as (
    {{ changes_of(['out_of_range', 'groundrope_below_seabed']) }}
),

-- Longitudes are put on the scale whose break is away from the fleet: 0 to 360 in the Pacific, else ±180.
longitude_scale as (
    select
        case
            when avg(cos(radians(start_longitude))) < 0 and max(start_longitude) > 0 then 0 else -180
        end as lowest
    from {{ source('raw', 'effort') }}
    where start_longitude between -180 and 360 and start_longitude <> 0
),

-- The unit is settled for a whole file, so that a blank cell cannot bring in another.
files as (
    select
        file_id,
        count(effort) > 0 as has_own_effort,
        case
            when count(duration_h) > 0 then null
            when count(hooks) > 0 then 'lining'
            when count(net_length_m) > 0 then 'set_net'
            when count(pot_lifts) > 0 then 'potting'
        end as likely_gear
    from {{ source('raw', 'effort') }}
    group by file_id
),

doubtful_depths as (
    select distinct record_id from changes
    where column_name in ('bottom_depth_m', 'groundrope_depth_m')
),

with_units as (
    select
        effort.*,
        case
            when files.has_own_effort then 'own units'
            when coalesce(effort.gear, files.likely_gear) = 'lining' then 'hooks'
            when coalesce(effort.gear, files.likely_gear) = 'set_net' then 'metres of net'
            when coalesce(effort.gear, files.likely_gear) = 'potting' then 'pot lifts'
            else 'hours'
        end as effort_unit
    from effort
    left join files on {{ file_of('effort') }} = files.file_id
)

select
    events.* {{ exclude_columns([
        'method', 'start_longitude', 'end_longitude', 'effort_count', 'wingspread_m', 'pot_lifts', 'effort'
    ]) }},
    events.method as reported_method,
    case
        when
            events.method in ('MW', 'MPT', 'PRM') and doubtful_depths.record_id is null
            and events.bottom_depth_m - events.groundrope_depth_m <= setting.midwater_on_bottom_m then 'MB'
        else events.method
    end as method,
    {% for column in ['start_longitude', 'end_longitude'] %}
        case
            when events.{{ column }} < longitude_scale.lowest then round(events.{{ column }} + 360, 9)
            when events.{{ column }} > longitude_scale.lowest + 360 then round(events.{{ column }} - 360, 9)
            else events.{{ column }}
        end as {{ column }},
    {% endfor %}
    coalesce(events.effort_count, case when {{ is_tow_form('events') }} then 1 end) as effort_count,
    -- An extract's generic columns mean different things for different gear.
    case when coalesce(events.gear, '') <> 'set_net' then events.wingspread_m end as wingspread_m,
    case when events.gear = 'set_net' then events.wingspread_m end as mesh_size_mm,
    case when coalesce(events.gear, 'potting') = 'potting' then events.pot_lifts end as pot_lifts,
    case events.effort_unit
        when 'own units' then events.effort
        when 'hooks' then events.hooks
        when 'metres of net' then events.net_length_m
        when 'pot lifts' then events.pot_lifts
        else events.duration_h
    end as effort
from with_units as events
cross join setting
cross join longitude_scale
left join doubtful_depths on events.record_id = doubtful_depths.record_id
