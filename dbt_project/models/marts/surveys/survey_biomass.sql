{{ config(meta={'empty_without': 'survey_station'}) }}

with stratum_biomass as (
    select * from {{ ref('survey_stratum_biomass') }}
),

strata as (
    select
        *,
        biomass_t is not null as is_counted
    from stratum_biomass
)

select
    survey,
    species,
    year,
    sum(biomass_t) as biomass_t,
    sqrt(sum(variance_t2)) / nullif(sum(biomass_t), 0) as cv,
    cast(sum(case when is_counted then stations end) as bigint) as stations,
    count(case when is_thin then 1 end) as thin_strata,
    count(case when is_unsampled then 1 end) as unsampled_strata,
    sum(case when is_counted then area_km2 else 0 end) / sum(area_km2) as area_share_sampled
from strata
group by survey, species, year
having count(case when is_counted then 1 end) > 0
