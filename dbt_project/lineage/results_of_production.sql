-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}
-- depends_on: {{ ref('annual_catch') }}
-- depends_on: {{ ref('abundance_index') }}
-- depends_on: {{ ref('results_of_model') }}
-- depends_on: {{ ref('results_of_comparison') }}
-- depends_on: {{ ref('results_of_meta_analysis') }}

select 'production_by_curve' as table_name, count(*) as row_count from {{ source('results', 'production_by_curve') }}
union all
select 'production_check' as table_name, count(*) as row_count from {{ source('results', 'production_check') }}
union all
select 'production_curve' as table_name, count(*) as row_count from {{ source('results', 'production_curve') }}
union all
select 'production_estimate' as table_name, count(*) as row_count from {{ source('results', 'production_estimate') }}
union all
select 'production_fit' as table_name, count(*) as row_count from {{ source('results', 'production_fit') }}
union all
select 'production_hindcast' as table_name, count(*) as row_count from {{ source('results', 'production_hindcast') }}
union all
select 'production_interval' as table_name, count(*) as row_count from {{ source('results', 'production_interval') }}
union all
select 'production_prior' as table_name, count(*) as row_count from {{ source('results', 'production_prior') }}
union all
select 'production_profile' as table_name, count(*) as row_count from {{ source('results', 'production_profile') }}
union all
select 'production_projection' as table_name, count(*) as row_count from {{ source('results', 'production_projection') }}
union all
select 'production_retrospective' as table_name, count(*) as row_count from {{ source('results', 'production_retrospective') }}
union all
select 'production_risk' as table_name, count(*) as row_count from {{ source('results', 'production_risk') }}
union all
select 'production_shape' as table_name, count(*) as row_count from {{ source('results', 'production_shape') }}
union all
select 'production_start' as table_name, count(*) as row_count from {{ source('results', 'production_start') }}
union all
select 'production_trajectory' as table_name, count(*) as row_count from {{ source('results', 'production_trajectory') }}
