{{ config(materialized='quick_view') }}

with records as (
    select * from {{ ref('int_unfiltered_record') }}
),

failures as (
    select * from {{ ref('int_where_record') }}
    where _failed_at is not null
),

stat_areas as (
    {{ stated_area_keys() }}
)

select records.* {{ exclude_columns(carried(record_filter_settings())) }}
from records
left join stat_areas on {{ area_key('records.subarea') }} = stat_areas.area_key
anti join failures on records.fishery = failures.fishery and records.record_id = failures.record_id
where {{ fishery_filter('records', 'records._', level='record', stat_areas='stat_areas') }}
