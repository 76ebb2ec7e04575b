-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}
-- depends_on: {{ ref('fishery_effort') }}
-- depends_on: {{ ref('survey_effort') }}
-- depends_on: {{ ref('survey_issue') }}
-- depends_on: {{ ref('trip_catch') }}
-- depends_on: {{ ref('species_mix') }}
-- depends_on: {{ ref('abundance_index') }}
-- depends_on: {{ ref('grid') }}
-- depends_on: {{ ref('area_size') }}

select 'area_group' as table_name, count(*) as row_count from {{ source('results', 'area_group') }}
union all
select 'area_index' as table_name, count(*) as row_count from {{ source('results', 'area_index') }}
union all
select 'beside_index' as table_name, count(*) as row_count from {{ source('results', 'beside_index') }}
union all
select 'box_cox' as table_name, count(*) as row_count from {{ source('results', 'box_cox') }}
union all
select 'censoring' as table_name, count(*) as row_count from {{ source('results', 'censoring') }}
union all
select 'cpue_index' as table_name, count(*) as row_count from {{ source('results', 'cpue_index') }}
union all
select 'cpue_index_history' as table_name, count(*) as row_count from {{ source('results', 'cpue_index_history') }}
union all
select 'density_map' as table_name, count(*) as row_count from {{ source('results', 'density_map') }}
union all
select 'distribution_comparison' as table_name, count(*) as row_count from {{ source('results', 'distribution_comparison') }}
union all
select 'fold_score' as table_name, count(*) as row_count from {{ source('results', 'fold_score') }}
union all
select 'implied_index' as table_name, count(*) as row_count from {{ source('results', 'implied_index') }}
union all
select 'index_covariance' as table_name, count(*) as row_count from {{ source('results', 'index_covariance') }}
union all
select 'index_part' as table_name, count(*) as row_count from {{ source('results', 'index_part') }}
union all
select 'influence' as table_name, count(*) as row_count from {{ source('results', 'influence') }}
union all
select 'influence_summary' as table_name, count(*) as row_count from {{ source('results', 'influence_summary') }}
union all
select 'level_index' as table_name, count(*) as row_count from {{ source('results', 'level_index') }}
union all
select 'model_basis' as table_name, count(*) as row_count from {{ source('results', 'model_basis') }}
union all
select 'model_candidate' as table_name, count(*) as row_count from {{ source('results', 'model_candidate') }}
union all
select 'model_check' as table_name, count(*) as row_count from {{ source('results', 'model_check') }}
union all
select 'model_coefficient' as table_name, count(*) as row_count from {{ source('results', 'model_coefficient') }}
union all
select 'model_exclusion' as table_name, count(*) as row_count from {{ source('results', 'model_exclusion') }}
union all
select 'model_residual' as table_name, count(*) as row_count from {{ source('results', 'model_residual') }}
union all
select 'model_step' as table_name, count(*) as row_count from {{ source('results', 'model_step') }}
union all
select 'model_step_history' as table_name, count(*) as row_count from {{ source('results', 'model_step_history') }}
union all
select 'model_summary' as table_name, count(*) as row_count from {{ source('results', 'model_summary') }}
union all
select 'predictive_score' as table_name, count(*) as row_count from {{ source('results', 'predictive_score') }}
union all
select 'random_effect' as table_name, count(*) as row_count from {{ source('results', 'random_effect') }}
union all
select 'rate_by_tow_length' as table_name, count(*) as row_count from {{ source('results', 'rate_by_tow_length') }}
union all
select 'record_targeting' as table_name, count(*) as row_count from {{ source('results', 'record_targeting') }}
union all
select 'reference_value' as table_name, count(*) as row_count from {{ source('results', 'reference_value') }}
union all
select 'residual_map' as table_name, count(*) as row_count from {{ source('results', 'residual_map') }}
union all
select 'residual_summary' as table_name, count(*) as row_count from {{ source('results', 'residual_summary') }}
union all
select 'shared_error' as table_name, count(*) as row_count from {{ source('results', 'shared_error') }}
union all
select 'spatial_summary' as table_name, count(*) as row_count from {{ source('results', 'spatial_summary') }}
union all
select 'split_index' as table_name, count(*) as row_count from {{ source('results', 'split_index') }}
union all
select 'step_index' as table_name, count(*) as row_count from {{ source('results', 'step_index') }}
union all
select 'stress_index' as table_name, count(*) as row_count from {{ source('results', 'stress_index') }}
union all
select 'stress_test' as table_name, count(*) as row_count from {{ source('results', 'stress_test') }}
union all
select 'targeting_species' as table_name, count(*) as row_count from {{ source('results', 'targeting_species') }}
union all
select 'targeting_year' as table_name, count(*) as row_count from {{ source('results', 'targeting_year') }}
union all
select 'term_distribution' as table_name, count(*) as row_count from {{ source('results', 'term_distribution') }}
union all
select 'term_effect' as table_name, count(*) as row_count from {{ source('results', 'term_effect') }}
union all
select 'term_stability' as table_name, count(*) as row_count from {{ source('results', 'term_stability') }}
union all
select 'trust_check' as table_name, count(*) as row_count from {{ source('results', 'trust_check') }}
union all
select 'unstandardised_index' as table_name, count(*) as row_count from {{ source('results', 'unstandardised_index') }}
union all
select 'variance_component' as table_name, count(*) as row_count from {{ source('results', 'variance_component') }}
union all
select 'vessel_effect' as table_name, count(*) as row_count from {{ source('results', 'vessel_effect') }}
union all
select 'vessel_power' as table_name, count(*) as row_count from {{ source('results', 'vessel_power') }}
