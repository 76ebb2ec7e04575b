{{ config(meta={'empty_without': 'survey_station'}) }}

with stratum_biomass as (
    select * from {{ ref('survey_stratum_biomass') }}
),

subsets as (
    select * from {{ source('config', 'survey_subset') }}
),

strata as (
    select
        stratum_biomass.*,
        subsets.subset,
        stratum_biomass.biomass_t is not null as is_counted
    from stratum_biomass
    inner join subsets
        on
            stratum_biomass.survey = subsets.survey
            and array_contains(subsets.strata, {{ area_key('stratum_biomass.stratum') }})
),

wholes as (
    select * from {{ ref('survey_biomass') }}
)

select
    strata.survey,
    strata.subset,
    strata.species,
    strata.year,
    sum(strata.biomass_t) as biomass_t,
    sqrt(sum(strata.variance_t2)) / nullif(sum(strata.biomass_t), 0) as cv,
    cast(sum(case when strata.is_counted then strata.stations end) as bigint) as stations,
    {{ comma_list('case when strata.is_counted then strata.stratum end') }} as strata_counted,
    count(case when strata.is_thin then 1 end) as thin_strata,
    count(case when strata.is_unsampled then 1 end) as unsampled_strata,
    sum(case when strata.is_counted then strata.area_km2 else 0 end) / sum(strata.area_km2) as area_share_sampled,
    max(wholes.biomass_t) as whole_biomass_t,
    sum(strata.biomass_t) / nullif(max(wholes.biomass_t), 0) as share_of_whole
from strata
inner join wholes on strata.survey = wholes.survey and strata.species = wholes.species and strata.year = wholes.year
group by strata.survey, strata.subset, strata.species, strata.year
having count(case when strata.is_counted then 1 end) > 0
