{{ config(materialized='quick_view') }}

with given as (
    select * from {{ ref('stg_index') }}
),

biomass as (
    select
        survey as series,
        survey,
        species,
        year,
        biomass_t,
        cv
    from {{ ref('survey_biomass') }}
    union all
    select
        survey || ':' || subset as series,
        survey,
        species,
        year,
        biomass_t,
        cv
    from {{ ref('survey_subset_biomass') }}
),

years as (
    select * from {{ ref('survey_year') }}
),

indices as (
    select * from {{ source('results', 'cpue_index') }}
),

levels as (
    select * from {{ source('results', 'level_index') }}
),

accepted as (
    select * from {{ source('results', 'accepted_series') }}
),

fisheries as (
    select * from {{ source('config', 'fishery') }}
),

loaded as (
    select
        series,
        kind,
        species,
        age,
        year,
        value,
        cv,
        gear,
        'loaded' as origin,
        cast(null as string) as measure,
        cast(null as string) as year_basis,
        season_start,
        season_end,
        cast(null as string) as survey,
        cast(null as string) as model,
        cast(null as string) as level,
        stock,
        species_group
    from given
),

of_surveys as (
    select
        biomass.series,
        'survey' as kind,
        biomass.species,
        null as age,
        biomass.year,
        biomass.biomass_t as value,
        biomass.cv,
        null as gear,
        'survey' as origin,
        'weight' as measure,
        years.year_basis,
        years.season_start,
        years.season_end,
        biomass.survey,
        null as model,
        null as level,
        null as stock,
        null as species_group
    from biomass
    left join years on biomass.survey = years.survey and biomass.year = years.year
),

fitted as (
    select
        indices.analysis as series,
        case when indices.survey is null then 'cpue' else 'survey' end as kind,
        coalesce(indices.species, fisheries.species) as species,
        null as age,
        indices.fishing_year as year,
        indices.value,
        indices.cv,
        null as gear,
        'fitted' as origin,
        case when indices.survey is null then fisheries.measure else coalesce(indices.measure, 'weight') end as measure,
        case when indices.survey is null then 'fishing' else years.year_basis end as year_basis,
        case when indices.survey is null then 0 else years.season_start end as season_start,
        case when indices.survey is null then 1 else years.season_end end as season_end,
        indices.survey,
        indices.analysis as model,
        null as level,
        null as stock,
        null as species_group
    from indices
    left join fisheries on indices.fishery = fisheries.fishery
    left join years on indices.survey = years.survey and indices.fishing_year = years.year
),

of_levels as (
    select
        levels.analysis || ':' || levels.level as series,
        fitted.kind,
        fitted.species,
        fitted.age,
        fitted.year,
        levels.value,
        levels.cv,
        fitted.gear,
        fitted.origin,
        fitted.measure,
        fitted.year_basis,
        fitted.season_start,
        fitted.season_end,
        fitted.survey,
        fitted.model,
        levels.level,
        null as stock,
        null as species_group
    from levels
    inner join fitted on levels.analysis = fitted.model and levels.fishing_year = fitted.year
),

as_accepted as (
    select
        series,
        kind,
        species,
        null as age,
        year,
        value,
        cv,
        null as gear,
        'accepted' as origin,
        measure,
        year_basis,
        season_start,
        season_end,
        survey,
        null as model,
        null as level,
        null as stock,
        null as species_group
    from accepted
    where level is null
)

select * from loaded
union all
select * from of_surveys
union all
select * from fitted
union all
select * from of_levels
union all
select * from as_accepted
