-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}
-- depends_on: {{ ref('paired_index') }}
-- depends_on: {{ ref('results_of_comparison') }}

select 'shape_group' as table_name, count(*) as row_count from {{ source('results', 'shape_group') }}
union all
select 'shape_prior' as table_name, count(*) as row_count from {{ source('results', 'shape_prior') }}
union all
select 'shape_prior_cv_sensitivity' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_cv_sensitivity') }}
union all
select 'shape_prior_error_sensitivity' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_error_sensitivity') }}
union all
select 'shape_prior_member' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_member') }}
union all
select 'shape_prior_published' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_published') }}
union all
select 'shape_prior_region' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_region') }}
union all
select 'shape_prior_sensitivity' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_sensitivity') }}
union all
select 'shape_prior_survey_error' as table_name, count(*) as row_count from {{ source('results', 'shape_prior_survey_error') }}
union all
select 'shape_retention' as table_name, count(*) as row_count from {{ source('results', 'shape_retention') }}
union all
select 'shape_survey_count' as table_name, count(*) as row_count from {{ source('results', 'shape_survey_count') }}
