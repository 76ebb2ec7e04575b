# Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
models:
- name: results_of_model
  description: Stands for the analyses in the `[model]` sections of cpue.toml, which `cpue fit` runs. Its parents are
    the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_comparison
  description: Stands for the analyses in the `[comparison]` sections of cpue.toml, which `cpue fit` runs. Its parents
    are the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_meta_analysis
  description: Stands for the analyses in the `[meta_analysis]` sections of cpue.toml, which `cpue fit` runs. Its parents
    are the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_simulation
  description: Stands for the analyses in the `[simulation]` sections of cpue.toml, which `cpue fit` runs. Its parents
    are the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_catchability
  description: Stands for the analyses in the `[catchability]` sections of cpue.toml, which `cpue fit` runs. Its parents
    are the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_extreme_years
  description: Stands for the analyses in the `[extreme_years]` sections of cpue.toml, which `cpue fit` runs. Its parents
    are the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_production
  description: Stands for the analyses in the `[production]` sections of cpue.toml, which `cpue fit` runs. Its parents
    are the models that they read, and the tables of `results` that they write. dbt builds nothing for it.
- name: results_of_project
  description: Stands for the tables of `results` that belong to no one kind of analysis. dbt builds nothing for it.
exposures:
- name: report
  type: analysis
  description: What `cpue report` writes in `output`.
  owner:
    name: cpue
  depends_on:
  - ref('abundance_index')
  - ref('catch_by_year')
  - ref('catch_map')
  - ref('catch_map_by_period')
  - ref('category_by_year')
  - ref('core_fleet_grid')
  - ref('covariate_by_year')
  - ref('crowding')
  - ref('effort_by_year')
  - ref('fishery_effort')
  - ref('fishery_filter')
  - ref('fishery_summary')
  - ref('fishery_total')
  - ref('groomed_catch')
  - ref('groomed_effort')
  - ref('groomed_landing')
  - ref('grooming_audit')
  - ref('grooming_balance')
  - ref('grooming_log')
  - ref('landings_coverage')
  - ref('species_by_year')
  - ref('survey_biomass')
  - ref('survey_effort')
  - ref('survey_issue')
  - ref('survey_station')
  - ref('survey_subset_biomass')
  - ref('survey_year')
  - ref('vessel_year')
  - ref('results_of_model')
  - ref('results_of_comparison')
  - ref('results_of_meta_analysis')
  - ref('results_of_simulation')
  - ref('results_of_catchability')
  - ref('results_of_extreme_years')
  - ref('results_of_production')
  - ref('results_of_project')
- name: export
  type: application
  description: What `cpue export` writes for assessment software.
  owner:
    name: cpue
  depends_on:
  - ref('abundance_index')
  - ref('annual_catch')
  - ref('results_of_model')
