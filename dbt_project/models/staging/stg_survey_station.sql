select
    survey,
    trip_code,
    station_id,
    stratum,
    {{ area_key('stratum') }} as stratum_key,
    -- A voyage that spans New Year is one survey.
    cast(coalesce(
        year,
        case when trip_code is not null then max(year(date)) over (partition by survey, trip_code) end,
        year(date)
    ) as int) as year,
    date,
    coalesce(distance_nm, speed_kn * duration_h) as distance_nm,
    doorspread_m,
    wingspread_m,
    swept_area_km2,
    gear_performance,
    record_id,
    source_file,
    source_line
from {{ source('raw', 'survey_station') }}
