-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}
-- depends_on: {{ ref('assessment_fit') }}
-- depends_on: {{ ref('results_of_production') }}

select 'cpue_q_check' as table_name, count(*) as row_count from {{ source('results', 'cpue_q_check') }}
union all
select 'cv_balance' as table_name, count(*) as row_count from {{ source('results', 'cv_balance') }}
union all
select 'cv_check' as table_name, count(*) as row_count from {{ source('results', 'cv_check') }}
union all
select 'cv_grid' as table_name, count(*) as row_count from {{ source('results', 'cv_grid') }}
union all
select 'cv_recommendation' as table_name, count(*) as row_count from {{ source('results', 'cv_recommendation') }}
union all
select 'q_check' as table_name, count(*) as row_count from {{ source('results', 'q_check') }}
union all
select 'sign_test' as table_name, count(*) as row_count from {{ source('results', 'sign_test') }}
