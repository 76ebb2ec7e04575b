with given as (
    select * from {{ ref('stg_survey_station') }}
),

stations as (
    select * from {{ ref('survey_station') }}
),

catches as (
    select * from {{ ref('int_survey_catch') }}
),

design as (
    select * from {{ ref('int_survey_design') }}
),

outliers as (
    select * from {{ ref('int_survey_outlier') }}
),

misweighed as (
    select * from {{ ref('int_survey_misweighed') }}
),

cruises as (
    select * from {{ ref('int_survey_cruise') }}
),

-- A survey that only counts its fish lacks no weight.
weighing_surveys as (
    select distinct survey from catches
    where catch_kg is not null
),

catch_issues as (
    select
        catches.*,
        case
            when catches.station_record_id is null then 'catch with no station'
            when catches.is_repeat then 'repeated catch'
            when
                catches.gives_weight and catches.catch_kg is null
                and (weighing_surveys.survey is not null or catches.catch_count is null)
                then 'catch with no weight'
            when catches.has_false_count then 'catch with no count'
        end as issue
    from catches
    left join weighing_surveys on catches.survey = weighing_surveys.survey
),

years_with_catch as (
    select distinct
        survey,
        year
    from catches
    where station_record_id is not null
),

years as (
    select
        given.survey,
        given.year,
        count(years_with_catch.year) > 0 as has_catch,
        min(given.date) as first_date,
        max(given.date) as last_date,
        count(distinct given.trip_code) as trips
    from given
    left join years_with_catch on given.survey = years_with_catch.survey and given.year = years_with_catch.year
    where given.year is not null
    group by given.survey, given.year
),

odd_years as (
    select
        survey,
        year,
        case
            when not has_catch then 'year with no catch of any species'
            when {{ days_between('first_date', 'last_date') }} > 120 then 'year whose stations span over 120 days'
            when trips > 1 then 'year that pools several trips'
        end as issue
    from years
),

issues as (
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
    from stations
    where left_out_because <> 'not chosen'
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
    from design
    where stations < 2
    union all
    select
        survey,
        year,
        issue,
        null as stratum,
        null as station_id,
        null as species,
        null as catch_kg,
        null as source_file,
        null as source_line
    from odd_years
    where issue is not null
    union all
    select
        survey,
        year,
        'negative measurement' as issue,
        stratum,
        station_id,
        null as species,
        null as catch_kg,
        source_file,
        source_line
    from given
    where has_negative
)

select
    survey,
    year,
    issue,
    stratum,
    station_id,
    species,
    catch_kg,
    source_file,
    source_line,
    cast(null as string) as column_name,
    cast(null as double) as usual_value,
    cast(null as double) as factor,
    cast(null as double) as catch_count,
    cast(null as string) as cruise
from issues
union all
select
    stations.survey,
    stations.year,
    'measurement far from the usual' as issue,
    stations.stratum,
    stations.station_id,
    null as species,
    null as catch_kg,
    stations.source_file,
    stations.source_line,
    outliers.column_name,
    outliers.usual_value,
    outliers.factor,
    null as catch_count,
    null as cruise
from outliers
inner join stations on outliers.record_id = stations.record_id
union all
select
    survey,
    year,
    issue,
    null as stratum,
    station_id,
    species,
    catch_kg,
    source_file,
    source_line,
    null as column_name,
    null as usual_value,
    null as factor,
    catch_count,
    null as cruise
from catch_issues
where issue is not null
union all
select
    catches.survey,
    catches.year,
    'weight far from its lengths' as issue,
    null as stratum,
    catches.station_id,
    catches.species,
    catches.catch_kg,
    catches.source_file,
    catches.source_line,
    'catch_kg' as column_name,
    catches.catch_kg / misweighed.factor as usual_value,
    misweighed.factor,
    catches.catch_count,
    misweighed.cruise
from misweighed
inner join catches on misweighed.record_id = catches.record_id
union all
select
    cruises.survey,
    cruises.year,
    'cruise that did not weigh a species' as issue,
    null as stratum,
    null as station_id,
    cruises.species,
    null as catch_kg,
    null as source_file,
    null as source_line,
    null as column_name,
    null as usual_value,
    null as factor,
    null as catch_count,
    cruises.cruise
from cruises
semi join weighing_surveys on cruises.survey = weighing_surveys.survey
where not cruises.is_weighed and cruises.catches > 0
