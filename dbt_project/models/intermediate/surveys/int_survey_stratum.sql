{{ config(meta={'empty_without': 'survey_station'}) }}

with given as (
    select * from {{ source('raw', 'survey_stratum') }}
),

stations as (
    select * from {{ ref('stg_survey_station') }}
    where year is not null
),

trips as (
    select distinct
        survey,
        year,
        given_year,
        trip_code,
        max(case when stratum is null then 1 else 0 end) over (partition by survey, year) = 1 as needs_bounds
    from stations
),

station_files as (
    select distinct source_file from stations
),

listed as (
    select distinct
        given.survey,
        given.year,
        given.trip_code,
        given.stratum,
        given.area_km2,
        given.min_depth_m,
        given.max_depth_m,
        given.south,
        given.north,
        {{ area_key('given.stratum') }} as stratum_key,
        coalesce(given.min_depth_m, given.max_depth_m, given.south, given.north) is not null as has_bounds,
        station_files.source_file is not null as is_beside_stations,
        min(given.area_km2) over (partition by given.survey, {{ area_key('given.stratum') }})
        = max(given.area_km2) over (partition by given.survey, {{ area_key('given.stratum') }}) as has_one_area
    from given
    left join station_files on given.source_file = station_files.source_file
    where given.area_km2 > 0
),

listed_years as (
    select distinct
        survey,
        year
    from listed
),

-- A trip's own area outranks its year's, which outranks one given for every year. An area that never changes also
-- serves a year that has no list of strata, or whose list shows only those sampled, as a file of stations does.
candidates as (
    select
        trips.survey,
        trips.year,
        listed.stratum_key,
        listed.stratum,
        listed.area_km2,
        trips.needs_bounds and listed.has_bounds as is_bounded,
        case when trips.needs_bounds then listed.min_depth_m end as min_depth_m,
        case when trips.needs_bounds then listed.max_depth_m end as max_depth_m,
        case when trips.needs_bounds then listed.south end as south,
        case when trips.needs_bounds then listed.north end as north,
        rank() over (
            partition by trips.survey, trips.year, listed.stratum_key
            order by listed.trip_code is null, not coalesce(listed.year = trips.given_year, false)
        ) as precedence
    from trips
    left join listed_years on trips.survey = listed_years.survey and trips.given_year = listed_years.year
    inner join listed on trips.survey = listed.survey
    where coalesce(
        trips.trip_code = listed.trip_code,
        listed.year is null or trips.given_year = listed.year
        or (
            listed.has_one_area
            and (listed_years.year is null or (listed.is_beside_stations and not listed.has_bounds))
        )
    )
),

strata as (
    select
        survey,
        year,
        stratum_key,
        min(stratum) as stratum,
        area_km2,
        is_bounded,
        min_depth_m,
        max_depth_m,
        south,
        north
    from candidates
    where precedence = 1
    group by survey, year, stratum_key, area_km2, is_bounded, min_depth_m, max_depth_m, south, north
),

-- A bound that is not given leaves that side open.
overlapping as (
    select
        strata.survey,
        strata.year,
        strata.stratum_key,
        min(others.stratum) as overlapped_stratum
    from strata
    inner join strata as others
        on strata.survey = others.survey and strata.year = others.year and strata.stratum_key <> others.stratum_key
    where
        strata.is_bounded and others.is_bounded
        and coalesce(strata.min_depth_m < others.max_depth_m, true)
        and coalesce(others.min_depth_m < strata.max_depth_m, true)
        and coalesce(strata.south < others.north, true)
        and coalesce(others.south < strata.north, true)
    group by strata.survey, strata.year, strata.stratum_key
)

select
    strata.*,
    overlapping.overlapped_stratum
from strata
left join overlapping
    on
        strata.survey = overlapping.survey and strata.year = overlapping.year
        and strata.stratum_key = overlapping.stratum_key
