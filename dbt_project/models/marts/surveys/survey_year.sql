{{ config(meta={'empty_without': 'survey_station'}) }}

with given as (
    select * from {{ ref('stg_survey_station') }}
),

stations as (
    select * from {{ ref('survey_station') }}
),

options as (
    select * from {{ source('config', 'survey') }}
),

setting as (
    select * from {{ source('config', 'setting') }}
),

dated as (
    select
        given.survey,
        given.year,
        cast(min(given.date) as date) as first_date,
        cast(max(given.date) as date) as last_date,
        cast(round(avg(given.fishing_year)) as int) as fishing_year
    from given
    inner join stations on given.record_id = stations.record_id
    where stations.left_out_because is null
    group by given.survey, given.year
),

-- A file that gives a November survey the next year's number has named it for its fishing year already.
based as (
    select
        dated.*,
        coalesce(
            options.year_basis,
            case when dated.year = dated.fishing_year and dated.year > year(dated.last_date) then 'fishing' end
        ) as year_basis
    from dated
    left join options on dated.survey = options.survey
),

started as (
    select
        based.*,
        based.year + 1 as next_year,
        case when based.year_basis = 'fishing' then setting.fishing_year_start_month else 1 end as start_month
    from based
    cross join setting
),

spans as (
    select
        *,
        {{ first_day_of('year', 'start_month') }} as year_start,
        {{ first_day_of('next_year', 'start_month') }} as next_start
    from started
)

select
    survey,
    year,
    year_basis,
    first_date,
    last_date,
    fishing_year,
    {{ days_between('year_start', 'first_date') }} / {{ days_between('year_start', 'next_start') }} as season_start,
    ({{ days_between('year_start', 'last_date') }} + 1) / {{ days_between('year_start', 'next_start') }} as season_end
from spans
