-- Survey biomass by species and year, with thin and unsampled strata counted.
select
    survey,
    species,
    year,
    biomass_t,
    cv,
    stations,
    thin_strata,
    unsampled_strata
from marts.survey_biomass
order by survey, species, year;
