-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}
-- depends_on: {{ ref('abundance_index') }}
-- depends_on: {{ ref('assessment_fit') }}
-- depends_on: {{ ref('stg_environment') }}
-- depends_on: {{ ref('results_of_production') }}

select 'extreme_year' as table_name, count(*) as row_count from {{ source('results', 'extreme_year') }}
union all
select 'extreme_year_agreement' as table_name, count(*) as row_count from {{ source('results', 'extreme_year_agreement') }}
union all
select 'extreme_year_by_series' as table_name, count(*) as row_count from {{ source('results', 'extreme_year_by_series') }}
union all
select 'extreme_year_overlap' as table_name, count(*) as row_count from {{ source('results', 'extreme_year_overlap') }}
union all
select 'extreme_year_ratio' as table_name, count(*) as row_count from {{ source('results', 'extreme_year_ratio') }}
union all
select 'extreme_year_variant' as table_name, count(*) as row_count from {{ source('results', 'extreme_year_variant') }}
union all
select 'species_cv' as table_name, count(*) as row_count from {{ source('results', 'species_cv') }}
union all
select 'species_trend' as table_name, count(*) as row_count from {{ source('results', 'species_trend') }}
union all
select 'species_trend_by_series' as table_name, count(*) as row_count from {{ source('results', 'species_trend_by_series') }}
union all
select 'species_trend_correlation' as table_name, count(*) as row_count from {{ source('results', 'species_trend_correlation') }}
