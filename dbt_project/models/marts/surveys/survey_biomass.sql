select
    survey,
    species,
    year,
    sum(biomass_t) as biomass_t,
    sqrt(sum(variance_t2)) / nullif(sum(biomass_t), 0) as cv,
    cast(sum(stations) as bigint) as stations,
    count(case when is_thin then 1 end) as thin_strata,
    count(case when is_unsampled then 1 end) as unsampled_strata,
    sum(case when is_unsampled then 0 else area_km2 end) / sum(area_km2) as area_share_sampled
from {{ ref('survey_stratum_biomass') }}
group by survey, species, year
having sum(stations) > 0
