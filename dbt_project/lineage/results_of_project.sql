-- Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
{{ config(materialized='ephemeral') }}

select 'acceptance' as table_name, count(*) as row_count from {{ source('results', 'acceptance') }}
union all
select 'accepted_finding' as table_name, count(*) as row_count from {{ source('results', 'accepted_finding') }}
union all
select 'accepted_index' as table_name, count(*) as row_count from {{ source('results', 'accepted_index') }}
union all
select 'accepted_series' as table_name, count(*) as row_count from {{ source('results', 'accepted_series') }}
union all
select 'analysis_status' as table_name, count(*) as row_count from {{ source('results', 'analysis_status') }}
union all
select 'bridge' as table_name, count(*) as row_count from {{ source('results', 'bridge') }}
union all
select 'bridge_step' as table_name, count(*) as row_count from {{ source('results', 'bridge_step') }}
union all
select 'data_change' as table_name, count(*) as row_count from {{ source('results', 'data_change') }}
union all
select 'finding' as table_name, count(*) as row_count from {{ source('results', 'finding') }}
union all
select 'lost_record' as table_name, count(*) as row_count from {{ source('results', 'lost_record') }}
union all
select 'run' as table_name, count(*) as row_count from {{ source('results', 'run') }}
union all
select 'sentence' as table_name, count(*) as row_count from {{ source('results', 'sentence') }}
union all
select 'series_check' as table_name, count(*) as row_count from {{ source('results', 'series_check') }}
