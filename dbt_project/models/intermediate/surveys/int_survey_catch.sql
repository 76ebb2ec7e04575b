select
    catches.survey,
    stations.year,
    catches.station_id,
    stations.record_id as station_record_id,
    catches.species,
    case when catches.catch_kg >= 0 then catches.catch_kg end as catch_kg,
    catches.record_id,
    catches.source_file,
    catches.source_line
from {{ source('raw', 'survey_catch') }} as catches
left join {{ ref('survey_station') }} as stations
    on
        catches.survey = stations.survey
        and catches.station_id = stations.station_id
        and coalesce(catches.trip_code = stations.trip_code, true)
