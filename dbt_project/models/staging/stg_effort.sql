{{ config(post_hook="{{ document_covariates() }}") }}

with effort as (
    select
        raw_effort.*,
        coalesce(forms.form_type, raw_effort.form_type) as _form_type
    from {{ source('raw', 'effort') }} as raw_effort
    left join {{ source('config', 'form') }} as forms on raw_effort.form_type = forms.code
)

select
    effort.event_id,
    effort.vessel_id,
    effort.start_time,
    effort.end_time,
    effort.trip_id,
    effort._form_type as form_type,
    effort.method,
    effort.target_species,
    -- New Zealand's areas have three digits, and spreadsheets strip their leading zeros.
    case
        when
            effort._form_type in ('TCEPR', 'CELR', 'TCER', 'ERS') and length(effort.stat_area) < 3
            and translate(effort.stat_area, '123456789', '000000000') in ('0', '00')
            then lpad(effort.stat_area, 3, '0')
        else effort.stat_area
    end as stat_area,
    nullif(effort.start_latitude, 999.9) as start_latitude,
    nullif(effort.start_longitude, 999.9) as start_longitude,
    nullif(effort.end_latitude, 999.9) as end_latitude,
    nullif(effort.end_longitude, 999.9) as end_longitude,
    effort.duration_h,
    effort.effort_count,
    effort.speed_kn,
    effort.bottom_depth_m,
    effort.groundrope_depth_m,
    effort.headline_height_m,
    effort.wingspread_m,
    effort.hooks,
    effort.net_length_m,
    effort.pot_lifts,
    effort.total_catch_kg,
    effort.version_seqno,
    effort.record_id,
    effort.source_file,
    effort.source_line,
    {{ covariates('effort') }} {{ fishing_year('effort.start_time', 'setting.fishing_year_start_month') }}
        as fishing_year
from effort
cross join {{ source('config', 'setting') }} as setting
