-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}
-- depends_on: {{ ref('abundance_index') }}
-- depends_on: {{ ref('paired_index') }}
-- depends_on: {{ ref('results_of_model') }}

select 'shape_cv_sensitivity' as table_name, count(*) as row_count from {{ source('results', 'shape_cv_sensitivity') }}
union all
select 'shape_estimate' as table_name, count(*) as row_count from {{ source('results', 'shape_estimate') }}
union all
select 'shape_point' as table_name, count(*) as row_count from {{ source('results', 'shape_point') }}
union all
select 'shape_power' as table_name, count(*) as row_count from {{ source('results', 'shape_power') }}
union all
select 'shape_survey_error' as table_name, count(*) as row_count from {{ source('results', 'shape_survey_error') }}
