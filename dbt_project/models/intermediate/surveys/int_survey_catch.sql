with placed as (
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
            and {{ area_key('catches.station_id') }} = {{ area_key('stations.station_id') }}
            and coalesce(catches.trip_code = stations.trip_code, true)
)

-- One file speaks for each species at a station. Within it, different weights are parts of one catch.
select
    *,
    station_record_id is not null
    and (
        source_file <> min(source_file) over (partition by station_record_id, species)
        or row_number() over (
            partition by station_record_id, species, source_file, catch_kg order by source_line
        ) > 1
    ) as is_repeat
from placed
