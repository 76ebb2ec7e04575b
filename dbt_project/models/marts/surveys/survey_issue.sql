select
    survey,
    year,
    left_out_because as issue,
    stratum,
    station_id,
    cast(null as string) as species,
    cast(null as double) as catch_kg,
    source_file,
    source_line
from {{ ref('survey_station') }}
where left_out_because <> 'not chosen'
union all
select
    survey,
    year,
    case when station_record_id is null then 'catch with no station' else 'catch with no weight' end as issue,
    null as stratum,
    station_id,
    species,
    catch_kg,
    source_file,
    source_line
from {{ ref('int_survey_catch') }}
where station_record_id is null or catch_kg is null
union all
select
    survey,
    year,
    case when stations = 0 then 'stratum with no station' else 'stratum with one station' end as issue,
    stratum,
    null as station_id,
    null as species,
    null as catch_kg,
    null as source_file,
    null as source_line
from {{ ref('int_survey_design') }}
where stations < 2
