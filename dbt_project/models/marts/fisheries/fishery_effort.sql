{{ config(meta={'covariates_of': ['effort', 'vessel'], 'joins_as_written': true}) }}

with records as (
    select * from {{ ref('int_fishery_record') }}
),

with_core_rule as (
    select fishery from {{ source('config', 'core_rule') }}
    where has_core_rule
),

vessel_years as (
    select * from {{ ref('vessel_year') }}
),

altered as (
    select * from {{ ref('int_altered_record') }}
),

final as (
    select
        records.fishery,
        {{ covariates('records', ['effort', 'vessel']) }}
        records.event_id,
        records.vessel_id,
        records.start_time,
        records.end_time,
        records.trip_id,
        records.form_type,
        records.method,
        records.target_species,
        records.stat_area,
        records.start_latitude,
        records.start_longitude,
        records.end_latitude,
        records.end_longitude,
        records.duration_h,
        records.effort_count,
        records.speed_kn,
        records.bottom_depth_m,
        records.groundrope_depth_m,
        records.headline_height_m,
        records.wingspread_m,
        records.hooks,
        records.net_length_m,
        records.pot_lifts,
        records.total_catch_kg,
        records.version_seqno,
        records.fishing_year,
        records.month,
        records.day_of_fishing_year,
        records.start_hour,
        records.distance_nm,
        records.net_off_bottom_m,
        records.gear,
        records.reported_method,
        records.effort,
        records.effort_unit,
        records.mesh_size_mm,
        records.sun_altitude_deg,
        records.is_night,
        records.subarea,
        records.soi,
        records.length_m,
        records.power_kw,
        records.tonnage,
        records.built_year,
        records.flag,
        records.record_id,
        records.source_file,
        records.source_line,
        records.events,
        records.catch_kg,
        records.catch_below_top_kg,
        records.catch_count,
        records.catch_below_top_count,
        coalesce(vessel_years.is_core, records.fishery not in (select with_core_rule.fishery from with_core_rule))
            as is_core,
        vessel_years.vessel_experience_years,
        altered.altered_by_grooming
    from records
    left join vessel_years
        on
            records.fishery = vessel_years.fishery
            and records.vessel_id = vessel_years.vessel_id
            and records.fishing_year = vessel_years.fishing_year
    left join altered on records.fishery = altered.fishery and records.record_id = altered.record_id
)

{{ with_variables('final', source('config', 'variable')) }}
