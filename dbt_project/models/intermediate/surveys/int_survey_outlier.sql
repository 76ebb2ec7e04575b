{{ config(meta={'empty_without': 'survey_station'}) }}

with measurements as (
    select * from {{ ref('int_survey_measurement') }}
),

trips as (
    select
        survey,
        year,
        trip_code,
        column_name,
        count(*) as stations,
        median(value) as median_value,
        median(case when is_ordinary then value end) as ordinary_value
    from measurements
    group by survey, year, trip_code, column_name
),

-- The usual value is the middle trip's own, never a mean of two units. Values of an ordinary size go first, so that
-- the wrong unit is the one flagged even where most years have it.
ranked as (
    select
        survey,
        column_name,
        coalesce(ordinary_value, median_value) as usual_value,
        row_number() over (partition by survey, column_name order by ordinary_value nulls last, median_value) as place,
        coalesce(
            nullif(count(ordinary_value) over (partition by survey, column_name), 0),
            count(*) over (partition by survey, column_name)
        ) as candidates
    from trips
),

compared as (
    select
        measurements.*,
        ranked.usual_value,
        trips.stations,
        greatest(measurements.value / ranked.usual_value, ranked.usual_value / measurements.value) as station_ratio,
        greatest(trips.median_value / ranked.usual_value, ranked.usual_value / trips.median_value) as trip_ratio
    from measurements
    inner join ranked
        on
            measurements.survey = ranked.survey and measurements.column_name = ranked.column_name
            and ranked.place = ceil(ranked.candidates / 2)
    inner join trips
        on
            measurements.survey = trips.survey and measurements.year = trips.year
            and measurements.trip_code is not distinct from trips.trip_code
            and measurements.column_name = trips.column_name
    where measurements.is_used
),

flagged as (
    select
        *,
        count(*) over (partition by record_id) as flags
    from compared
    where
        station_ratio > case when value < usual_value then below_limit else above_limit end
        or (
            stations >= 5 and station_ratio > sqrt(trip_ratio)
            -- Kilometres for nautical miles are within a distance's limit, so are known by their own factor.
            and (trip_ratio > trip_limit or (column_name = 'distance_nm' and abs(trip_ratio / 1.852 - 1) < 0.04))
        )
)

-- A swept area is flagged only where none of its parts explains it.
select
    record_id,
    column_name,
    usual_value,
    value / usual_value as factor
from flagged
where column_name <> 'swept_area_km2' or flags = 1
