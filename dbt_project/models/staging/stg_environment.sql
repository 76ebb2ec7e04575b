{{ config(meta={'empty_without': 'environment'}) }}

select distinct
    lower(variable) as variable,
    year,
    month,
    value
from {{ source('raw', 'environment') }}
where value is not null
