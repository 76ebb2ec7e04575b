{{ config(materialized='view') }}

select
    source_table,
    fishing_year,
    cast(sum(records) as bigint) as raw_records,
    cast(sum(case when rule = 'kept' then records else 0 end) as bigint) as kept_records,
    cast(sum(case when rule <> 'kept' then records else 0 end) as bigint) as dropped_records,
    sum(weight_kg) as raw_kg,
    sum(case when rule = 'kept' then weight_kg else 0 end) as kept_kg,
    sum(case when rule <> 'kept' then weight_kg else 0 end) as dropped_kg
from {{ ref('grooming_audit') }}
group by source_table, fishing_year
