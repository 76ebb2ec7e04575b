{{ config(meta={'empty_without': 'survey_station'}) }}

with survey_stations as (
    select * from {{ ref('survey_station') }}
),

given_strata as (
    select * from {{ ref('int_survey_stratum') }}
),

options as (
    select * from {{ source('config', 'survey') }}
),

counts as (
    select
        survey,
        year,
        stratum_key,
        count(*) as stations
    from survey_stations
    where left_out_because is null
    group by survey, year, stratum_key
),

survey_years as (
    select
        survey,
        count(distinct year) as years
    from counts
    group by survey
),

strata as (
    select
        given_strata.*,
        coalesce(counts.stations, 0) as stations,
        count(case when counts.stations > 1 then 1 end)
            over (partition by given_strata.survey, given_strata.stratum_key) as years_sampled_twice,
        count(counts.stations) over (partition by given_strata.survey, given_strata.stratum_key) as years_sampled
    from given_strata
    left join counts
        on
            given_strata.survey = counts.survey and given_strata.year = counts.year
            and given_strata.stratum_key = counts.stratum_key
)

select
    strata.survey,
    strata.year,
    strata.stratum_key,
    strata.stratum,
    strata.area_km2,
    strata.stations
from strata
inner join survey_years on strata.survey = survey_years.survey
left join options on strata.survey = options.survey
where
    {{ listed('strata.stratum_key', 'options.strata') }}
    and (
        not coalesce(options.common_strata, false)
        or survey_years.years
        = case when options.leave_out_thin_strata then strata.years_sampled_twice else strata.years_sampled end
    )
