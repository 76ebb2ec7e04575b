{{ config(materialized='quick_view', meta={'empty_without': 'assessment_fit'}) }}

select
    series,
    lower(kind) as kind,
    species,
    year,
    observed,
    expected,
    cv,
    q,
    error_distribution,
    period
from {{ source('raw', 'assessment_fit') }}
