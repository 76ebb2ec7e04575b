models:
  - name: survey_subset_biomass
    description: >
      One row per survey, subset of its strata, species and year (Phillips & Livingston 2004, Figure G2). A year in
      which none of the subset's strata has an estimate has no row.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: subset, description: The subset's name in the survey's `subsets`.}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: biomass_t, description: '{{ doc("biomass_t") }}'}
      - {name: cv, description: '{{ doc("cv") }}'}
      - {name: stations, description: '{{ doc("stations") }}'}
      - {name: strata_counted, description: The strata whose biomass was summed.}
      - name: thin_strata
        description: Strata with one station, whose variance is missing from cv.
      - name: unsampled_strata
        description: Strata with no station, whose biomass is missing.
      - name: area_share_sampled
        description: Share of the subset's area that is in the strata counted.
      - {name: whole_biomass_t, description: The biomass of the whole survey in tonnes.}
      - {name: share_of_whole, description: The subset's share of that biomass.}
