-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}

select 'shape_age_simulation' as table_name, count(*) as row_count from {{ source('results', 'shape_age_simulation') }}
union all
select 'shape_simulation' as table_name, count(*) as row_count from {{ source('results', 'shape_simulation') }}
