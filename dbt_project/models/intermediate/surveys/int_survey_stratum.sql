with trips as (
    select distinct
        survey,
        year,
        trip_code
    from {{ ref('stg_survey_station') }}
    where year is not null
),

-- A stratum with no trip code holds for every year, unless the year's own trip gives its area.
candidates as (
    select
        trips.survey,
        trips.year,
        {{ area_key('strata.stratum') }} as stratum_key,
        strata.stratum,
        strata.area_km2,
        rank() over (
            partition by trips.survey, trips.year, {{ area_key('strata.stratum') }}
            order by strata.trip_code is null
        ) as precedence
    from trips
    inner join {{ source('raw', 'survey_stratum') }} as strata
        on trips.survey = strata.survey and coalesce(trips.trip_code = strata.trip_code, true)
    where strata.area_km2 > 0
)

select
    survey,
    year,
    stratum_key,
    min(stratum) as stratum,
    area_km2
from candidates
where precedence = 1
group by survey, year, stratum_key, area_km2
