{{ config(materialized='view', meta={'has_covariates': true}) }}

select effort.* from {{ ref('stg_effort') }} as effort
where not exists (
    select 1 from {{ ref('int_effort_dropped') }} as dropped
    where dropped.record_id = effort.record_id
)
